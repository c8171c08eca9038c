//! When plans are made, and when they are not.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::floor::Floor;
use crate::support::site::{SKUS, Site, date, shifted, steps, usual};
use crate::support::{list, number, of_type, text};

fn simulated(arguments: &str) -> Site {
    let mut site = Site::empty();
    site.run(&format!("simulate . --skus 200 --lines-per-day 2000 --lines-per-order 50 {arguments}")).ok();
    site.events = site.read("events.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    site
}

#[test]
fn a_bad_layout_is_mended_once_there_is_enough_history_and_the_figures_are_true() {
    let mut site = Site::new("assumed", "labour_rate_per_hour = 36");
    site.work(30, shifted);
    let (reviews, plans) = (site.published("review.completed"), site.plans());
    let causes: Vec<_> = reviews.iter().map(|review| text(&review["cause"])).collect();
    assert_eq!(causes, [vec!["short_history"; 20], vec!["pays"], vec!["does_not_pay"; 9]].concat());
    let plan = &plans[0];
    assert_eq!(
        (plans.len(), &plan["effective_date"], &reviews[20]["plan_id"]),
        (1, &json!(date(21)), &plan["plan_id"])
    );
    assert_eq!(steps(plan)[..3], ["S0 L0>STAGING", "S11 L11>L0", "S0 STAGING>L11"]);
    assert_eq!(plan["cost"], json!({"seconds": 2600.0, "hours": 0.72, "money": 26.0}));
    // Each swap saves 2 · the difference in picks · the difference in distance, every day.
    let daily_s = [2.0 * 55.0 * 110.0, 2.0 * 45.0 * 90.0, 2.0 * 35.0 * 70.0];
    for (chain, daily_s) in list(&plan["chains"]).iter().zip(daily_s) {
        assert!((number(&chain["saving_s"]) / (21.0 * daily_s) - 1.0).abs() < 1e-3, "{chain}");
    }
    assert_eq!(
        plan["chains"][0]["reason"],
        "S11 expects 1260 picks, and comes 110 m nearer. One other SKU moves with it."
    );
    assert_eq!((&plan["payback_days"], &plan["gap"]), (&json!(1), &json!(0.0)));
    let record = &reviews[29]["track_record"];
    assert_eq!(number(&record["arrived_s"]), 9.0 * daily_s.iter().sum::<f64>());
    assert!((number(&record["promised_s"]) / number(&record["arrived_s"]) - 1.0).abs() < 1e-3);
}

#[test]
fn a_plan_that_costs_more_than_it_saves_is_not_made() {
    for (cost, moved) in [
        ("per_plan_s = 600000", None),
        ("per_move_s = 130000", None),
        ("per_move_s = 60000", Some(4.0)),
        ("per_unit_s = 2000", Some(2.0)),
        ("per_staging_s = 120000", Some(4.0)),
        ("per_carried_m_s = 800", Some(2.0)),
    ] {
        let mut site = Site::new("assumed", "");
        site.write("site.toml", &site.read("site.toml").replace("per_plan_s = 2000, per_move_s = 100", cost));
        site.work(21, shifted);
        assert_eq!(site.plans().first().map(|plan| number(&plan["skus_moved"])), moved, "{cost}");
    }
}

#[test]
fn noise_in_steady_demand_leads_to_no_plan() {
    for cost in ["per_plan_s = 2000, per_move_s = 100", "per_plan_s = 2000"] {
        let site = simulated("--steady --days 150");
        site.write("site.toml", &site.read("site.toml").replace("per_plan_s = 2000, per_move_s = 100", cost));
        assert_eq!(site.plans(), [] as [Value; 0], "{cost}");
    }
}

#[test]
fn closed_days_a_shutdown_an_outage_and_a_stock_out_lead_to_no_plan() {
    let mut site = Site::new("assumed", "");
    for week in 0..11 {
        match week {
            5 | 6 => site.day += 7,
            _ => {
                if week == 9 {
                    site.count("S0", "L0", 0);
                }
                site.work(4, |sku| if week >= 9 && sku == 0 { 0 } else { usual(sku) });
                site.work(1, |sku| {
                    if week == 4 {
                        u32::from(sku == 11)
                    } else if week >= 9 && sku == 0 {
                        0
                    } else {
                        usual(sku)
                    }
                });
                site.day += 2;
            }
        }
    }
    assert_eq!(site.plans(), [] as [Value; 0]);
    let reviews = site.published("review.completed");
    assert_eq!(
        [&reviews[34]["cause"], &reviews[35]["cause"], &reviews[49]["cause"]],
        ["does_not_pay", "silent_day", "does_not_pay"]
    );
}

#[test]
fn an_announced_promotion_is_slotted_for_just_before_it_starts_and_undone_after() {
    let mut site = Site::new("assumed", "");
    site.work(28, usual);
    site.send("wms.demand.forecast", json!({"sku": "S11", "from": date(38), "to": date(44), "uplift": 40}));
    site.work(10, usual);
    site.work(7, |sku| if sku == 11 { 200 } else { usual(sku) });
    site.work(10, usual);
    let (reviews, plans) = (site.published("review.completed"), site.plans());
    for review in &reviews[28..37] {
        assert_eq!((&review["decision"], &review["programme"]["reslot_dates"][0]), (&json!("later"), &json!(date(38))));
    }
    assert_eq!(plans.iter().map(|plan| text(&plan["effective_date"])).collect::<Vec<_>>(), [date(38), date(45)]);
    let mut floor = Floor::counted_in(&site.events);
    let places = plans.iter().map(|plan| {
        floor.carry_out(plan);
        floor.at("S11").to_owned()
    });
    assert_eq!(places.collect::<Vec<_>>(), ["L0", "L11"]);
}

#[test]
fn a_promise_that_does_not_arrive_lowers_the_trust_in_later_ones() {
    let mut site = Site::new("assumed", "");
    site.work(21, shifted);
    site.work(6, usual);
    let reviews = site.published("review.completed");
    let trust = |day: usize| number(&reviews[day]["programme"]["trust"]);
    assert!(trust(20) > 0.99 && trust(22) < 0.8, "{} {}", trust(20), trust(22));
    assert!(
        number(&reviews[22]["track_record"]["promised_s"]) > 0.0
            && number(&reviews[22]["track_record"]["arrived_s"]) < 0.0
    );
}

#[test]
fn changing_orders_from_a_plans_effective_date_on_never_changes_it() {
    let mut site = simulated("--days 70");
    // Some orders of the next day then come before the close.
    site.write("site.toml", &site.read("site.toml").replace("clock =", "grace_minutes = 600\nclock ="));
    let (original, plans) = (site.events.clone(), site.plans());
    assert!(plans.len() >= 3);
    for plan in &plans[..3] {
        site.events = original.clone();
        let later = |event: &&mut Value| {
            event["type"] == "wms.order.placed" && text(&event["time"]) >= text(&plan["effective_date"])
        };
        for event in site.events.iter_mut().filter(later) {
            event["data"]["lines"] = json!([{"sku": "P00007", "quantity": 1}, {"sku": "A new one", "quantity": 1}]);
        }
        assert!(site.plans().contains(plan));
    }
}

#[test]
fn the_order_of_simultaneous_events_and_of_lines_changes_no_byte() {
    let mut site = simulated("--days 45");
    let expected = site.replay().stdout;
    site.events[..200].reverse();
    site.events
        .iter_mut()
        .filter_map(|event| event["data"].get_mut("lines")?.as_array_mut())
        .for_each(|lines| lines.reverse());
    assert!(expected.contains("plan.proposed") && site.replay().stdout == expected);
}

#[test]
fn every_plan_can_be_walked_pays_and_comes_best_payback_first() {
    let site = simulated("--days 120 --seed 2");
    let (mut floor, plans) = (Floor::counted_in(&site.events), site.plans());
    assert!(plans.len() >= 5);
    for plan in &plans {
        floor.carry_out(plan);
        let chains = list(&plan["chains"]);
        let paybacks: Vec<_> =
            chains.iter().map(|chain| number(&chain["saving_s"]) / number(&chain["cost_s"])).collect();
        assert!(paybacks.is_sorted_by(|a, b| a >= b) && paybacks.iter().all(|&payback| payback >= 1.0), "{paybacks:?}");
        assert_eq!(number(&plan["cost"]["seconds"]), 2000.0 + 100.0 * number(&plan["skus_moved"]));
        assert!(number(&plan["saving"]["seconds"]) > number(&plan["cost"]["seconds"]));
    }
}

#[test]
fn even_with_free_moves_no_sku_goes_back_and_forth_on_successive_days() {
    let mut site = Site::new("assumed", "");
    site.write("site.toml", &site.read("site.toml").replace("per_plan_s = 2000, per_move_s = 100", "per_plan_s = 0"));
    for day in 0..60 {
        site.work(1, |sku| usual((sku + day / 9) % SKUS) + ((7 * sku + 5 * day) % 13) as u32);
    }
    let (plans, mut last_moved) = (of_type(&site.replay().lines(), "plan.proposed"), BTreeMap::new());
    assert!(plans.len() >= 5);
    for plan in &plans {
        let day: jiff::civil::Date = text(&plan["effective_date"]).parse().unwrap();
        for step in list(&plan["moves"]).iter().filter(|step| step["to"] != "STAGING") {
            assert!(last_moved.insert(text(&step["sku"]), day).is_none_or(|last| (day - last).get_days() >= 3));
        }
    }
}

#[test]
fn totals_that_come_the_next_morning_serve_as_well_and_an_outage_is_still_noticed() {
    let mut site = Site::new("assumed", "");
    for day in 0..45 {
        site.day = day + 1;
        let lines: Vec<_> = (0..SKUS).map(|sku| json!({"sku": format!("S{sku}"), "picks": shifted(sku)})).collect();
        site.send("wms.demand.observed", json!({"date": date(day), "lines": lines}));
    }
    site.close();
    site.close();
    let reviews = site.published("review.completed");
    assert_eq!(
        [&reviews[21]["cause"], &reviews[45]["cause"], &reviews[46]["cause"]],
        ["pays", "does_not_pay", "silent_day"]
    );
    assert_eq!(number(&reviews[31]["track_record"]["arrived_s"]), 9.0 * 25_100.0);
    let report = site.run("backtest events.jsonl --config site.toml --warm-up-days 28 --json").ok().json();
    let rows = &report["tables"][0]["strategies"];
    assert_eq!(number(&rows[0]["picking_s"]) - number(&rows[4]["picking_s"]), 17.0 * 25_100.0);
}

#[test]
fn a_planning_system_that_forecasts_every_sku_is_followed() {
    let mut site = Site::new("assumed", "");
    site.work(60, usual);
    for sku in 0..SKUS {
        site.send(
            "wms.demand.forecast",
            json!({"sku": format!("S{sku}"), "from": date(60), "to": date(200), "picks_per_day": usual(sku)}),
        );
    }
    site.work(40, usual);
    site.send("wms.demand.forecast", json!({"sku": "S11", "from": date(102), "to": date(120), "picks_per_day": 500}));
    site.work(3, usual);
    assert_eq!(site.plans().iter().map(|plan| text(&plan["effective_date"])).collect::<Vec<_>>(), [date(102)]);
}
