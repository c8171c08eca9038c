use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{confirm, shown, site};
use crate::support::site::{Site, date};
use crate::support::{list, number, text};

const SKUS: [&str; 4] = ["tea", "salt", "rice", "oats"];

fn describe(site: &mut Site, sku: &str, more: Value) {
    let mut master = json!({"sku": sku, "unit_width_mm": 100, "unit_depth_mm": 100, "height_mm": 200, "profit": 0.5});
    master.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    site.send("wms.sku.updated", master);
}

/// Two full shelves of a metre, each with five facings of two SKUs.
fn rack(execution: &str, per_plan_s: u32) -> Site {
    let shelves = "id,width_mm,depth_mm,height_mm,max_weight_kg\nA,1000,400,250,30\nB,1000,400,250,30\n";
    let mut site =
        site(execution, "", "rack", &format!("cost = {{ per_plan_s = {per_plan_s}, per_move_s = 120 }}"), shelves);
    for (sku, shelf) in SKUS.into_iter().zip(["A", "A", "B", "B"]) {
        describe(&mut site, sku, json!({}));
        site.count(sku, shelf, 5);
        site.count(sku, "RESERVE", 100);
    }
    site
}

fn sell(site: &mut Site, days: i32, picks: [u32; 4]) {
    for _ in 0..days {
        let lines: Vec<Value> =
            SKUS.iter().zip(picks).map(|(sku, picks)| json!({"sku": sku, "picks": picks})).collect();
        site.send("wms.demand.observed", json!({"date": date(site.day), "lines": lines}));
        site.close();
    }
}

/// Each SKU's facings once a shelf filler has followed the plans, who never finds a shelf over its length.
fn facings(plans: &[Value]) -> BTreeMap<String, i64> {
    let mut rows: BTreeMap<(String, String), i64> =
        SKUS.into_iter().zip(["A", "A", "B", "B"]).map(|(sku, shelf)| ((sku.into(), shelf.into()), 5)).collect();
    for step in plans.iter().flat_map(|plan| list(&plan["moves"])) {
        let shelf = if step["to"] == "RESERVE" { text(&step["from"]) } else { text(&step["to"]) };
        let row = rows.entry((text(&step["sku"]).into(), shelf.into())).or_default();
        assert_eq!(step["before"]["facings"], *row, "{step}");
        let after = step["after"]["facings"].as_i64().unwrap();
        assert_eq!(step["quantity"], (after - std::mem::replace(row, after)).abs(), "{step}");
        assert!(rows.iter().filter(|(row, _)| row.1 == shelf).map(|(_, facings)| facings).sum::<i64>() <= 10, "{step}");
    }
    rows.into_iter().fold(BTreeMap::new(), |mut sums, ((sku, _), facings)| {
        *sums.entry(sku).or_default() += facings;
        sums
    })
}

#[test]
fn what_sells_gets_the_facings_if_its_profit_covers_the_labour() {
    let mut site = rack("assumed", 1800);
    sell(&mut site, 31, [40, 0, 40, 40]);
    let plans = site.plans();
    assert_eq!((plans.len(), facings(&plans)["tea"], facings(&plans)["salt"]), (1, 9, 1));
    // Four more units a day at 0.5 each for 21 days, and at 18 an hour a unit is worth 100 s.
    assert_eq!((number(&plans[0]["saving"]["money"]), number(&plans[0]["cost"]["money"])), (42.0, 10.2));
    assert_eq!(site.last("review.completed")["track_record"], json!({"promised_s": 4000.0, "arrived_s": 4000.0}));

    let mut dear = rack("assumed", 8400);
    sell(&mut dear, 22, [40, 0, 40, 40]);
    assert_eq!(dear.last("review.completed")["cause"], "does_not_pay");
}

#[test]
fn the_optimiser_takes_skus_to_other_shelves_where_that_earns_more() {
    let mut site = rack("assumed", 600);
    describe(&mut site, "salt", json!({"profit": 5}));
    sell(&mut site, 21, [40, 40, 0, 0]);
    let facings = facings(&site.plans());
    assert_eq!(facings["tea"] + facings["salt"], 18);
}

#[test]
fn supply_follows_inventory_and_a_stock_out_moves_nothing() {
    for (in_reserve, on_shelf, expected) in [(2, 5, 7), (0, 0, 5)] {
        let mut site = rack("assumed", 600);
        sell(&mut site, 20, [40, 0, 5, 5]);
        site.count("tea", "RESERVE", in_reserve);
        site.count("tea", "A", on_shelf);
        sell(&mut site, 2, [40, 0, 5, 5]);
        assert_eq!(facings(&site.plans())["tea"], expected);
    }
}

#[test]
fn an_announced_promotion_is_made_room_for_when_it_begins() {
    let mut site = rack("assumed", 600);
    sell(&mut site, 21, [3, 3, 3, 3]);
    site.send("wms.demand.forecast", json!({"sku": "tea", "from": date(26), "to": date(60), "picks_per_day": 40}));
    sell(&mut site, 1, [3, 3, 3, 3]);
    assert_eq!(site.last("review.completed")["programme"]["reslot_dates"], json!([date(26)]));
    sell(&mut site, 4, [3, 3, 3, 3]);
    assert_eq!(
        site.plans().iter().map(|plan| text(&plan["effective_date"]).to_owned()).collect::<Vec<_>>(),
        [date(26)]
    );
}

