//! What inventory events do to the stock that plans start from.

use serde_json::{Value, json};

use crate::support::site::{Site, chain, date, shifted, steps, usual};
use crate::support::{list, text};

fn released() -> (Site, Value) {
    let mut site = Site::new("confirmed", "approval = false");
    site.work(21, shifted);
    let plan = site.last("plan.proposed");
    (site, plan)
}

#[test]
fn refills_do_not_add_up_to_a_weight_that_is_not_there() {
    let mut site = Site::new("assumed", "");
    site.send("wms.sku.updated", json!({"sku": "S2", "unit_weight_kg": 0.15}));
    for _ in 0..5 {
        site.work(1, usual);
        site.send("wms.inventory.moved", json!({"sku": "S2", "from": "RESERVE", "to": "L2", "quantity": 40}));
    }
    assert!(site.plans().is_empty());
}

#[test]
fn a_count_of_zero_without_a_location_is_a_stock_out() {
    let mut site = Site::new("assumed", "");
    site.work(25, usual);
    site.send("wms.inventory.counted", json!({"sku": "S0", "quantity": 0}));
    site.work(14, |sku| if sku == 0 { 0 } else { usual(sku) });
    site.count("S0", "L0", 50);
    site.work(3, |sku| if sku == 0 { 60 } else { usual(sku) });
    assert!(site.plans().is_empty());
}

#[test]
fn a_retired_sku_that_is_counted_empty_does_not_take_its_place_back() {
    let mut site = Site::new("assumed", "");
    site.send("wms.sku.retired", json!({"sku": "S4"}));
    site.count("S4", "L4", 0);
    site.count("N", "DOCK", 4);
    site.work(1, usual);
    assert_eq!(steps(&site.last("plan.proposed")), ["N DOCK>L4"]);
}

#[test]
fn stock_that_has_just_been_placed_rests_too() {
    let mut site = Site::new("assumed", "rules.rest_days = 14");
    site.send("wms.sku.retired", json!({"sku": "S11"}));
    site.send("wms.sku.updated", json!({"sku": "S11"}));
    site.work(20, |sku| if sku == 11 { 200 } else { usual(sku) });
    site.count("S11", "DOCK", 4);
    site.work(16, |sku| if sku == 11 { 200 } else { usual(sku) });
    assert_eq!(site.plans().iter().map(|plan| text(&plan["effective_date"])).collect::<Vec<_>>(), [date(21), date(35)]);
}

#[test]
fn stock_goes_to_the_area_that_its_tags_allow() {
    let mut site = Site::new("confirmed", "[[site.rules.tag]]\nname = 'frozen'\nskus = 'frozen'\nonly_in = 'freezer'");
    site.write("freezer.csv", "id,distance_m,tags\nF1,5,freezer\nF2,6,freezer\n");
    site.write(
        "site.toml",
        &(site.read("site.toml")
            + "[[site.area]]\nid = 'freezer'\nkind = 'aisles'\nlocations = 'freezer.csv'\ncost = {}\n"),
    );
    ["S0", "N"].into_iter().for_each(|sku| site.send("wms.sku.updated", json!({"sku": sku, "tags": ["frozen"]})));
    site.count("N", "DOCK", 4);
    site.work(3, usual);
    assert_eq!(site.plans().iter().flat_map(steps).collect::<Vec<_>>(), ["S0 L0>F1", "N DOCK>F2"]);
    assert!(site.published("review.completed").iter().all(|review| review.get("notes").is_none()));
}

#[test]
fn the_moves_of_a_plan_may_be_confirmed_in_any_order() {
    let (mut site, plan) = released();
    let first = site.events.len();
    list(&plan["moves"]).iter().for_each(|step| site.confirm(&plan, step));
    site.events[first..].reverse();
    site.work(5, shifted);
    assert_eq!((site.last("plan.closed")["outcome"].as_str(), site.plans().len()), (Some("completed"), 1));
    assert_eq!(site.last("review.completed").get("notes"), None);
}

#[test]
fn one_missing_confirmation_is_reported_and_holds_up_nothing_else() {
    let (mut site, plan) = released();
    site.count("S2", "L13", 1);
    site.count("S2", "L2", 50);
    list(&plan["moves"])[..8].iter().for_each(|step| site.confirm(&plan, step));
    site.work(30, |sku| if sku == 8 { 300 } else { shifted(sku) });
    assert!(
        site.plans().len() > 1
            && site.published("plan.closed").iter().all(|closed| closed["plan_id"] != plan["plan_id"])
    );
    assert!(site.last("review.completed")["notes"].to_string().contains("is overdue at \\\"L9"));
}

