//! A plan's life where stock stands as inventory events say.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::floor::Floor;
use crate::support::site::{SKUS, Site, chain, date, shifted, steps, usual};
use crate::support::{list, number, of_type, text};

/// A site with a proposed plan of three swaps: S0 with S11, S1 with S10, and S2 with S9.
fn proposed(settings: &str) -> (Site, Value) {
    let mut site = Site::new("confirmed", settings);
    site.work(21, shifted);
    let plan = site.last("plan.proposed");
    (site, plan)
}

fn moved_skus(plan: &Value) -> Vec<&str> {
    let mut skus: Vec<_> =
        list(&plan["moves"]).iter().filter(|step| step["to"] != "STAGING").map(|step| text(&step["sku"])).collect();
    skus.sort();
    skus
}

#[test]
fn a_plan_waits_for_approval_and_completes_when_its_moves_are_confirmed() {
    let (mut site, plan) = proposed("");
    assert_eq!(plan["effective_date"], date(22));
    site.work(1, shifted);
    assert!(site.published("plan.released").is_empty() && site.last("review.completed")["cause"] == "plan_open");
    site.verdict("approved", &plan);
    assert_eq!(site.last("plan.released")["approved_by"], "shift-lead");
    for step in list(&plan["moves"]) {
        assert!(site.published("plan.closed").is_empty());
        site.confirm(&plan, step);
    }
    let closed = site.last("plan.closed");
    assert_eq!((&closed["outcome"], &closed["skus_moved"]), (&json!("completed"), &json!(6)));
    site.work(10, shifted);
    assert_eq!(site.plans().len(), 1);
}

#[test]
fn without_approval_it_is_released_at_once_and_counts_confirm_it_too() {
    let (mut site, plan) = proposed("approval = false\nlead_days = 3");
    assert_eq!(
        site.last("plan.released"),
        json!({"plan_id": plan["plan_id"], "area": "floor", "effective_date": date(24)})
    );
    for step in list(&plan["moves"]).iter().filter(|step| step["to"] != "STAGING") {
        site.count(text(&step["sku"]), text(&step["to"]), 50);
    }
    site.work(5, shifted);
    assert_eq!((site.last("plan.closed")["outcome"].as_str(), site.plans().len()), (Some("completed"), 1));
    assert_eq!(site.last("review.completed").get("notes"), None);
}

#[test]
fn a_rejected_plan_is_not_proposed_again_for_a_while() {
    let (mut site, plan) = proposed("");
    site.verdict("rejected", &plan);
    site.work(6, shifted);
    assert_eq!(
        [&site.last("plan.closed")["outcome"], &site.last("review.completed")["cause"]],
        ["rejected", "recently_rejected"]
    );
    site.work(1, shifted);
    assert_eq!(steps(&site.plans()[1]), steps(&plan));
}

#[test]
fn a_half_done_plan_expires_but_for_its_begun_chain_and_the_next_starts_from_what_was_confirmed() {
    let (mut site, plan) = proposed("approval = false");
    let begun = chain(&plan, 2);
    chain(&plan, 1).iter().chain(&begun[..1]).for_each(|step| site.confirm(&plan, step));
    site.work(8, shifted);
    let closed = site.last("plan.closed");
    assert_eq!(
        (&closed["outcome"], &closed["skus_moved"], &closed["continuing_chains"]),
        (&json!("expired"), &json!(2), &json!([2]))
    );
    assert_eq!(moved_skus(&site.last("plan.proposed")), ["S2", "S9"]);
    // Only the finished swap has saved anything.
    assert_eq!(number(&site.last("review.completed")["track_record"]["arrived_s"]), 7.0 * 2.0 * 55.0 * 110.0);
    begun[1..].iter().for_each(|step| site.confirm(&plan, step));
    assert_eq!(site.published("plan.closed").len(), 1);
}

#[test]
fn a_plan_that_was_done_differently_is_superseded_from_where_the_stock_stands() {
    let (mut site, _) = proposed("rules.rest_days = 0");
    site.send("wms.inventory.moved", json!({"sku": "S11", "from": "L11", "to": "L13", "quantity": 50}));
    site.work(1, shifted);
    assert_eq!(site.published("plan.closed")[0]["reason"], "SKU \"S11\" is no longer where the plan expects it.");
    let mut floor = Floor::counted_in(&site.events);
    floor.0.insert("S11".into(), "L13".into());
    floor.carry_out(&site.last("plan.proposed"));
    assert_eq!(floor.at("S11"), "L0");
}

#[test]
fn a_plan_that_demand_has_overtaken_is_superseded_by_a_better_one() {
    let (mut site, plan) = proposed("");
    site.send("wms.demand.forecast", json!({"sku": "S6", "from": date(22), "to": date(60), "picks_per_day": 900}));
    site.work(1, shifted);
    let (closed, next) = (site.last("plan.closed"), site.last("plan.proposed"));
    assert_eq!([&closed["plan_id"], &closed["outcome"]], [&plan["plan_id"], &json!("superseded")]);
    let mut floor = Floor::counted_in(&site.events);
    floor.carry_out(&next);
    assert_eq!([floor.at("S6"), floor.at("S11")], ["L0", "L1"]);
}

