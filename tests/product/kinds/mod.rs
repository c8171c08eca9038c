//! Scattered stores, block stores and racks, from events to published plans.

mod block_store;
mod daemon;
mod rack;
mod scattered;

use serde_json::{Value, json};

use crate::support::site::Site;
use crate::support::{list, text};

/// A site with one area called "store". `settings` are the site's, and `area` the rest of the area's.
fn site(execution: &str, settings: &str, kind: &str, area: &str, locations: &str) -> Site {
    let site = Site::empty();
    site.write("locations.csv", locations);
    site.write(
        "site.toml",
        &format!(
            "[[site]]\nid = 'main'\ntimezone = 'UTC'\nclock = 'events'\nexecution = '{execution}'\napproval = false\n\
             labour_rate_per_hour = 18\n{settings}\n\
             [[site.area]]\nid = 'store'\nkind = '{kind}'\nlocations = 'locations.csv'\n{area}\n"
        ),
    );
    site
}

/// Reports a move just as it was planned.
fn confirm(site: &mut Site, plan: &Value, step: &Value) {
    let mut data =
        json!({"sku": step["sku"], "to": step["to"], "quantity": step["quantity"], "plan_id": plan["plan_id"]});
    data["from"] = step["from"].clone();
    site.send("wms.inventory.moved", data);
}

/// The last plan as `reslot plan show` prints it, with single spaces.
fn shown(site: &Site) -> String {
    let plan = site.last("plan.proposed");
    site.run("replay events.jsonl --config site.toml --state reslot.db").ok();
    let printed = site.run(&format!("plan show {} --config site.toml", text(&plan["plan_id"]))).ok().stdout;
    printed.split_whitespace().collect::<Vec<&str>>().join(" ")
}

/// Moves or picks, as "tea 8 DOCK>A1" or "tea 4 A2/A1" for a top.
fn lines(steps: &Value) -> Vec<String> {
    let words = |step: &Value| {
        let from = step["from"].as_str().map_or(String::new(), |from| format!("{from}>"));
        let over = step["over"].as_str().map_or(String::new(), |over| format!("/{over}"));
        let place = step["to"].as_str().or(step["location"].as_str()).unwrap_or_default();
        format!("{} {} {from}{place}{over}", text(&step["sku"]), step["quantity"]).trim_end().into()
    };
    list(steps).iter().map(words).collect()
}
