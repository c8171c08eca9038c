//! The backtest's figures, against a separate reckoning.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::support::floor::Floor;
use crate::support::site::{Site, date, shifted, usual};
use crate::support::{list, number, text};

fn row<'a>(table: &'a Value, strategy: &str) -> &'a Value {
    list(&table["strategies"]).iter().find(|row| row["strategy"] == strategy).unwrap()
}

#[test]
fn its_figures_equal_walking_the_published_plans_through_the_orders() {
    let mut site = Site::empty();
    site.run("simulate . --days 90 --skus 150 --lines-per-day 2000 --lines-per-order 50").ok();
    site.events = site.read("events.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let locations = site.read("locations.csv");
    let distances: BTreeMap<&str, f64> = locations
        .lines()
        .skip(1)
        .map(|line| line.split_once(',').map(|(id, m)| (id, m.parse().unwrap())).unwrap())
        .collect();
    let picking_s = |plans: &[Value]| {
        let (mut floor, mut plans, mut total_s) = (Floor::counted_in(&site.events), plans.iter().peekable(), 0.0);
        for order in site
            .events
            .iter()
            .filter(|event| event["type"] == "wms.order.placed" && text(&event["time"]) >= date(28).as_str())
        {
            while let Some(plan) = plans.next_if(|plan| text(&plan["effective_date"]) <= text(&order["time"])) {
                floor.carry_out(plan);
            }
            let skus: BTreeSet<_> = list(&order["data"]["lines"]).iter().map(|line| text(&line["sku"])).collect();
            total_s += skus.iter().map(|sku| 2.0 * distances[floor.at(sku)]).sum::<f64>();
        }
        total_s
    };

    let report = site.run("backtest events.jsonl --config site.toml --json").ok().json();
    let (table, plans) = (&report["tables"][0], site.plans());
    assert_eq!(number(&row(table, "never")["picking_s"]), picking_s(&[]));
    assert_eq!(number(&row(table, "reslot")["picking_s"]), picking_s(&plans));
    assert_eq!(
        number(&row(table, "reslot")["reslotting_s"]),
        plans.iter().map(|plan| number(&plan["cost"]["seconds"])).sum::<f64>()
    );
    assert!(number(&row(table, "reslot")["saved_percent"]) > 0.0);
}

#[test]
fn it_gives_the_papers_table_for_several_costs_in_one_run() {
    let mut site = Site::new("confirmed", "");
    site.work(42, usual);
    // What the real crew did is no part of any strategy.
    site.send("wms.inventory.moved", serde_json::json!({"sku": "S0", "from": "L0", "to": "L13", "quantity": 50}));
    site.work(42, shifted);
    site.save();
    let ran = site.run("backtest events.jsonl --config site.toml --cost 1000+10 --cost 9000000 --json").ok();
    assert!(ran.stderr.contains("backtest 8/8"));
    let report = ran.json();
    let (cheap, dear) = (&report["tables"][0], &report["tables"][1]);
    let best_day_s: f64 = (0..12).map(|sku| 2.0 * f64::from(usual(sku)) * (10.0 + 10.0 * sku as f64)).sum();
    assert_eq!(number(&row(cheap, "never")["total_s"]), 56.0 * best_day_s + 42.0 * 25_100.0);
    assert_eq!(number(&row(cheap, "hindsight")["total_s"]), 56.0 * best_day_s + 1000.0 + 6.0 * 10.0);
    assert_eq!(row(dear, "hindsight")["total_s"], row(dear, "never")["total_s"]);
    assert_eq!((number(&row(dear, "reslot")["plans"]), number(&row(dear, "monthly")["reslotting_s"])), (0.0, 9e6));

    let tables = site.run("backtest events.jsonl --config site.toml").ok().stdout;
    let names: Vec<_> = tables.lines().skip(4).filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["never", "weekly", "monthly", "quarterly", "reslot", "hindsight"]);
    assert!(site.run("backtest events.jsonl --config site.toml --warm-up-days 99").stderr.contains("nothing to score"));
}
