//! One id never has two contents.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::store;
use crate::support::site::{SKUS, Site, date, shifted, usual};
use crate::support::{list, of_type, text};

fn parsed(output: &str) -> Vec<Value> {
    output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn after_a_restore_another_plan_has_other_ids_and_the_same_plan_the_same() {
    let mut site = Site::new("assumed", "");
    site.work(20, shifted);
    store(&site);
    site.run("backup old.db --config site.toml").ok();
    let (events, day) = (site.events.clone(), site.day);
    let mut go_on_from_the_backup = |last_picks: fn(usize) -> u32| {
        (site.events, site.day) = (events.clone(), day);
        site.work(1, last_picks);
        std::fs::copy(site.path().join("old.db"), site.path().join("reslot.db")).unwrap();
        parsed(&store(&site))
    };
    let first = go_on_from_the_backup(shifted);
    assert_eq!(go_on_from_the_backup(shifted), first);
    let other = go_on_from_the_backup(|sku| if sku == SKUS / 2 { 900 } else { shifted(sku) });

    let plans = [&first, &other].map(|events| of_type(events, "plan.proposed").remove(0));
    let [old, new] = plans.each_ref().map(|plan| text(&plan["plan_id"]).rsplit_once('.').unwrap());
    assert!(plans[0]["moves"] != plans[1]["moves"] && old.0 == new.0 && old.1 != new.1, "{old:?} {new:?}");
    let mut contents = BTreeMap::new();
    for event in first.iter().chain(&other) {
        assert_eq!(*contents.entry(text(&event["id"])).or_insert(event), event);
    }
    assert!(text(&first[0]["id"]).starts_with(&format!("main.floor.{}.1.review.", date(20))), "{}", first[0]);
    // A word on the plan that was lost must not be taken for one on the new.
    for command in ["plan show", "explain"] {
        assert_eq!(site.run(&format!("{command} {} --config site.toml", text(&plans[0]["plan_id"]))).code, 1);
    }
}

#[test]
fn commands_and_events_take_an_id_without_its_hash() {
    let mut site = Site::new("confirmed", "");
    site.work(21, shifted);
    store(&site);
    let plan = site.last("plan.proposed");
    let (id, short) = (text(&plan["plan_id"]), format!("main.floor.{}.1", date(20)));
    for command in ["plan show", "plan show --json", "explain", "plan approve --by lead --print"] {
        for given in [id, &short] {
            assert!(site.run(&format!("{command} {given} --config site.toml")).ok().stdout.contains(id), "{command}");
        }
    }
    let proposed = site.replay().lines().pop().unwrap();
    assert!(site.run(&format!("explain {} --config site.toml", text(&proposed["id"]))).ok().stdout.contains(id));
    let named_short = json!({"plan_id": short});
    site.verdict("approved", &named_short);
    list(&plan["moves"]).iter().for_each(|step| site.confirm(&named_short, step));
    let closed = site.last("plan.closed");
    assert_eq!([&closed["plan_id"], &closed["outcome"]], [id, "completed"]);

    site.verdict("approved", &json!({"plan_id": format!("{short}.00000000")}));
    site.work(1, usual);
    assert!(site.replay().stderr.contains("is unknown"));
}
