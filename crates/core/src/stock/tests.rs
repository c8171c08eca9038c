use std::collections::BTreeMap;

use proptest::prelude::*;

use super::{Holding, SkuStock, Units};
use crate::config::{Counts, Kind};
use crate::records::Records;
use crate::scene::{day, hour, spec};
use crate::testing::seeded;

fn aisles() -> Records {
    Records::of(spec(Kind::Aisles))
}

#[test]
fn fractions_add_up_to_nothing() {
    let mut records = aisles();
    records.count("jam", "L0", 0.8, 0);
    records.carry("jam L0>L1 0.7", 1);
    records.carry("jam L0>L1 0.1", 2);
    assert_eq!(records.stock(), ["jam L1 0.8"]);
}

#[test]
fn a_count_says_nothing_about_other_skus_unless_counts_replace() {
    let counted = |counts, arrivals: [(&str, i64); 3]| {
        let mut spec = spec(Kind::Aisles);
        spec.settings.counts = counts;
        let mut records = Records::of(spec);
        for (sku, at) in arrivals {
            records.count(sku, "L0", 5.0, at);
        }
        records.stock()
    };
    for arrivals in [[("oats", 0), ("rice", 24), ("salt", 25)], [("salt", 25), ("oats", 0), ("rice", 24)]] {
        assert_eq!(counted(None, arrivals), ["oats L0 5", "rice L0 5", "salt L0 5"]);
        assert_eq!(counted(Some(Counts::Replace), arrivals), ["rice L0 5", "salt L0 5"]);
    }
}

#[test]
fn a_move_frees_its_bin_only_if_it_takes_all_that_is_reported_or_just_what_the_picks_have_left() {
    for (units, left) in [(100, None), (120, None), (72, None), (71, Some("salt L0 29")), (73, Some("salt L0 27"))] {
        let mut records = aisles();
        records.count("salt", "L0", 100.0, 0);
        records.pick("salt", 28.0);
        records.carry(&format!("salt L0>DOCK {units}"), 1);
        assert_eq!(records.stock().get(1).map(String::as_str), left, "{units}");
    }
}

#[test]
fn picks_beyond_the_stock_free_no_bin_and_are_no_stock_out() {
    let mut records = aisles();
    records.count("salt", "L0", 10.0, 0);
    records.pick("salt", 500.0);
    records.carry("salt L0>L1 4", 1);
    assert_eq!(records.stock(), ["salt L0 6", "salt L1 4"]);
    let salt = records.sku("salt");
    assert!(!records.ledger.skus[&salt].is_out(salt, &records.warehouse.places, &records.history));
}

#[test]
fn a_refill_adds_to_what_the_picks_have_left_and_never_lowers_the_report() {
    for (picked, expected) in [(0.0, "tea L0 90"), (30.0, "tea L0 60"), (45.0, "tea L0 50"), (900.0, "tea L0 50")] {
        let mut records = aisles();
        records.count("tea", "L0", 50.0, 0);
        records.pick("tea", picked);
        records.carry("tea DOCK>L0 40", 1);
        assert_eq!(records.stock(), [expected]);
    }
}

#[test]
fn the_estimate_keeps_picks_that_have_left_the_window() {
    let mut records = aisles();
    records.count("salt", "L0", 100.0, 0);
    records.pick("salt", 28.0);
    for days in 0..200 {
        records.warehouse.progress.edit().clock = Some(hour(24 * i64::from(days) + 23));
        records.close(day(days));
    }
    records.carry("salt L0>L1 72", 24 * 200);
    assert_eq!(records.stock(), ["salt L1 72"]);
}

#[test]
fn a_sku_that_has_run_out_keeps_one_bin_until_another_takes_it() {
    let mut records = aisles();
    ["L0", "L1"].into_iter().for_each(|location| assert!(records.count("tea", location, 5.0, 0)));
    records.count("tea", "L0", 0.0, 1);
    assert_eq!(records.stock(), ["tea L1 5"]);
    records.count("tea", "L1", 0.0, 2);
    assert_eq!(records.stock(), ["tea L1 0"]);
    records.carry("salt DOCK>L1 3", 3);
    assert_eq!(records.stock(), ["salt L1 3"]);
}

