use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::{confirm, lines, site};
use crate::support::site::Site;
use crate::support::{list, number, of_type, text};

const SKUS: usize = 12;

/// Six aisles 3 m apart, each with places at 2, 10 and 18 m of 20. `Sn` stands in aisle n % 6, at 2 or 18 m.
fn store(execution: &str, settings: &str) -> Site {
    let rows = (0..6).flat_map(|aisle| [2, 10, 18].map(|depth| format!("{aisle}-{depth},{aisle},{depth},50\n")));
    let locations = format!("id,aisle,depth_m,capacity\n{}", rows.collect::<String>());
    let mut site = site(execution, settings, "scattered", "cost = { per_plan_s = 600, per_move_s = 60 }", &locations);
    floor().iter().for_each(|(location, (sku, quantity))| site.count(sku, location, *quantity as u32));
    site
}

type Floor = BTreeMap<String, (String, i64)>;

fn floor() -> Floor {
    (0..SKUS).map(|sku| (format!("{}-{}", sku % 6, 2 + 16 * (sku / 6)), (format!("S{sku}"), 40))).collect()
}

fn work(site: &mut Site, days: i32, orders: usize, mut basket: impl FnMut(usize) -> Vec<usize>) {
    for _ in 0..days {
        for order in 0..orders {
            let lines: Vec<Value> =
                basket(order).iter().map(|sku| json!({"sku": format!("S{sku}"), "quantity": 1})).collect();
            site.send("wms.order.placed", json!({"order_id": site.events.len(), "lines": lines}));
        }
        site.close();
    }
}

/// The SKUs in far corners are ordered in pairs.
fn pairs(order: usize) -> Vec<usize> {
    [vec![0, 11], vec![5, 6]][order % 2].clone()
}

fn carry_out(floor: &mut Floor, plan: &Value) {
    for step in list(&plan["moves"]) {
        let (sku, quantity) = (text(&step["sku"]), step["quantity"].as_i64().unwrap());
        let source = floor.get_mut(text(&step["from"])).unwrap();
        assert!(source.0 == sku && source.1 >= quantity, "{step}");
        source.1 -= quantity;
        floor.retain(|_, held| held.1 > 0);
        assert_eq!(floor.insert(text(&step["to"]).into(), (sku.into(), quantity)), None, "{step}");
    }
    assert!(!floor.contains_key("STAGING"));
}

/// The shortest tour from the front of aisle 0 past two SKUs.
fn tour_m(floor: &Floor, basket: &[usize]) -> f64 {
    let spots = |sku: usize| {
        let own = floor.iter().filter(move |(_, held)| held.0 == format!("S{sku}"));
        own.map(|(id, _)| {
            id.split_once('-').map(|(a, d)| (a.parse::<f64>().unwrap(), d.parse::<f64>().unwrap())).unwrap()
        })
    };
    let walk = |a: (f64, f64), b: (f64, f64)| match a.0 == b.0 {
        true => (a.1 - b.1).abs(),
        false => 3.0 * (a.0 - b.0).abs() + (a.1 + b.1).min(40.0 - a.1 - b.1),
    };
    let tours = spots(basket[0])
        .flat_map(|a| spots(basket[1]).map(move |b| walk((0.0, 0.0), a) + walk(a, b) + walk(b, (0.0, 0.0))));
    tours.fold(f64::INFINITY, f64::min)
}

#[test]
fn skus_that_are_ordered_together_come_together_and_the_promised_saving_arrives() {
    let mut site = store("assumed", "");
    work(&mut site, 31, 20, pairs);
    let (plans, mut after) = (site.plans(), floor());
    carry_out(&mut after, &plans[0]);
    assert_eq!((plans.len(), after.values().map(|held| held.1).sum::<i64>()), (1, 480));
    let daily_s: f64 = (0..20).map(|order| tour_m(&floor(), &pairs(order)) - tour_m(&after, &pairs(order))).sum();
    assert!(daily_s > 600.0, "{daily_s}");
    let promised_s = number(&plans[0]["saving"]["seconds"]);
    assert!((0.95..1.03).contains(&(promised_s / (21.0 * daily_s))), "{promised_s} {daily_s}");
    assert_eq!(number(&site.last("review.completed")["track_record"]["arrived_s"]), 10.0 * daily_s);
}

#[test]
fn a_pattern_that_only_the_fitted_baskets_show_makes_no_plan() {
    let mut site = store("assumed", "");
    for _ in 0..22 {
        for order in 0..40 {
            let id = format!("{}-{order}", site.day);
            let is_held_out = blake3::hash(id.as_bytes()).as_bytes()[31] % 2 == 1;
            let skus = if is_held_out { vec![1, 2] } else { pairs(order) };
            let lines: Vec<Value> = skus.iter().map(|sku| json!({"sku": format!("S{sku}"), "quantity": 1})).collect();
            site.send("wms.order.placed", json!({"order_id": id, "lines": lines}));
        }
        site.close();
    }
    let review = site.last("review.completed");
    assert!(
        number(&review["programme"]["now_moves"]) > 0.0 && number(&review["programme"]["now_saving_s"]) <= 0.0,
        "{review}"
    );
    assert_eq!((text(&review["cause"]), site.plans().len()), ("does_not_pay", 0));
}

