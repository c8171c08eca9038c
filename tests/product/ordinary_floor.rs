//! Snapshots, roles, sold-out SKUs and history that comes late.

use serde_json::{Value, json};

use crate::support::site::{SKUS, Site, date, shifted, steps, usual};
use crate::support::{lines, list};

/// Each line of `reslot stock` that is about these SKUs, as "S1 L1 50".
fn listed(site: &Site, skus: &[&str]) -> Vec<String> {
    site.save();
    site.run("replay events.jsonl --config site.toml --state reslot.db --strict").ok();
    let lines = site.run("stock --config site.toml --json").ok().lines();
    let wanted = lines.iter().filter(|line| skus.iter().any(|sku| line["sku"] == *sku));
    wanted.map(|line| format!("{} {} {}", line["sku"], line["location"], line["quantity"]).replace('"', "")).collect()
}

fn all_steps(site: &Site) -> Vec<String> {
    site.plans().iter().flat_map(steps).collect()
}

#[test]
fn a_snapshot_says_all_that_its_bins_hold_whatever_older_news_comes_after_it() {
    let mut site = Site::new("confirmed", "");
    site.count("pallet", "DOCK", 9);
    site.count("wax", "L0", 3);
    site.send("wms.inventory.moved", json!({"sku": "S2", "from": "L2", "to": "L1", "quantity": 10}));
    let line = |sku: &str, quantity: u32| json!({"sku": sku, "quantity": quantity});
    let bins = [("L0", vec![]), ("L1", vec![line("S1", 4), line("glue", 1), line("glue", 2)]), ("DOCK", vec![])];
    let locations = bins.map(|(location, lines)| json!({"location": location, "lines": lines}));
    site.send("wms.inventory.snapshot", json!({"locations": locations}));
    let (skus, expected) = (["S0", "S1", "S2", "glue", "pallet", "wax"], ["S1 L1 4", "S2 L2 40", "glue L1 3"]);
    for _ in 0..4 {
        assert_eq!(listed(&site, &skus), expected);
        std::fs::remove_file(site.path().join("reslot.db")).unwrap();
        site.events[SKUS..].rotate_right(1);
    }
}

#[test]
fn what_remains_after_a_move_is_taken_at_its_word() {
    let mut site = Site::new("confirmed", "");
    site.send("wms.inventory.moved", json!({"sku": "S0", "from": "L0", "to": "L12", "quantity": 7, "remaining": 0}));
    site.send("wms.inventory.moved", json!({"sku": "S1", "from": "L1", "to": "L13", "quantity": 50, "remaining": 8}));
    assert_eq!(listed(&site, &["S0", "S1"]), ["S0 L12 7", "S1 L1 8", "S1 L13 50"]);
}

#[test]
fn a_complete_stock_list_puts_the_records_right_but_asks_before_it_clears_the_floor() {
    let mut site = Site::new("confirmed", "");
    site.count("pallet", "DOCK", 9);
    listed(&site, &[]);
    let rows = |count: usize| String::from_iter((1..count).map(|sku| format!("S{sku},L{sku},{sku}\n")));
    let import = format!("import stock stock.csv --complete --at {} --config site.toml", date(1));
    for (file, refusal) in
        [(rows(5), "would empty 9 of the 13 locations"), (rows(SKUS) + "S0,L0,many\n", "1 row cannot be read")]
    {
        site.write("stock.csv", &format!("sku,location,quantity\n{file}"));
        let ran = site.run(&import);
        assert!(ran.stdout.is_empty() && ran.stderr.contains(refusal), "{}", ran.stderr);
    }
    site.write("stock.csv", &format!("sku,location,quantity\n{}", rows(5)));
    site.run(&format!("{import} --allow-emptying")).ok();
    site.write("stock.csv", &format!("sku,location,quantity\n{}=new,L13,2\n", rows(SKUS)));
    site.events.extend(site.run(&import).ok().lines());
    assert_eq!(listed(&site, &["S0", "S3", "pallet", "=new"]), ["=new L13 2", "S3 L3 3"]);
    let csv = site.run("stock --config site.toml --csv").ok().stdout;
    assert_eq!(csv.lines().nth(1), Some("main,'=new,L13,2,2,2026-01-06T00:00:00Z,"));
}

fn with_reserve() -> Site {
    let site = Site::new("confirmed", "");
    let rows = String::from_iter((0..14).map(|at| format!("L{at},{},pick\n", 10 * at + 10)));
    site.write("locations.csv", &format!("id,distance_m,role\n{rows}R1,1,Reserve\nR2,2,reserve\nX,900,bulk\n"));
    site
}

