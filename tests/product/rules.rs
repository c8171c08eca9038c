//! Site rules, and the repairs that need no pay-off.

use serde_json::json;

use crate::support::floor::Floor;
use crate::support::site::{Site, date, shifted, steps, usual};
use crate::support::{number, text};

const COLD_CHAIN: &str = "[[site.rules.tag]]\nname = 'cold chain'\nskus = 'chilled'\nonly_in = 'cold'";

fn after_all_plans(site: &Site) -> Floor {
    let mut floor = Floor::counted_in(&site.events);
    site.plans().iter().for_each(|plan| floor.carry_out(plan));
    floor
}

#[test]
fn the_budget_goes_to_the_best_moves_first() {
    let mut site = Site::new("assumed", "rules.max_moves = 3");
    site.work(40, shifted);
    let plans = site.plans();
    assert!(plans.len() >= 2 && plans.iter().all(|plan| number(&plan["skus_moved"]) <= 3.0));
    assert!(steps(&plans[0]).iter().any(|step| step.starts_with("S11 ") && step.ends_with(">L0")));
}

#[test]
fn plans_and_repairs_take_effect_only_on_the_weekdays_allowed() {
    let mut site = Site::new("assumed", "rules.move_weekdays = ['thu']");
    site.count("N", "DOCK", 1);
    site.work(28, shifted);
    assert_eq!(site.plans().iter().map(|plan| text(&plan["effective_date"])).collect::<Vec<_>>(), [date(3), date(24)]);
    assert_eq!(
        site.published("review.completed")[21]["reason"],
        format!("Re-slotting pays best with effect from {}.", date(24))
    );
}

#[test]
fn a_sku_rests_before_it_moves_again() {
    let mut site = Site::new("assumed", "rules.rest_days = 40");
    site.work(21, shifted);
    site.work(50, usual);
    let moves_s11 = |plan: &&serde_json::Value| steps(plan).iter().any(|step| step.starts_with("S11 "));
    assert_eq!(
        site.plans().iter().filter(moves_s11).map(|plan| text(&plan["effective_date"])).collect::<Vec<_>>(),
        [date(21), date(61)]
    );
}

#[test]
fn pins_from_the_configuration_and_from_master_data_hold() {
    let mut site = Site::new("assumed", "rules.pinned = ['S0']");
    site.send("wms.sku.updated", json!({"sku": "S10", "pinned": true}));
    site.work(30, shifted);
    let floor = after_all_plans(&site);
    assert_eq!([floor.at("S0"), floor.at("S10"), floor.at("S11")], ["L0", "L10", "L1"]);
}

#[test]
fn a_blocked_location_is_emptied_at_once_and_used_again_when_free() {
    let mut site = Site::new("assumed", "rules.blocked = ['L12']");
    site.send("wms.location.updated", json!({"location": "L0", "blocked": true}));
    site.work(1, usual);
    let repair = site.last("plan.proposed");
    assert_eq!((text(&repair["purpose"]), steps(&repair)), ("repair", vec!["S0 L0>L13".to_owned()]));
    assert_eq!(repair["chains"][0]["reason"], "S0 stands at L0, which is blocked.");
    site.work(30, usual);
    assert!(after_all_plans(&site).0.values().all(|location| location != "L0" && location != "L12"));
    site.send("wms.location.updated", json!({"location": "L0", "blocked": false}));
    site.work(5, usual);
    assert_eq!(after_all_plans(&site).at("S0"), "L0");
}

#[test]
fn weight_limits_and_tags_hold_in_plans() {
    let mut site = Site::new("assumed", COLD_CHAIN);
    site.send("wms.sku.updated", json!({"sku": "S0", "tags": ["Chilled"]}));
    site.send("wms.sku.updated", json!({"sku": "S9", "unit_weight_kg": 0.3}));
    site.work(40, shifted);
    let floor = after_all_plans(&site);
    // S9 is too heavy for L2, and trading that place with S10 takes one move less than pushing S3 there.
    assert_eq!(["S11", "S0", "S9", "S10"].map(|sku| floor.at(sku)), ["L0", "L12", "L1", "L2"]);
}

#[test]
fn an_exclusive_zone_is_cleared_as_far_as_there_is_room_and_the_rest_is_reported() {
    let mut site = Site::new("assumed", &format!("{COLD_CHAIN}\nexclusive = true"));
    site.work(1, usual);
    assert_eq!(steps(&site.last("plan.proposed")), ["S0 L0>L13"]);
    assert!(text(&site.last("review.completed")["notes"][0]).starts_with("SKU \"S1\" should leave \"L1\""));
}

#[test]
fn new_stock_obeys_the_rules_even_if_another_sku_must_make_room() {
    let mut site =
        Site::new("assumed", &format!("unmanaged_locations = ['RESERVE-']\nrules.blocked = ['L12']\n{COLD_CHAIN}"));
    site.send("wms.sku.updated", json!({"sku": "N", "tags": ["chilled"]}));
    site.send("wms.inventory.counted", json!({"sku": "N", "quantity": 4}));
    site.count("Bulk", "RESERVE-7", 900);
    site.work(1, usual);
    assert_eq!(steps(&site.last("plan.proposed")), ["S1 L1>L13", "N ?>L1"]);
    assert_eq!(site.last("review.completed").get("notes"), None);
}

#[test]
fn retired_stock_frees_its_place_without_waiting_for_a_pay_off() {
    let mut site = Site::new("assumed", "rules.blocked = ['L12', 'L13']");
    site.count("N", "DOCK", 4);
    site.work(1, usual);
    assert!(site.plans().is_empty());
    site.send("wms.sku.retired", json!({"sku": "S4"}));
    site.work(1, usual);
    assert_eq!(steps(&site.last("plan.proposed")), ["N DOCK>L4"]);
}

#[test]
fn a_slow_mover_is_evicted_from_the_best_place() {
    let mut site = Site::new("assumed", "");
    site.work(21, |sku| if sku == 0 { 0 } else { usual(sku) });
    assert_eq!(after_all_plans(&site).at("S1"), "L0");
}