#[test]
fn a_weight_limit_caps_the_facings() {
    let mut site = rack("assumed", 600);
    describe(&mut site, "tea", json!({"unit_weight_kg": 4}));
    sell(&mut site, 21, [40, 0, 5, 5]);
    assert_eq!(facings(&site.plans())["tea"], 7);
}

#[test]
fn a_new_sku_gets_a_row_from_the_fewest_others_and_the_plan_ends_when_confirmed() {
    let mut site = rack("confirmed", 600);
    describe(&mut site, "jam", json!({"min_facings": 2}));
    site.count("jam", "DOCK", 30);
    site.close();
    let plan = site.last("plan.proposed");
    assert_eq!(
        (text(&plan["purpose"]), number(&plan["skus_moved"]), facings(&site.plans())["jam"]),
        ("repair", 2.0, 2)
    );
    for step in list(&plan["moves"]) {
        site.send(
            "wms.inventory.moved",
            json!({"sku": step["sku"], "from": step["from"], "to": step["to"], "quantity": 0}),
        );
    }
    site.close();
    assert_eq!(site.published("plan.closed").len(), 0);
    list(&plan["moves"]).iter().for_each(|step| confirm(&mut site, &plan, step));
    site.close();
    assert_eq!((site.plans().len(), text(&site.last("plan.closed")["outcome"])), (1, "completed"));
}

#[test]
fn a_blocked_shelf_is_cleared_and_minimum_facings_that_overflow_say_by_how_much() {
    let mut site = rack("assumed", 600);
    site.send("wms.location.updated", json!({"location": "B", "blocked": true}));
    site.close();
    assert!(
        facings(&site.plans()).values().all(|&facings| facings > 0)
            && facings(&site.plans()).values().sum::<i64>() <= 10
    );
    describe(&mut site, "jam", json!({"min_facings": 8}));
    site.count("jam", "RESERVE", 30);
    site.close();
    let review = site.last("review.completed");
    assert!(review["cause"] == "infeasible" && text(&review["reason"]).contains("overflow by 200 mm"), "{review}");
}

#[test]
fn where_no_shelf_can_make_room_alone_the_rack_is_reset() {
    let mut site = rack("assumed", 600);
    describe(&mut site, "jam", json!({"min_facings": 10}));
    site.count("jam", "RESERVE", 30);
    site.close();
    assert_eq!((text(&site.last("review.completed")["cause"]), facings(&site.plans())["jam"]), ("needs_reset", 10));
}

#[test]
fn missing_sizes_freeze_their_shelf_and_the_rest_is_planned() {
    let mut site = rack("assumed", 600);
    site.send("wms.sku.updated", json!({"sku": "oats"}));
    sell(&mut site, 21, [40, 0, 40, 0]);
    assert_eq!((facings(&site.plans())["tea"], facings(&site.plans())["rice"]), (9, 5));
    assert!(site.last("review.completed")["notes"].to_string().contains("needs `unit_width_mm`"));
    site.write("site.toml", &site.read("site.toml").replace("labour_rate_per_hour = 18", ""));
    assert!(
        site.run("replay events.jsonl --config site.toml").stderr.contains("set the site's `labour_rate_per_hour`")
    );
}

#[test]
fn a_shown_plan_says_how_each_row_is_left() {
    let mut site = rack("assumed", 1800);
    sell(&mut site, 21, [40, 0, 40, 40]);
    let plan = shown(&site);
    assert!(plan.contains("salt A -> RESERVE × 4, leaves 1 facing and 0 caps, front"), "{plan}");
}

#[test]
fn a_rack_whose_best_sellers_keep_changing_loses_trust_and_its_layouts_age() {
    let mut site = rack("assumed", 600);
    for week in 0..10 {
        sell(&mut site, 5, if week % 2 == 0 { [40, 0, 40, 0] } else { [0, 40, 0, 40] });
    }
    let programmes =
        site.published("review.completed").into_iter().filter_map(|review| review.get("programme").cloned());
    let least = |field: &str| programmes.clone().map(|programme| number(&programme[field])).fold(f64::MAX, f64::min);
    assert!(least("trust") < 0.7 && least("layout_life_days") < 21.0, "{}", least("trust"));
}

#[test]
fn a_row_that_sells_out_every_day_gets_more_facings() {
    let mut site = rack("confirmed", 600);
    describe(&mut site, "tea", json!({"profit": 2}));
    for _ in 0..28 {
        site.count("tea", "A", 0);
        site.send(
            "wms.inventory.moved",
            json!({"sku": "tea", "from": "RESERVE", "to": "A", "quantity": 5, "remaining": 100}),
        );
        sell(&mut site, 1, [5, 1, 5, 5]);
    }
    assert!(facings(&site.plans()[..1])["tea"] > 5);
}