#[test]
fn blocking_a_target_closes_the_plan_at_once() {
    let (mut site, _) = proposed("approval = false");
    site.send("wms.location.updated", json!({"location": "L0", "blocked": true}));
    assert_eq!(site.last("plan.closed")["reason"], "The location \"L0\" can no longer be used.");
}

#[test]
fn open_moves_reserve_their_space() {
    let mut site = Site::new("confirmed", "");
    for sku in ["N1", "N2", "N3"] {
        site.count(sku, "DOCK", 5);
        site.work(1, usual);
    }
    assert_eq!(site.plans().iter().flat_map(steps).collect::<Vec<_>>(), ["N1 DOCK>L12", "N2 DOCK>L13"]);
    assert!(text(&site.last("review.completed")["notes"][0]).starts_with("SKU \"N3\" needs a place"));
}

#[test]
fn a_wrong_verdict_or_location_is_reported_and_corrupts_nothing() {
    let (mut site, plan) = proposed("");
    site.verdict("rejected", &plan);
    let clean = site.events.len();
    site.verdict("approved", &plan);
    site.verdict("rejected", &json!({"plan_id": "nope"}));
    site.send("wms.location.updated", json!({"location": "L99", "blocked": true}));
    site.send("wms.day.closed", json!({"date": date(40)}));
    site.work(8, shifted);
    let ran = site.replay();
    let causes = ["is closed: rejected on", "\"nope\" is unknown", "\"L99\"", "19 days after"];
    for ((line, cause), number) in ran.stderr.lines().zip(causes).zip(clean + 1..) {
        assert!(line.contains(&format!("line {number}: rejected")) && line.contains(cause), "{line}");
    }
    site.events.drain(clean..clean + causes.len());
    assert_eq!((ran.stderr.lines().count(), ran.stdout), (causes.len() + 1, site.replay().stdout));
}

#[test]
fn two_skus_counted_in_one_location_stay_put_and_are_reported() {
    let mut site = Site::new("assumed", "");
    site.count("X", "L11", 5);
    site.work(21, shifted);
    let review = site.last("review.completed");
    assert!(text(&review["notes"][0]).contains("\"S11\" is recorded at \"L11\" together with another"));
    assert!(steps(&site.last("plan.proposed")).iter().all(|step| !step.contains("11")));
}

/// A crew that makes some chains, leaves others, and stops in the middle of a few, while stock comes and goes.
#[test]
fn whatever_a_sloppy_crew_does_every_move_can_be_made_when_its_turn_comes() {
    let mut made = 0;
    for seed in 0..4 {
        let (mut site, mut random) = (
            Site::new("confirmed", "approval = false\nmin_history_days = 5\nplan_expiry_days = 3"),
            ChaCha8Rng::seed_from_u64(seed),
        );
        let (mut floor, mut seen) = (Floor::counted_in(&site.events), 0);
        // Each chain's plan, whether it is begun, and the steps that are left.
        let mut work: Vec<(Value, bool, Vec<Value>)> = Vec::new();
        for day in 0..45 {
            if day % 20 == 7 {
                site.count(&format!("N{day}"), "DOCK", 5);
                floor.0.insert(format!("N{day}"), "DOCK".into());
            }
            site.work(1, |sku| usual((sku * (1 + 4 * (day / 15)) + day / 6) % SKUS));
            let ran = site.replay();
            assert!(!ran.stderr.contains("rejected"), "{}", ran.stderr);
            for event in &ran.lines()[std::mem::replace(&mut seen, ran.lines().len())..] {
                for closed in of_type(std::slice::from_ref(event), "plan.closed") {
                    work.retain(|(plan, is_begun, _)| plan["plan_id"] != closed["plan_id"] || *is_begun);
                }
                for plan in of_type(std::slice::from_ref(event), "plan.proposed") {
                    work.extend(
                        (1..=list(&plan["chains"]).len())
                            .map(|number| (plan.clone(), false, chain(&plan, number as u64))),
                    );
                }
            }
            for (plan, is_begun, steps) in &mut work {
                for step in steps.drain(..[0, 0, 1, 2, 99][random.random_range(0..5)].min(steps.len())) {
                    // Each chain has its own cart.
                    let cart = |place: &Value| {
                        if place == "STAGING" { json!(format!("cart of {}", step["sku"])) } else { place.clone() }
                    };
                    floor.step(&json!({"sku": step["sku"], "from": cart(&step["from"]), "to": cart(&step["to"])}));
                    site.confirm(plan, &step);
                    (*is_begun, made) = (true, made + 1);
                }
            }
        }
    }
    assert!(made > 100, "{made}");
}

#[test]
fn a_late_approval_still_leaves_the_crew_its_lead_time() {
    let (mut site, plan) = proposed("lead_days = 3");
    site.work(4, shifted);
    site.verdict("approved", &plan);
    assert_eq!(
        [&plan["effective_date"], &site.last("plan.released")["effective_date"]],
        [&json!(date(24)), &json!(date(28))]
    );
}