#[test]
fn a_continuing_chain_that_must_be_given_up_is_announced_and_its_stock_gets_a_place() {
    let (mut site, plan) = released();
    chain(&plan, 1)[..2].iter().for_each(|step| site.confirm(&plan, step));
    site.verdict("rejected", &plan);
    site.send("wms.location.updated", json!({"location": "L11", "blocked": true}));
    site.work(1, shifted);
    let continuing: Vec<_> =
        site.published("plan.closed").iter().map(|closed| closed["continuing_chains"].clone()).collect();
    assert_eq!(continuing, [json!([1]), json!([])]);
    assert_eq!(steps(&site.last("plan.proposed")), ["S0 STAGING>L12"]);
}

#[test]
fn an_open_plan_can_still_be_confirmed_after_the_site_changes_to_assumed() {
    let (mut site, plan) = released();
    site.run("replay events.jsonl --config site.toml --state s.db").ok();
    site.write("site.toml", &site.read("site.toml").replace("'confirmed'", "'assumed'"));
    list(&plan["moves"]).iter().for_each(|step| site.confirm(&plan, step));
    site.save();
    assert_eq!(
        site.run("replay events.jsonl --config site.toml --state s.db").ok().json()["data"]["outcome"],
        "completed"
    );
}

/// What `reslot stock` lists of a SKU, as "L1 50".
fn listed(site: &Site, sku: &str) -> Vec<String> {
    site.save();
    site.run("replay events.jsonl --config site.toml --state reslot.db --strict").ok();
    let lines = site.run("stock --config site.toml --json").ok().lines().into_iter().filter(|line| line["sku"] == sku);
    lines.map(|line| format!("{} {}", line["location"].as_str().unwrap_or("?"), line["quantity"])).collect()
}

#[test]
fn moves_that_do_not_fit_the_records_are_believed_and_noted() {
    let mut site = Site::new("confirmed", "");
    site.send("wms.inventory.moved", json!({"sku": "S3", "from": "L3", "to": "L4", "quantity": 20.5}));
    site.send("wms.inventory.moved", json!({"sku": "S3", "from": "L12", "to": "L13", "quantity": 7}));
    site.send("wms.inventory.counted", json!({"sku": "S3", "quantity": 2}));
    site.work(1, usual);
    assert_eq!(listed(&site, "S3"), ["? 2", "L12 0", "L13 7", "L3 29.5", "L4 20.5"]);
    let notes = site.last("review.completed")["notes"].to_string();
    assert!(notes.contains(r#"the records of \"L12\""#) && notes.contains(r#"at \"L4\" together with"#), "{notes}");
    assert_eq!(
        site.run("stock --config site.toml --doubts").ok().stdout,
        "site  sku  location  quantity  estimate  since                 doubt\n\
         main  S3   L12              0         0  2026-01-05T08:00:14Z  not_recorded\n\
         main  S3   L4            20.5      20.5  2026-01-05T08:00:13Z  bin_taken\n"
    );
}

#[test]
fn counts_master_data_and_blocks_are_never_too_old_and_count_once() {
    let mut site = Site::new("confirmed", "");
    let first = site.events.len();
    site.count("old", "L12", 4);
    site.send("wms.inventory.moved", json!({"sku": "old", "from": "DOCK", "to": "L12", "quantity": 3}));
    site.send("wms.sku.updated", json!({"sku": "S11", "pinned": true}));
    site.send("wms.location.updated", json!({"location": "L13", "blocked": true}));
    for (second, event) in site.events[first..].iter_mut().enumerate() {
        event["time"] = json!(format!("2020-01-01T00:00:0{second}Z"));
    }
    site.count("new", "DOCK", 1);
    site.work(25, shifted);
    // The second replay finds them after their ids have left the window.
    assert_eq!([listed(&site, "old"), listed(&site, "old")], [["L12 7"], ["L12 7"]]);
    let moves = site.plans().iter().flat_map(steps).collect::<Vec<_>>();
    assert!(
        !moves.is_empty() && moves.iter().all(|step| !step.starts_with("S11 ") && !step.starts_with("new ")),
        "{moves:?}"
    );
}
