use serde_json::{Value, json};

use super::{confirm, lines, shown, site};
use crate::support::site::Site;
use crate::support::stacks::Stacks;
use crate::support::{list, number, of_type, text};

/// A row of four stacks of 4, and a lone one of 3 in another department.
const STACKS: &str = "id,department,capacity,next_to\nA1,dry,4,\nA2,dry,4,A1\nA3,dry,4,A2\nA4,dry,4,A3\nB1,fast,3,\n";

fn store(execution: &str, area: &str) -> Site {
    site(execution, "", "block_stack", &format!("cost = {{ per_plan_s = 100, per_move_s = 60 }}\n{area}"), STACKS)
}

fn send_list(site: &mut Site, kind: &str, items: &[(&str, u32)]) {
    let items: Vec<Value> = items.iter().map(|(sku, quantity)| json!({"sku": sku, "quantity": quantity})).collect();
    site.send(&format!("wms.inventory.{kind}"), json!({"list_id": site.events.len(), "lines": items}));
}

#[test]
fn a_simulated_month_breaks_no_rule_of_the_floor_and_conserves_stock() {
    let site = Site::empty();
    site.run("simulate . --preset block_stack --skus 8 --lines-per-day 25 --days 30").ok();
    site.write(
        "site.toml",
        &(site.read("site.toml") + "block_stack = { housekeeping_below = 1, room_worth_s = 300 }\n"),
    );
    let published = site.run("replay events.jsonl --config site.toml --strict").ok().lines();
    let mut floor = Stacks::new(&site.read("locations.csv"));
    for event in &published {
        let before = floor.available();
        floor.follow(event).unwrap();
        if event["data"]["list_id"] == "in-2026-01-05-1" {
            assert_eq!(floor.of("P00001")[0].1.department, "D1");
        }
        if event["data"]["purpose"] == "housekeeping" {
            assert_eq!(300.0 * (floor.available() - before) as f64, number(&event["data"]["saving"]["seconds"]));
        }
    }
    let events: Vec<Value> =
        site.read("events.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let sum = |events: &[Value], kind: &str, field: &str| -> i64 {
        let lists = of_type(events, kind);
        lists
            .iter()
            .filter_map(|data| data[field].as_array())
            .flatten()
            .map(|line| line["quantity"].as_i64().unwrap())
            .sum()
    };
    let stored = sum(&events, "expected", "lines") - sum(&published, "plan.proposed", "left_over");
    let shipped = sum(&events, "requested", "lines") - sum(&published, "retrieval.proposed", "short");
    assert_eq!(floor.occupied(), stored - shipped);
    assert!(shipped > 300 && published.iter().any(|event| event["data"]["purpose"] == "housekeeping"));
}

#[test]
fn the_part_filled_stack_comes_first_and_tops_leave_before_the_stacks_beneath() {
    let mut site = store("assumed", "");
    site.count("tea", "A1", 1);
    send_list(&mut site, "expected", &[("tea", 19)]);
    assert_eq!(lines(&site.plans()[0]["moves"]), ["tea 3 A1", "tea 4 A2", "tea 4 A2/A1", "tea 4 A3", "tea 4 A3/A2"]);
    send_list(&mut site, "requested", &[("tea", 6)]);
    send_list(&mut site, "requested", &[("tea", 20), ("salt", 2)]);
    let orders = site.published("retrieval.proposed");
    assert_eq!(lines(&orders[0]["picks"]), ["tea 4 A2/A1", "tea 2 A1"]);
    assert_eq!(lines(&orders[1]["picks"]), ["tea 2 A1", "tea 4 A3/A2", "tea 4 A2", "tea 4 A3"]);
    assert_eq!(lines(&orders[1]["short"]), ["salt 2", "tea 6"]);
}

#[test]
fn a_stack_that_picking_has_opened_stays_closed_and_receipt_dates_decide_the_order() {
    let mut site = store("assumed", "");
    for (location, received) in [("A1", "2025-12-30"), ("A4", "2025-12-01")] {
        let count =
            json!({"sku": "tea", "location": location, "quantity": 2, "received_at": format!("{received}T00:00:00Z")});
        site.send("wms.inventory.counted", count);
    }
    send_list(&mut site, "requested", &[("tea", 3)]);
    assert_eq!(lines(&site.last("retrieval.proposed")["picks"]), ["tea 2 A4", "tea 1 A1"]);
    send_list(&mut site, "expected", &[("tea", 2)]);
    assert_eq!(lines(&site.plans()[0]["moves"]), ["tea 2 B1"]);
}