#[test]
fn a_reserve_bin_is_no_face_and_no_target_and_a_sku_that_stands_only_there_is_noted() {
    let mut site = with_reserve();
    site.count("S11", "R1", 5000);
    site.send("wms.inventory.moved", json!({"sku": "S5", "from": "L5", "to": "R1"}));
    site.send("wms.location.updated", json!({"location": "R2", "blocked": true}));
    site.work(21, shifted);
    let moves = all_steps(&site);
    assert!(moves.iter().any(|step| step.starts_with("S11 ") && step.ends_with(">L0")), "{moves:?}");
    assert!(moves.iter().all(|step| !step.contains('R')), "{moves:?}");
    let notes = site.last("review.completed")["notes"].to_string();
    assert!(notes.contains(r#"SKU \"S5\" had 490 picks in two weeks, and stands only in reserve"#), "{notes}");
    let checked = site.run("check --config site.toml").ok().stdout;
    assert!(checked.contains("17 locations, 2 in reserve") && checked.contains(r#"the role "bulk""#), "{checked}");
}

#[test]
fn the_backtest_walks_to_the_nearer_face_in_either_order_of_the_counts() {
    for order in [["L12", "L0"], ["L0", "L12"]] {
        let mut site = with_reserve();
        site.events.clear();
        order.into_iter().chain(["R1"]).for_each(|location| site.count("S0", location, 500));
        site.work(10, usual);
        site.save();
        let report = site.run("backtest events.jsonl --config site.toml --json --warm-up-days 5").ok().json();
        let never = list(&report["tables"][0]["strategies"]).iter().find(|row| row["strategy"] == "never").unwrap();
        assert_eq!(never["picking_s"], 5.0 * 60.0 * 2.0 * 10.0);
    }
}

#[test]
fn no_plan_carries_a_sold_out_sku_and_its_bin_is_free_only_once_its_orders_have_stopped() {
    let mut site = Site::new("confirmed", "");
    ["S0", "S11"].into_iter().for_each(|sku| site.count(sku, &sku.replace('S', "L"), 0));
    site.work(14, |sku| if sku == 0 { 0 } else { shifted(sku) });
    assert_eq!(listed(&site, &["S0", "S11"]), ["S0 L0 0", "S11 L11 0"]);
    site.work(7, |sku| if sku == 0 { 0 } else { shifted(sku) });
    assert_eq!(listed(&site, &["S0", "S11"]), ["S11 L11 0"]);
    let moves = all_steps(&site);
    assert!(moves.contains(&"S10 L10>L0".into()) && moves.iter().all(|step| !step.contains("11")), "{moves:?}");
}

#[test]
fn days_that_an_empty_shelf_cut_short_do_not_lower_the_forecast() {
    let is_moved_back = |runs_out: bool| {
        let mut site = Site::new("confirmed", "");
        site.work(21, usual);
        for _ in 0..10 {
            [0, 50].into_iter().filter(|_| runs_out).for_each(|units| site.count("S0", "L0", units));
            site.work(1, |sku| if sku == 0 { 3 } else { usual(sku) });
        }
        all_steps(&site).iter().any(|step| step.starts_with("S0 "))
    };
    assert_eq!([is_moved_back(false), is_moved_back(true)], [true, false]);
}

#[test]
fn history_and_old_counts_may_follow_one_live_order() {
    let mut site = Site::new("confirmed", "");
    let counts: Vec<Value> = site.events.drain(..).collect();
    site.work(40, usual);
    site.send("wms.order.placed", json!({"order_id": "live", "lines": [{"sku": "S0", "quantity": 1}]}));
    site.events.rotate_right(1);
    site.events.extend(counts.into_iter().map(|mut count| {
        count["source"] = json!("stock list");
        count
    }));
    site.write("events.jsonl", &lines(&site.events));
    let ran = site.run("replay events.jsonl --config site.toml --strict").ok();
    assert_eq!(ran.stderr, "");
    assert!(!ran.stdout.contains("silent_day"));
}

#[test]
fn the_moves_of_an_assumed_plan_count_once_a_snapshot_has_put_its_stock_back() {
    let mut site = Site::new("assumed", "");
    site.work(21, shifted);
    let plan = site.last("plan.proposed");
    let bins =
        [0, 11].map(|at| json!({"location": format!("L{at}"), "lines": [{"sku": format!("S{at}"), "quantity": 50}]}));
    site.send("wms.inventory.snapshot", json!({"locations": bins}));
    for step in list(&plan["moves"]) {
        let (sku, from, to) = (&step["sku"], &step["from"], &step["to"]);
        site.send(
            "wms.inventory.moved",
            json!({"sku": sku, "from": from, "to": to, "remaining": 0, "plan_id": plan["plan_id"]}),
        );
    }
    assert_eq!(listed(&site, &["S0", "S1", "S11"]), ["S0 L11 50", "S1 L10 50", "S11 L0 50"]);
}
