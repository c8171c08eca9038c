use super::parts::split;
use super::{Layout, Promise, Slot};
use crate::config::Kind;
use crate::event::outgoing::{Chain, Labour, Move, PlanProposed, Purpose};
use crate::records::Records;
use crate::scene::{day, hour, spec};

#[test]
fn an_overdue_plan_expires_but_for_its_begun_chain_which_ends_without_a_second_close() {
    let mut records = Records::of(spec(Kind::Aisles));
    records.plan(Purpose::Saving, &[&["rice L5>L1"], &["tea L4>L0", "salt L3>L4"]]);
    let make = |records: &mut Records, sku: &str| {
        let sku = records.sku(sku);
        let step = records.plans.find(sku, None, hour(0), |_| true).unwrap();
        records.lifecycle().strike_off(&step, None, hour(1));
    };
    make(&mut records, "tea");
    records.lifecycle().expire(day(6), hour(2));
    assert_eq!(records.closes().len(), 0);
    records.lifecycle().expire(day(7), hour(2));
    assert_eq!(records.plans.moves().count(), 1);
    make(&mut records, "salt");
    assert_eq!((records.closes(), records.plans.open.len()), (vec!["expired [2]".into()], 0));
}

#[test]
fn a_promise_counts_the_part_of_a_skus_moves_that_was_made() {
    let tea = Records::default().sku("tea");
    let at = |places: &[usize]| Layout(places.iter().map(|&place| Slot(tea, Some(place), 0)).collect());
    let promise = Promise { before: at(&[4, 5]), after: at(&[0, 1]), first_day: day(0), days: vec![(40.0, 1.0); 4] };
    for (standing, made) in [([4, 5], [4, 5]), ([0, 5], [0, 5]), ([0, 1], [0, 1]), ([0, 2], [0, 1])] {
        assert_eq!(promise.made(&at(&standing)), at(&made));
    }
    assert_eq!([promise.payback_days(81.0), promise.payback_days(161.0)], [Some(3), None]);
}

#[test]
fn fifty_thousand_moves_come_in_parts_that_fit_a_message() {
    let step = |n: usize| Move {
        sku: format!("\"SKU\" {n}"),
        from: Some(format!("A{n}")),
        to: format!("B{n}"),
        chain: n / 3 + 1,
        ..Move::default()
    };
    let chain = |chain| Chain { chain, skus_moved: 3, saving_s: 1.0, cost_s: 0.5, reason: "nearer ".repeat(12) };
    let whole = PlanProposed {
        continues: None,
        plan_id: "p".into(),
        area: "floor".into(),
        purpose: Purpose::Saving,
        effective_date: "2026-03-02".parse().unwrap(),
        part: 1,
        parts: 1,
        skus_moved: 50_001,
        cost: Labour::new(1.0, None),
        saving: Labour::new(2.0, None),
        horizon_days: 21,
        payback_days: None,
        gap: None,
        shortfall: None,
        list_id: None,
        left_over: Vec::new(),
        chains: (1..=16_667).map(chain).collect(),
        moves: (0..50_001).map(step).collect(),
    };
    for bytes in [1_000_000, 600_000, 32_000] {
        let parts = split(whole.clone(), bytes.into());
        assert!(parts.iter().zip(1..).all(|(part, number)| (part.part, part.parts) == (number, parts.len())));
        assert!(parts.iter().all(|part| serde_json::to_vec(part).unwrap().len() < bytes * 9 / 10));
        assert_eq!(parts.iter().flat_map(|part| part.moves.clone()).collect::<Vec<_>>(), whole.moves);
        assert_eq!(parts.iter().flat_map(|part| part.chains.clone()).collect::<Vec<_>>(), whole.chains);
    }
}