#[test]
fn what_fits_is_stored_and_the_rest_is_named() {
    let mut site = store("assumed", "");
    site.count("tea", "A1", 0);
    send_list(&mut site, "expected", &[("tea", 40)]);
    let (review, plan) = (site.last("review.completed"), site.last("plan.proposed"));
    assert_eq!((text(&review["cause"]), text(&review["decision"])), ("infeasible", "now"));
    assert!(text(&review["reason"]).contains("Only 31 of the 40") && text(&review["reason"]).contains("at most 31"));
    assert_eq!(lines(&plan["left_over"]), ["tea 9"]);
    send_list(&mut site, "expected", &[("salt", 1)]);
    let review = site.last("review.completed");
    assert_eq!(
        (&review["decision"], &review["notes"]),
        (&json!("no"), &json!(["1 items of SKU \"salt\" are left over."]))
    );
}

#[test]
fn preferences_capacities_by_sku_successors_and_tags_shape_the_plan() {
    let planned = |master: Value, quantity: u32, locations: &str, rules: &str| {
        let mut site =
            site("assumed", rules, "block_stack", "cost = {}\nblock_stack = { preference_weight = 10 }", locations);
        site.send("wms.sku.updated", master);
        send_list(&mut site, "expected", &[("tea", quantity)]);
        lines(&site.plans()[0]["moves"])
    };
    let lone = "id,department,capacity,successors,tags\nA,dry,4,C,\nB,dry,5,,\nC,Fast,9,,cold\n";
    assert_eq!(planned(json!({"sku": "tea"}), 4, lone, ""), ["tea 4 A"]);
    assert_eq!(planned(json!({"sku": "tea", "preferred_departments": ["FAST"]}), 4, lone, ""), ["tea 4 C"]);
    assert_eq!(planned(json!({"sku": "tea", "capacity_factor": 0.8}), 4, lone, ""), ["tea 4 B"]);
    assert_eq!(planned(json!({"sku": "tea"}), 10, lone, ""), ["tea 4 A", "tea 6 C"]);
    let rule = "[[site.rules.tag]]\nname = 'cold'\nskus = 'chilled'\nonly_in = 'cold'";
    assert_eq!(planned(json!({"sku": "tea", "tags": ["chilled"]}), 4, lone, rule), ["tea 4 C"]);
}

#[test]
fn open_plans_and_orders_reserve_their_stacks_until_each_pallet_is_confirmed() {
    let mut site = store("confirmed", "");
    send_list(&mut site, "expected", &[("tea", 3)]);
    send_list(&mut site, "expected", &[("salt", 3)]);
    let plans = site.plans();
    assert_eq!(lines(&plans[0]["moves"]), ["tea 3 B1"]);
    assert_ne!(plans[1]["moves"][0]["to"], "B1");
    for _ in 0..3 {
        assert_eq!(site.published("plan.closed").len(), 0);
        site.send("wms.inventory.moved", json!({"sku": "tea", "from": "DOCK", "to": "B1", "quantity": 1}));
    }
    site.count("salt", text(&plans[1]["moves"][0]["to"]), 3);
    assert!(site.published("plan.closed").iter().map(|closed| &closed["outcome"]).eq(["completed"; 2].iter()));

    send_list(&mut site, "requested", &[("tea", 2)]);
    send_list(&mut site, "requested", &[("tea", 2)]);
    assert_eq!(lines(&site.last("retrieval.proposed")["short"]), ["tea 1"]);
    site.send("wms.inventory.moved", json!({"sku": "tea", "from": "B1", "to": "TRUCK", "quantity": 2}));
    (0..8).for_each(|_| site.close());
    assert_eq!(
        site.published("review.completed")
            .iter()
            .filter(|review| review["notes"].to_string().contains("lapsed"))
            .count(),
        1
    );
    send_list(&mut site, "requested", &[("tea", 5)]);
    assert_eq!((lines(&site.last("retrieval.proposed")["picks"]), site.plans().len()), (vec!["tea 1 B1".into()], 2));
}

