use serde_json::{Value, json};

use crate::config::{Counts, Kind};
use crate::scene::spec;
use crate::site::Site;

const THEN: &str = "2026-03-01T08:00:00Z";

/// A site as release 0.1.0 stored it, with salt on the cart in mid-swap.
fn first_release() -> Site {
    let holding = |quantity: f64| json!({"quantity": quantity, "version": [THEN, "7"]});
    let stock = |holdings: Value| json!({"holdings": holdings, "departure": null, "moved_on": null});
    let records = [
        ("config", "", json!(spec(Kind::Aisles))),
        ("sku", "0000000", json!("salt")),
        ("sku", "0000001", json!("tea")),
        (
            "progress",
            "",
            json!({"release": "0.1.0", "clock": THEN, "closed": "2026-02-28", "has_closed_a_day": true, "round": null}),
        ),
        ("stock", "0000000", stock(json!({"STAGING": holding(0.5)}))),
        ("stock", "0000001", stock(json!({"L4": holding(0.0), "RESERVE": holding(1e-9)}))),
        ("basket", "floor/1", json!({"skus": [0], "is_held_out": true})),
        (
            "plan",
            "p",
            json!({
                "area": "floor", "purpose": "saving", "effective": "2026-03-01", "stage": "released", "transfers": [],
                "moves": {"0": {"chain": 1, "from": "L0", "to": "L4"}, "1": {"chain": 1, "from": "L4", "to": "L0"}},
                "list_id": null, "begun_chains": [1], "skus_moved": 0, "closes": 0,
            }),
        ),
    ];
    let mut site = Site::default();
    for (part, key, value) in records {
        let (_, part) = site.parts().into_iter().find(|(name, _)| *name == part).unwrap();
        part.restore(key, &value.to_string()).unwrap();
    }
    site.restored(&spec(Kind::Aisles));
    site
}

#[test]
fn stock_plans_and_the_mode_of_counts_come_over() {
    let site = first_release();
    assert_eq!(site.records().stock(), ["salt STAGING 0.5", "tea L4 0", "tea RESERVE 0.000001"]);
    assert_eq!(Vec::from_iter(site.records().plans.moves().map(|step| step.from.as_str())), ["STAGING", "L4"]);
    assert_eq!((site.records().warehouse.counts(), site.release().version()), (Counts::Replace, "0.1.0"));
}

#[test]
fn the_next_commit_replaces_the_old_records_and_leaves_the_others() {
    let (mut site, mut changes) = (first_release(), Vec::new());
    site.parts().into_iter().for_each(|(name, part)| part.take_changes(name, &mut changes).unwrap());
    let parts =
        |is_kept: bool| Vec::from_iter(changes.iter().filter(|it| it.value.is_some() == is_kept).map(|it| it.part));
    assert_eq!(parts(false), ["progress", "stock", "stock", "plan", "basket"]);
    assert_eq!(parts(true), ["ledger", "ledger", "terms", "clock", "open_plan", "round"]);
}
