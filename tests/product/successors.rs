//! Plans that a crew can finish: short chains, successors and cancelled chains.

use serde_json::{Value, json};

use crate::support::floor::Floor;
use crate::support::site::{SKUS, Site, chain, date, shifted, steps, usual};
use crate::support::{list, number, of_type, text};

/// An approved plan of three swaps: S0 with S11, S1 with S10, and S2 with S9.
fn approved(settings: &str) -> (Site, Value) {
    let mut site = Site::new("confirmed", settings);
    site.work(21, shifted);
    let plan = site.last("plan.proposed");
    site.verdict("approved", &plan);
    (site, plan)
}

fn progress(site: &Site, plan: &Value) -> Vec<String> {
    site.save();
    site.run("replay events.jsonl --config site.toml --state reslot.db --strict").ok();
    let shown = site.run(&format!("plan show {} --config site.toml", text(&plan["plan_id"]))).ok().stdout;
    shown.lines().filter_map(|line| line.strip_prefix("It is ")).map(String::from).collect()
}

#[test]
fn sound_chains_go_on_in_a_successor_with_the_same_approver_and_date_and_no_cost_of_a_plan() {
    let (mut site, plan) = approved("");
    let (released, begun) = (site.last("plan.released"), chain(&plan, 2));
    site.confirm(&plan, &begun[0]);
    site.send("wms.location.updated", json!({"location": "L0", "blocked": true}));
    let (next, closed) = (site.last("plan.proposed"), site.last("plan.closed"));
    assert_eq!([&closed["outcome"], &closed["continuing_chains"]], [&json!("superseded"), &json!([2])]);
    assert_eq!((&next["continues"], steps(&next)), (&plan["plan_id"], steps(&json!({"moves": chain(&plan, 3)}))));
    assert_eq!(number(&next["cost"]["seconds"]), 200.0);
    let mut expected = released.clone();
    expected["plan_id"] = next["plan_id"].clone();
    assert_eq!(site.last("plan.released"), expected);
    let moved_on = format!("now chain 1 of {}.", text(&next["plan_id"]));
    assert_eq!(progress(&site, &plan), ["not finished under this plan.", "begun, with 2 moves left.", &moved_on]);

    // The crew still has the old list.
    begun[1..].iter().chain(&chain(&plan, 3)).for_each(|step| site.confirm(&plan, step));
    let closed = site.last("plan.closed");
    assert_eq!([&closed["plan_id"], &closed["outcome"]], [&next["plan_id"], &json!("completed")]);
    assert_eq!(progress(&site, &next), ["done."]);
}

#[test]
fn an_approval_that_crosses_a_withdrawal_releases_the_successor() {
    let (mut site, plan) = approved("");
    site.events.pop();
    site.count("wax", "L0", 5);
    site.verdict("approved", &plan);
    let next = site.last("plan.proposed");
    assert_eq!((&site.last("plan.released")["plan_id"], number(&next["cost"]["seconds"])), (&next["plan_id"], 2400.0));
}

#[test]
fn the_command_cancels_a_begun_chain_by_its_number_in_the_old_plan_and_the_cart_gets_a_repair() {
    let (mut site, plan) = approved("");
    site.confirm(&plan, &chain(&plan, 1)[0]);
    for number in [2, 3, 1] {
        progress(&site, &plan);
        let cancel = format!(
            "plan cancel {} {number} --by lead --reason jam --print --config site.toml",
            text(&plan["plan_id"])
        );
        site.events.push(site.run(&cancel).ok().json());
        let closed = site.last("plan.closed");
        assert!(closed["by"] == "lead" && text(&closed["reason"]).ends_with("was cancelled: jam"), "{closed}");
        progress(&site, &plan);
        assert!(site.run(&cancel).stderr.contains("is not finished under this plan"));
    }
    site.work(1, shifted);
    assert_eq!(steps(&site.last("plan.proposed")), ["S0 STAGING>L0"]);
    site.send(
        "slotting.chain.cancelled",
        json!({"plan_id": site.last("plan.proposed")["plan_id"], "chain": 9, "by": "lead"}),
    );
    assert!(site.replay().stderr.contains("has no chain 9"));
}

#[test]
fn a_released_plan_stands_until_its_date_and_then_loses_the_chains_that_no_longer_pay() {
    let (mut site, _) = approved("lead_days = 3");
    site.send("wms.demand.forecast", json!({"sku": "S11", "from": date(21), "to": date(90), "picks_per_day": 5}));
    site.work(3, shifted);
    assert!(site.published("plan.closed").is_empty());
    site.work(1, shifted);
    assert_eq!(site.published("plan.closed")[0]["reason"], "Demand has changed, and the chains [1] no longer pay.");
    assert_eq!(list(&site.plans()[1]["chains"]).len(), 2);
}

#[test]
fn no_chain_is_longer_than_the_rule_and_short_ones_still_gain() {
    let rotated = |sku: usize| 600 / ((sku as u32 + 1) % SKUS as u32 + 1);
    let mut site = Site::new("confirmed", "rules = { max_chain_moves = 4, blocked = ['L12', 'L13'] }");
    site.work(21, rotated);
    let (plan, mut floor) = (site.last("plan.proposed"), Floor::counted_in(&site.events));
    assert!(list(&plan["moves"]).chunk_by(|a, b| a["chain"] == b["chain"]).all(|chain| chain.len() <= 4), "{plan}");
    floor.carry_out(&plan);
    assert_eq!(floor.at("S11"), "L0");
}

#[test]
fn swaps_that_pay_only_for_their_own_moves_join_a_repair_within_the_move_budget() {
    let close_call = |sku: usize| usual([0, 2, 1, 3, 5, 4].get(sku).copied().unwrap_or(sku));
    let mut site = Site::new("confirmed", "rules.max_moves = 3");
    site.write("site.toml", &site.read("site.toml").replace("per_plan_s = 2000", "per_plan_s = 9000"));
    site.work(25, close_call);
    assert!(site.plans().is_empty());
    site.count("new", "DOCK", 5);
    site.work(1, close_call);
    let published = site.replay().lines();
    let (plans, review) = (of_type(&published, "plan.proposed"), site.last("review.completed"));
    assert_eq!((plans.len(), &plans[0]["purpose"], &plans[0]["skus_moved"]), (1, &json!("repair"), &json!(3)));
    assert_eq!((steps(&plans[0])[0].as_str(), number(&plans[0]["cost"]["seconds"])), ("new DOCK>L12", 9300.0));
    assert_eq!(review["repair_plan_id"], plans[0]["plan_id"]);
}