#[test]
fn a_put_away_plan_that_is_overtaken_is_made_again_for_what_is_left() {
    let mut site = store("confirmed", "");
    site.count("tea", "A1", 2);
    send_list(&mut site, "expected", &[("tea", 5)]);
    let first = site.plans().remove(0);
    confirm(&mut site, &first, &first["moves"][0]);
    site.send("wms.location.updated", json!({"location": first["moves"][1]["to"], "blocked": true}));
    let second = site.last("plan.proposed");
    assert_eq!((&site.last("plan.closed")["outcome"], &second["list_id"]), (&json!("superseded"), &first["list_id"]));
    assert_eq!((list(&second["moves"]).len(), &second["moves"][0]["quantity"]), (1, &json!(3)));
    assert_ne!(second["moves"][0]["to"], first["moves"][1]["to"]);
}

#[test]
fn housekeeping_waits_until_room_is_short_and_worth_the_move() {
    let reviewed = |area: &str| {
        let mut site = store("confirmed", area);
        site.count("tea", "A2", 2);
        site.close();
        site
    };
    // In mid-row the stack takes 12 of 31. In the lone stack it takes 3.
    assert!(text(&reviewed("").last("review.completed")["reason"]).contains("room for 19 more items, of 31"));
    assert_eq!(reviewed("block_stack = { housekeeping_below = 1, room_worth_s = 17 }").plans().len(), 0);
    let mut site = reviewed("block_stack = { housekeeping_below = 1, room_worth_s = 18 }");
    let plan = site.last("plan.proposed");
    assert_eq!((lines(&plan["moves"]), number(&plan["saving"]["seconds"])), (vec!["tea 2 A2>B1".into()], 9.0 * 18.0));
    send_list(&mut site, "requested", &[("tea", 1)]);
    assert_eq!(site.last("plan.closed")["outcome"], "superseded");
}

#[test]
fn a_blocked_stack_is_cleared_after_the_top_that_rests_on_it_and_keeps_its_turn() {
    let mut site = store("assumed", "");
    site.count("tea", "A1", 4);
    site.count("tea", "A2", 7);
    site.send("wms.location.updated", json!({"location": "A1", "blocked": true}));
    site.close();
    assert_eq!(lines(&site.last("plan.proposed")["moves"]), ["tea 3 A2>B1", "tea 4 A1>A3"]);
    send_list(&mut site, "requested", &[("tea", 5)]);
    assert_eq!(lines(&site.last("retrieval.proposed")["picks"]), ["tea 4 A3", "tea 1 A2"]);
}

#[test]
fn bad_lists_and_layouts_are_refused_with_their_cause() {
    let mut site = store("assumed", "");
    for area in [json!(null), json!(null), json!("nowhere")] {
        site.send(
            "wms.inventory.expected",
            json!({"list_id": "1", "area": area, "lines": [{"sku": "tea", "quantity": 1}]}),
        );
    }
    send_list(&mut site, "expected", &[("salt", 1_000_000_000), ("none", 0)]);
    let ran = site.replay();
    assert!(
        ran.stderr.contains("has been planned already") && ran.stderr.contains("which are [\"store\"]"),
        "{}",
        ran.stderr
    );
    assert_eq!(lines(&of_type(&ran.lines(), "plan.proposed")[1]["left_over"]), ["salt 999999972"]);
    site.write("locations.csv", "id,capacity,next_to\nA1,4.5,A9\n");
    let refusal = site.run("replay events.jsonl --config site.toml").stderr;
    assert!(refusal.contains("not a whole number") && refusal.contains("`next_to` names \"A9\""), "{refusal}");
}

fn carry(site: &mut Site, from: &str, to: &str, quantity: Option<u32>) {
    site.send("wms.inventory.moved", json!({"sku": "tea", "from": from, "to": to, "quantity": quantity}));
}

/// What a request for everything finds.
fn all_tea(site: &mut Site) -> Vec<String> {
    send_list(site, "requested", &[("tea", 99)]);
    lines(&site.last("retrieval.proposed")["picks"])
}

