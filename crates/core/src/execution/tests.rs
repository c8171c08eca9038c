use serde_json::json;

use super::{count, moved, withdraw_spoilt_plans};
use crate::config::Kind;
use crate::event::Version;
use crate::event::outgoing::Purpose;
use crate::input::Handled;
use crate::records::Records;
use crate::scene::{hour, spec};

const KINDS: [Kind; 3] = [Kind::Aisles, Kind::PickLoop, Kind::Scattered];

/// Tea and salt are to swap, and rice is to go to a free location.
fn planned(kind: Kind) -> (Records, String) {
    let mut records = Records::of(spec(kind));
    [("salt", "L0"), ("tea", "L4"), ("rice", "L5")]
        .into_iter()
        .for_each(|(sku, at)| assert!(records.count(sku, at, 9.0, 0)));
    let id = records.plan(Purpose::Saving, &[&["tea L4>L0", "salt L0>L4"], &["rice L5>L1"]]);
    (records, id)
}

fn report(records: &mut Records, words: &str, plan_id: Option<&str>, at: i64) -> Handled {
    let words: Vec<&str> = words.split([' ', '>']).collect();
    let quantity = words.get(3).map(|units| units.parse::<f64>().unwrap());
    let data = json!({"sku": words[0], "from": words[1], "to": words[2], "quantity": quantity, "plan_id": plan_id});
    moved(records, &serde_json::from_value(data).unwrap(), &Version(hour(at), "1".into())).unwrap()
}

fn counted(records: &mut Records, sku: &str, location: &str, at: i64) {
    let counted = serde_json::from_value(json!({"sku": sku, "location": location, "quantity": 9})).unwrap();
    assert_eq!(count(records, &counted, &Version(hour(at), "1".into())), Ok(Handled::Applied));
}

#[test]
fn a_plan_is_completed_by_its_moves_in_any_order_with_or_without_its_id() {
    let moves = ["salt L0>STAGING", "tea L4>L0", "salt STAGING>L4", "rice L5>L1"];
    for (kind, order) in
        KINDS.into_iter().flat_map(|kind| [[0, 1, 2, 3], [3, 2, 1, 0], [1, 0, 3, 2]].map(|order| (kind, order)))
    {
        for names_plan in [true, false] {
            let (mut records, id) = planned(kind);
            for at in order {
                report(&mut records, moves[at], names_plan.then_some(&id), at as i64 + 1);
            }
            assert_eq!(records.stock(), ["rice L1 9", "salt L4 9", "tea L0 9"], "{kind:?} {order:?} {names_plan}");
            assert_eq!(records.closes(), ["completed []"]);
        }
    }
}

#[test]
fn counts_at_the_targets_confirm_a_plan_and_its_reports_then_change_nothing() {
    for kind in KINDS {
        let (mut records, id) = planned(kind);
        [("tea", "L0"), ("salt", "L4"), ("rice", "L1")]
            .into_iter()
            .for_each(|(sku, at)| counted(&mut records, sku, at, 1));
        assert_eq!(report(&mut records, "rice L5>L1 9", Some(&id), 2), Handled::Outdated);
        assert_eq!(
            (records.stock(), records.closes()),
            (["rice L1 9", "salt L4 9", "tea L0 9"].map(String::from).into(), vec!["completed []".into()])
        );
    }
}

#[test]
fn a_move_may_come_in_several_loads_but_not_twice() {
    for kind in KINDS {
        let (mut records, id) = planned(kind);
        let loads = [4, 5, 5].map(|units| report(&mut records, &format!("rice L5>L1 {units}"), Some(&id), 1));
        assert_eq!(
            (loads, &*records.stock()[0]),
            ([Handled::Applied, Handled::Applied, Handled::Outdated], "rice L1 9")
        );
    }
}

#[test]
fn a_refill_of_a_target_is_not_the_planned_move() {
    let (mut records, _) = planned(Kind::Aisles);
    report(&mut records, "rice RESERVE>L1 3", None, 1);
    assert_eq!(
        (&records.stock()[..2], records.plans.moves().count()),
        (&["rice L1 3", "rice L5 9"].map(String::from)[..], 3)
    );
}

#[test]
fn other_stock_in_a_target_ends_the_plan_at_once_and_a_begun_chain_goes_on() {
    for kind in [Kind::Aisles, Kind::Scattered] {
        let (mut records, id) = planned(kind);
        report(&mut records, "salt L0>STAGING", Some(&id), 1);
        counted(&mut records, "wax", "L1", 2);
        assert_eq!(records.closes(), ["superseded [1]"]);
    }
}

#[test]
fn stock_that_has_gone_ends_the_plan_at_the_next_look() {
    let (mut records, _) = planned(Kind::Aisles);
    report(&mut records, "rice L5>L3", None, 1);
    assert_eq!(records.closes().len(), 0);
    withdraw_spoilt_plans(&mut records, hour(2));
    assert_eq!(records.closes(), ["superseded []"]);
}

#[test]
fn news_from_before_a_plan_and_a_few_units_on_the_cart_confirm_none_of_it() {
    let (mut records, _) = planned(Kind::Aisles);
    report(&mut records, "rice DOCK>L1 2", None, -5);
    let few = serde_json::from_value(json!({"sku": "salt", "location": "STAGING", "quantity": 3})).unwrap();
    count(&mut records, &few, &Version(hour(1), "1".into())).unwrap();
    assert_eq!(records.stock(), ["rice L1 2", "rice L5 9", "salt L0 9", "salt STAGING 3", "tea L4 9"]);
    assert_eq!(records.plans.moves().count(), 3);
}

#[test]
fn the_cart_may_be_loaded_twice() {
    let (mut records, id) = planned(Kind::Aisles);
    for (at, words) in (1..).zip(["salt L0>STAGING 4", "salt L0>STAGING 4", "tea L4>L0", "salt STAGING>L4"]) {
        assert_eq!(report(&mut records, words, Some(&id), at), Handled::Applied);
    }
    assert_eq!(records.stock(), ["rice L5 9", "salt L4 8", "tea L0 9"]);
}

#[test]
fn a_sku_that_sells_out_under_a_plan_takes_its_claim_along() {
    let (mut records, id) = planned(Kind::Aisles);
    records.count("salt", "L0", 0.0, 1);
    report(&mut records, "tea L4>L0", Some(&id), 2);
    report(&mut records, "salt L0>L4 0", Some(&id), 3);
    assert_eq!(
        (records.stock(), records.closes()),
        (["rice L5 9", "salt L4 0", "tea L0 9"].map(String::from).into(), vec![])
    );
}

#[test]
fn a_refill_of_the_target_leaves_the_stock_on_the_cart_and_its_move_open() {
    for source in ["L2", "DOCK"] {
        let (mut records, id) = planned(Kind::Aisles);
        report(&mut records, "salt L0>STAGING", Some(&id), 1);
        report(&mut records, "tea L4>L0", Some(&id), 2);
        counted(&mut records, "salt", source, 3);
        report(&mut records, &format!("salt {source}>L4 9"), None, 4);
        assert_eq!(records.stock(), ["rice L5 9", "salt L4 9", "salt STAGING 9", "tea L0 9"]);
        assert_eq!(records.plans.moves().count(), 2);
    }
}

#[test]
fn a_begun_chain_is_withdrawn_when_its_next_sku_has_run_out() {
    let (mut records, id) = planned(Kind::Aisles);
    report(&mut records, "salt L0>STAGING", Some(&id), 1);
    records.count("tea", "L4", 0.0, 2);
    withdraw_spoilt_plans(&mut records, hour(3));
    assert_eq!(records.closes(), ["superseded []"]);
}