#[test]
fn orders_without_a_pattern_do_not_keep_stock_moving() {
    let (mut site, mut random) = (store("assumed", ""), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    work(&mut site, 70, 10, |_| (0..3).map(|_| random.random_range(0..SKUS)).collect());
    assert!(site.plans().len() <= 1, "{:?}", site.plans());
}

#[test]
fn moves_may_be_confirmed_in_any_order_and_the_rules_hold() {
    let mut site = store("confirmed", "[site.rules]\npinned = ['S0']\nmax_moves = 4\nblocked = ['0-10']");
    work(&mut site, 21, 20, pairs);
    let plan = site.last("plan.proposed");
    assert!(list(&plan["moves"]).iter().all(|step| step["sku"] != "S0" && step["to"] != "0-10"));
    assert!(number(&plan["skus_moved"]) <= 4.0);
    work(&mut site, 1, 20, pairs);
    assert_eq!(site.last("review.completed")["cause"], "plan_open");
    list(&plan["moves"]).iter().rev().for_each(|step| confirm(&mut site, &plan, step));
    work(&mut site, 1, 20, pairs);
    let closed = site.last("plan.closed");
    assert_eq!((text(&closed["outcome"]), &closed["skus_moved"]), ("completed", &plan["skus_moved"]));
    assert_eq!(site.last("review.completed")["notes"], Value::Null);
}

#[test]
fn stock_without_a_place_is_split_over_locations_and_what_fits_nowhere_is_named() {
    let mut site = store("assumed", "");
    site.count("tea", "DOCK", 70);
    site.send("wms.location.updated", json!({"location": "5-18", "blocked": true}));
    site.close();
    assert_eq!(
        lines(&site.last("plan.proposed")["moves"]),
        ["S11 40 5-18>5-10", "tea 50 DOCK>0-10", "tea 20 DOCK>1-10"]
    );
    site.count("salt", "DOCK", 200);
    site.close();
    let review = site.last("review.completed");
    assert_eq!(review["cause"], "infeasible");
    assert!(text(&review["reason"]).contains("50 units of SKU \"salt\""), "{review}");
}

#[test]
fn daily_totals_are_no_ground_for_a_layout() {
    let mut site = store("assumed", "");
    site.work(22, crate::support::site::shifted);
    assert_eq!(site.last("review.completed")["cause"], "few_baskets");
}

/// Has `S11` cleared out of its location in some loads. Returns the units that are then known at the
/// target, and whether a load was passed over.
fn carried_in_loads(mut site: Site, held: u32, loads: &[u32]) -> (f64, bool) {
    site.count("S11", "5-18", held);
    site.send("wms.location.updated", json!({"location": "5-18", "blocked": true}));
    site.close();
    let plan = site.last("plan.proposed");
    for quantity in loads {
        confirm(&mut site, &plan, &json!({"sku": "S11", "from": "5-18", "to": "5-10", "quantity": quantity}));
    }
    site.send("wms.location.updated", json!({"location": "5-10", "blocked": true}));
    site.close();
    let ran = site.replay();
    let next = of_type(&ran.lines(), "plan.proposed").pop().unwrap();
    let units = list(&next["moves"]).iter().map(|step| number(&step["quantity"])).sum();
    (units, ran.stderr.contains("1 outdated"))
}

#[test]
fn stock_that_is_reported_in_several_loads_arrives_whole() {
    assert_eq!(carried_in_loads(store("confirmed", ""), 40, &[10, 20, 10]), (40.0, false));
}

#[test]
fn a_further_load_has_the_room_of_its_own_sku() {
    let mut site = store("confirmed", "");
    site.send("wms.sku.updated", json!({"sku": "S11", "capacity_factor": 2}));
    assert_eq!(carried_in_loads(site, 80, &[30, 50]), (80.0, false));
}

#[test]
fn a_confirmation_repeated_under_a_new_id_is_no_further_load() {
    assert_eq!(carried_in_loads(store("confirmed", ""), 20, &[20, 20]), (20.0, true));
    assert_eq!(carried_in_loads(store("confirmed", ""), 20, &[5, 15, 15]), (20.0, true));
}

#[test]
fn companions_that_keep_changing_cost_a_store_its_trust() {
    let trust = |changes: bool| {
        let mut site = store("confirmed", "");
        for week in 0..6 {
            let pairs = if changes && week % 2 == 1 { [[0, 5], [6, 11]] } else { [[0, 11], [5, 6]] };
            let shift = if changes { week } else { 0 };
            work(&mut site, 5, 20, |order| pairs[order % 2].map(|sku| (sku + shift) % SKUS).into());
        }
        number(&site.last("review.completed")["programme"]["trust"])
    };
    assert!(trust(false) > 0.95 && trust(true) < 0.7, "{} {}", trust(false), trust(true));
}