#[test]
fn pallets_that_never_come_or_go_elsewhere_do_not_keep_their_stacks() {
    for (to, ending) in [("B1", "expired"), ("A1", "completed")] {
        let mut site = store("confirmed", "");
        send_list(&mut site, "expected", &[("tea", 3)]);
        carry(&mut site, "DOCK", to, Some(if to == "B1" { 1 } else { 3 }));
        (0..8).for_each(|_| site.close());
        let closed = site.last("plan.closed");
        assert_eq!((text(&closed["outcome"]), &closed["continuing_chains"]), (ending, &json!([])));
    }
}

#[test]
fn going_by_way_of_the_cart_invents_no_stock_and_keeps_the_age() {
    let mut site = store("confirmed", "");
    site.count("tea", "DOCK", 3);
    send_list(&mut site, "expected", &[("tea", 3)]);
    for (from, to) in [("DOCK", "STAGING"), ("STAGING", "B1")] {
        carry(&mut site, from, to, Some(3));
    }
    site.count("tea", "A4", 2);
    for (from, to) in [("B1", "STAGING"), ("STAGING", "A1")] {
        carry(&mut site, from, to, Some(3));
    }
    assert_eq!(all_tea(&mut site), ["tea 3 A1", "tea 2 A4"]);
    for (from, to) in [("A4", "TRUCK"), ("A1", "STAGING"), ("STAGING", "TRUCK")] {
        carry(&mut site, from, to, None);
        site.close();
    }
    assert_eq!((site.plans().len(), all_tea(&mut site).len()), (1, 0));
}

#[test]
fn a_count_that_confirms_a_repair_keeps_the_age_and_lowers_the_source() {
    let mut site = store("confirmed", "");
    site.count("tea", "A1", 4);
    site.count("tea", "A2", 7);
    site.send("wms.location.updated", json!({"location": "A1", "blocked": true}));
    site.close();
    site.count("tea", "B1", 3);
    site.count("tea", "A3", 4);
    assert_eq!(site.last("plan.closed")["outcome"], "completed");
    assert_eq!(all_tea(&mut site), ["tea 4 A3", "tea 4 A2", "tea 3 B1"]);
}

#[test]
fn counts_of_one_moment_keep_their_order_and_a_late_one_is_not_lost_to_another_stack() {
    let mut site = store("confirmed", "");
    [("A3", 4), ("A2", 6), ("B1", 1)].into_iter().for_each(|(location, items)| site.count("tea", location, items));
    carry(&mut site, "B1", "TRUCK", None);
    site.count("tea", "A1", 2);
    let time = site.events[0]["time"].clone();
    [1, 2, 4].into_iter().for_each(|at| site.events[at]["time"] = time.clone());
    assert_eq!(all_tea(&mut site), ["tea 2 A2/A3", "tea 4 A3", "tea 4 A2", "tea 2 A1"]);
}

#[test]
fn a_pick_without_a_quantity_or_from_another_stack_settles_just_its_order() {
    for (from, quantity, left) in [("A1", None, ["tea 3 A1", "tea 4 A4"]), ("A4", Some(1), ["tea 4 A1", "tea 3 A4"])] {
        let mut site = store("confirmed", "");
        site.count("tea", "A1", 4);
        site.count("tea", "A4", 4);
        send_list(&mut site, "requested", &[("tea", 1)]);
        carry(&mut site, from, "TRUCK", quantity);
        assert_eq!(all_tea(&mut site), left);
    }
}

#[test]
fn other_stock_in_a_target_is_told_at_once_and_more_than_a_plan_named_is_noted() {
    let mut site = store("confirmed", "");
    send_list(&mut site, "expected", &[("tea", 3)]);
    site.count("salt", "B1", 1);
    let plan = site.last("plan.proposed");
    assert!(site.last("plan.closed")["outcome"] == "superseded" && plan["moves"][0]["to"] != "B1");
    (0..2).for_each(|_| confirm(&mut site, &plan, &plan["moves"][0]));
    site.close();
    assert!(text(&site.last("review.completed")["notes"][0]).starts_with("A move of SKU \"tea\" does not fit"));
}

#[test]
fn a_shown_plan_says_how_many_items_go_on_top() {
    let mut site = store("assumed", "");
    send_list(&mut site, "expected", &[("tea", 11)]);
    site.close();
    let plan = shown(&site);
    assert!(plan.contains("× 4 ") && plan.contains("× 3, on top, over A"), "{plan}");
}