#[test]
fn pickers_use_the_nearest_bin_that_has_stock_for_a_usual_day() {
    for (near, far, face) in [(20.0, 500.0, "L0"), (1.0, 500.0, "L4"), (1.0, 9.0, "L4"), (9.0, 1.0, "L0")] {
        let mut records = aisles();
        records.pick("tea", 20.0);
        records.close(day(0));
        records.count("tea", "L4", far, 25);
        records.count("tea", "L0", near, 26);
        let tea = records.sku("tea");
        assert_eq!(records.face(tea), Some(face), "{near} {far}");
    }
}

#[test]
fn forgotten_holdings_stay_bounded_and_old_counts_do_not_bring_them_back() {
    let mut records = aisles();
    records.count("tea", "DOCK-0", 5.0, 0);
    for days in 0..400 {
        records.carry(&format!("tea DOCK-{days}>DOCK-{}", days + 1), 24 * i64::from(days) + 1);
        records.close(day(days));
    }
    let tea = records.sku("tea");
    assert!(records.ledger.skus[&tea].holdings.len() <= 113);
    assert!(!records.count("tea", "DOCK-3", 5.0, 24 * 3));
    assert_eq!(records.stock(), ["tea DOCK-400 5"]);
}

#[test]
fn a_location_can_hold_production_lots_beside_stock_that_has_none() {
    let lot = |lot: Option<&str>, units: f64| Holding {
        location: "L0".into(),
        lot: lot.map(String::from),
        quantity: units.into(),
        ..Holding::default()
    };
    let stock =
        SkuStock { holdings: vec![lot(None, 1.0), lot(Some("A"), 2.0), lot(Some("B"), 4.0)], ..SkuStock::default() };
    let stored: SkuStock = serde_json::from_str(&serde_json::to_string(&stock).unwrap()).unwrap();
    assert_eq!((&stored, stored.at("L0").unwrap().quantity), (&stock, Units::ONE));
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Each draw is a SKU, two locations, some units, and whether it is a count instead of a move.
    #[test]
    fn true_reports_give_the_true_stock_in_whatever_order_they_arrive(
        kind in prop::sample::select(vec![Kind::Aisles, Kind::PickLoop, Kind::Scattered, Kind::BlockStack, Kind::Rack]),
        draws in prop::collection::vec((0..2usize, 0..4usize, 0..4usize, 1..12u32, any::<bool>()), 1..8),
        order in Just((0..16).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let (mut truth, mut reports) = (BTreeMap::<(usize, usize), u32>::new(), Vec::new());
        let opening = (0..4).map(|at| (at % 2, at, at, 10, true));
        for (sku, from, to, units, is_count) in opening.chain(draws) {
            let held = truth.get(&(sku, from)).copied().unwrap_or(0);
            if is_count {
                truth.insert((sku, from), units - 1);
                reports.push((sku, from, None, units - 1));
            } else if held > 0 && from != to {
                truth.insert((sku, from), held - units.min(held));
                *truth.entry((sku, to)).or_default() += units.min(held);
                reports.push((sku, from, Some(to), units.min(held)));
            }
        }
        let mut records = Records::of(spec(kind));
        for (at, &(sku, from, to, units)) in order.iter().filter_map(|&at| Some((at as i64, reports.get(at)?))) {
            match to {
                Some(to) => records.carry(&format!("S{sku} L{from}>L{to} {units}"), at),
                None => records.count(&format!("S{sku}"), &format!("L{from}"), units.into(), at),
            };
        }
        let expected = truth.iter().filter(|it| *it.1 > 0).map(|((sku, at), units)| format!("S{sku} L{at} {units}"));
        let found = records.stock().into_iter().filter(|line| !line.ends_with(" 0"));
        prop_assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
    }
}

#[test]
fn a_late_count_leaves_a_later_refill_whole() {
    let mut records = aisles();
    records.count("tea", "L0", 100.0, 0);
    records.pick("tea", 80.0);
    records.carry("tea DOCK>L0 50", 5);
    records.count("tea", "L0", 20.0, 4);
    assert_eq!(records.stock(), ["tea L0 70"]);
}

#[test]
fn a_late_move_without_a_quantity_takes_what_there_was_or_at_least_its_bin() {
    let mut records = aisles();
    records.count("tea", "L5", 9.0, 0);
    records.count("tea", "L5", 0.0, 10);
    records.carry("tea L5>L0", 9);
    records.count("salt", "L4", 9.0, 0);
    records.carry("salt DOCK>L4 5", 10);
    records.carry("salt L4>L1", 9);
    assert_eq!(records.stock(), ["salt L1 9", "salt L4 5", "tea L0 1"]);
}

#[test]
fn an_estimate_that_is_overdrawn_or_spread_over_bins_frees_none() {
    let mut records = aisles();
    records.count("tea", "L0", 100.0, 0);
    records.pick("tea", 120.0);
    records.carry("tea RETURNS>L0 1", 1);
    records.carry("tea L0>DAMAGED 1", 2);
    assert_eq!(records.stock(), ["tea DAMAGED 1", "tea L0 99"]);

    let mut records = Records::of(spec(Kind::Scattered));
    ["L0", "L5"].into_iter().for_each(|at| assert!(records.count("tea", at, 100.0, 0)));
    records.pick("tea", 60.0);
    records.carry("tea L5>L1 40", 1);
    assert_eq!(records.stock(), ["tea L0 100", "tea L1 40", "tea L5 60"]);
}

#[test]
fn the_estimate_goes_along_with_a_whole_move() {
    let mut records = aisles();
    records.count("tea", "L5", 100.0, 0);
    records.pick("tea", 80.0);
    records.carry("tea L5>L0", 1);
    records.carry("tea L0>L1 20", 2);
    assert_eq!(records.stock(), ["tea L1 20"]);
}

#[test]
fn stock_that_is_reported_to_leave_a_dock_before_it_came_stands_in_one_place() {
    let mut records = aisles();
    records.carry("tea DOCK>L0 50", 2);
    records.count("tea", "DOCK", 50.0, 1);
    assert_eq!(records.stock(), ["tea L0 50"]);
}

#[test]
fn a_move_from_an_empty_bin_is_in_doubt_until_a_count_or_an_earlier_move_explains_it() {
    for explain in [
        |records: &mut Records| records.count("tea", "L0", 0.0, 3),
        |records: &mut Records| records.carry("tea DOCK>L0 5", 1),
    ] {
        let mut records = aisles();
        records.carry("tea L0>L1 5", 2);
        assert_eq!(records.listing().doubts(0), [("L0", "tea", super::Doubt::NotRecorded)]);
        explain(&mut records);
        assert_eq!((records.listing().doubts(0), records.stock()), (Vec::new(), vec!["tea L1 5".into()]));
    }
}

#[test]
fn a_move_into_a_taken_bin_is_in_doubt_until_the_other_sku_leaves_or_is_counted_there() {
    for explain in [
        |records: &mut Records| records.count("salt", "L0", 5.0, 3),
        |records: &mut Records| records.carry("salt L0>L2", 3),
    ] {
        let mut records = aisles();
        records.count("salt", "L0", 5.0, 0);
        records.carry("tea DOCK>L0 5", 2);
        assert_eq!(records.listing().doubts(0), [("L0", "tea", super::Doubt::BinTaken)]);
        explain(&mut records);
        assert_eq!(records.listing().doubts(0), []);
    }
}

#[test]
fn a_sku_that_has_sold_out_keeps_its_bin_for_two_weeks_and_for_as_long_as_it_is_ordered() {
    let mut records = aisles();
    for (sku, location, units) in
        [("fad", "L0", 0.0), ("tea", "L1", 0.0), ("slow", "L2", 0.0), ("slow", "RESERVE", 9.0)]
    {
        records.count(sku, location, units, 0);
    }
    for date in 0..=14 {
        assert_eq!(records.stock().len(), 4, "{date}");
        records.warehouse.progress.edit().clock = Some(crate::scene::hour(24 * i64::from(date)));
        records.pick("tea", 1.0);
        records.close(crate::scene::day(date));
    }
    assert_eq!(records.stock(), ["slow L2 0", "slow RESERVE 9", "tea L1 0"]);
}

#[test]
fn a_bin_that_picks_have_used_up_is_no_face_once_refills_go_to_another() {
    let mut records = aisles();
    records.count("tea", "L0", 10.0, 0);
    records.count("tea", "L5", 50.0, 0);
    records.pick("tea", 40.0);
    let tea = records.sku("tea");
    assert_eq!(records.face(tea), Some("L0"));
    records.carry("tea RESERVE>L5 100", 1);
    assert_eq!((records.face(tea), records.stock()), (Some("L5"), vec!["tea L0 10".into(), "tea L5 120".into()]));
    records.carry("tea RESERVE>L0 5", 2);
    assert_eq!(records.face(tea), Some("L0"));
}
