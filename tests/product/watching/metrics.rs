//! What /metrics says, against the published events and the manual.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::process::Command;

use serde_json::{Value, json};

use super::{feed, finish, read, serve, tool};
use crate::support::daemon::Daemon;
use crate::support::site::{Site, date, shifted};
use crate::support::{eventually, number, of_type};

#[test]
fn the_metrics_pass_promtool_are_documented_and_name_no_sku_location_or_plan() {
    let site = Site::empty();
    site.run("simulate . --preset grocery --days 45").ok();
    let (daemon, _broker) = serve(&site);
    feed(&site, &daemon);
    let page = daemon.get("/metrics").1;
    site.write("metrics.txt", &page);
    finish(tool(&["promtool", "check", "metrics"]).stdin(File::open(site.path().join("metrics.txt")).unwrap())).ok();

    assert!(page.contains(r#"reslot_commit_duration_seconds_bucket{le="0.01"}"#));

    let served = page.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let manual = read("docs/monitoring.md");
    let documented = |(heading, prefix): (&str, &'static str)| {
        let table = manual.split(heading).nth(1).unwrap().split("\n## ").next().unwrap();
        let names = table.lines().filter_map(|line| line.strip_prefix("| `")?.split("` |").next());
        names.flat_map(|names| names.split("`, `")).map(move |name| format!("{prefix}{name}"))
    };
    let documented = [("## Metrics", "reslot_"), ("## The process", "")].into_iter().flat_map(documented);
    assert_eq!(served.map(String::from).collect::<BTreeSet<String>>(), documented.collect());

    let pairs = page
        .lines()
        .filter_map(|line| line.split_once('{')?.1.split_once('}'))
        .flat_map(|(labels, _)| labels.split(','));
    let labels: BTreeSet<&str> = pairs.map(|pair| pair.split('=').next().unwrap()).collect();
    let bounded =
        "area cause destination fate le outcome partition purpose site span stage station topic type version weekday";
    assert_eq!(labels, bounded.split(' ').collect());
}

#[test]
fn the_gauges_follow_the_last_review_and_the_open_plan_also_after_a_restart() {
    let mut site = Site::new("confirmed", "");
    site.work(21, shifted);
    let published = site.replay().lines();
    let (review, plan) =
        (of_type(&published, "review.completed").pop().unwrap(), of_type(&published, "plan.proposed").remove(0));
    let assert_gauges = |daemon: &Daemon| {
        daemon.await_metric("reslot_open_moves", "stage=\"proposed\"", 6);
        let metric = |name: &str| daemon.metric(&format!("reslot_{name}"), "");
        assert_eq!(metric("payoff_saving_seconds"), review["programme"]["now_saving_s"].as_f64());
        assert_eq!(metric("payoff_cost_seconds"), Some(number(&review["programme"]["now_cost_s"])));
        assert_eq!(metric("forecast_error_ratio"), Some(number(&review["forecast_error"])));
        assert_eq!(metric("solver_gap_ratio"), Some(number(&plan["gap"])));
        assert!(metric("store_size_bytes").unwrap() > 10_000.0 && eventually(|| metric("ready") == Some(1.0)));
    };
    let (daemon, _broker) = serve(&site);
    feed(&site, &daemon);
    assert_gauges(&daemon);
    assert_eq!(daemon.metric("reslot_reviews_total", "cause=\"short_history\""), Some(20.0));
    assert_eq!(daemon.metric("reslot_reviews_total", "cause=\"no_layout\""), Some(0.0));
    assert_eq!(daemon.metric("reslot_plan_cost_seconds_total", ""), Some(2600.0));
    daemon.stop();
    assert_gauges(&Daemon::start(site.path()));
}

#[test]
fn every_counter_is_there_at_zero_before_its_first_count_whatever_a_records_fate() {
    let mut site = Site::new("assumed", "");
    site.work(23, shifted);
    site.save();
    let (daemon, broker) = serve(&site);
    let counters = || -> BTreeMap<String, f64> {
        let page = daemon.get("/metrics").1;
        let series = page.lines().filter(|line| line.starts_with("reslot_")).filter_map(|line| line.rsplit_once(' '));
        let counters = series.filter(|(name, _)| ["_total", "_count", "_sum"].iter().any(|end| name.contains(end)));
        counters.map(|(name, value)| (name.into(), value.parse().unwrap())).collect()
    };
    let before = counters();
    feed(&site, &daemon);

    let count = |id: &str, changes: Value| {
        let mut event = site.events[0].clone();
        event["id"] = id.into();
        event.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        format!("main|{event}\n")
    };
    let records = [
        format!("main|{}\nmain|\nmain|not an event\n", site.events[0]),
        count("old", json!({"time": "2020-01-01T00:00:00Z"})),
        count("overtaken", json!({"time": format!("{}T00:00:00Z", date(0))})),
        count("unknown", json!({"type": "wms.invented"})),
        count("elsewhere", json!({"site": "north"})),
        count("refused", json!({"type": "wms.location.updated", "data": {"location": "none", "blocked": true}})),
    ];
    broker.produce("orders", &["-K|", "-Z"], records.concat());
    let fates = ["duplicate", "tombstone", "too_old", "outdated", "unknown_type"].map(|fate| (fate, 1));
    for (fate, records) in fates.into_iter().chain([("dead_letter", 3)]) {
        daemon.await_metric("reslot_events_total", &format!("fate=\"{fate}\""), records);
    }
    // The daemon's start is a commit too.
    for name in counters().keys().filter(|name| !name.contains("commit_duration")) {
        assert_eq!(before.get(name), Some(&0.0), "{name}");
    }
}

#[test]
fn the_process_metrics_give_its_own_start_limit_and_use() {
    let now = || jiff::Timestamp::now().as_duration().as_secs_f64();
    let (site, before) = (Site::new("confirmed", ""), now());
    let (daemon, _broker) = serve(&site);
    let metric = |name: &str| daemon.metric(&format!("process_{name}"), "").unwrap();
    assert!((before..now()).contains(&metric("start_time_seconds")));
    finish(Command::new("prlimit").args(["--nofile=777:", "--pid", &daemon.id().to_string()])).ok();
    assert_eq!(metric("max_fds"), 777.0);
    assert!((4.0..777.0).contains(&metric("open_fds")) && metric("resident_memory_bytes") > 1e6);
}

#[test]
fn a_loops_balance_is_shown_against_its_own_limits_by_weekday_or_over_the_week() {
    let site = Site::empty();
    site.run("simulate . --preset grocery --days 10").ok();
    let simulated = site.read("site.toml");
    let serve_with = |rule: &str| {
        site.write("site.toml", &simulated.replace("max_deviation = 0.05", rule));
        serve(&site)
    };
    let (daemon, _broker) = serve_with("max_deviation = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]");
    feed(&site, &daemon);
    daemon.stop();

    // A daemon that has nothing to read keeps its gauges still.
    let daemon = Daemon::start(site.path());
    assert!(eventually(|| daemon.metric("reslot_balance_limit_ratio", "Sunday") == Some(0.7)));
    assert_eq!(daemon.metric("reslot_balance_limit_ratio", "Tuesday"), Some(0.2));
    let deviation = daemon.metric("reslot_balance_deviation_ratio", "Tuesday");
    assert!(deviation > Some(0.0) && deviation == daemon.metric("reslot_station_deviation_ratio", "Tuesday"));
    daemon.stop();

    let (daemon, _broker) = serve_with("max_deviation = 0.25, balance = 'average'");
    assert!(eventually(|| daemon.metric("reslot_balance_limit_ratio", "") == Some(0.25)), "{}", daemon.log());
    let station_picks = |station: u32| daemon.metric("reslot_station_picks", &format!("station=\"{station}\""));
    let weeks: Vec<f64> = (0..100).filter_map(station_picks).collect();
    let mean = weeks.iter().sum::<f64>() / weeks.len() as f64;
    let furthest = weeks.iter().map(|picks| (picks / mean - 1.0).abs()).fold(0.0, f64::max);
    let shown = daemon.metric("reslot_balance_deviation_ratio", "span=\"week\"").unwrap();
    assert!(furthest > 0.0 && (shown - furthest).abs() < 1e-9, "{shown} is not {furthest}");
}

#[test]
fn contradictions_and_begun_chains_are_counted() {
    let mut site = Site::new("confirmed", "approval = false");
    site.work(21, shifted);
    let plan = site.last("plan.proposed");
    site.confirm(&plan, &plan["moves"][0]);
    site.send("wms.inventory.moved", json!({"sku": "S5", "from": "L12", "to": "L13", "quantity": 1}));
    site.save();
    let (daemon, _broker) = serve(&site);
    feed(&site, &daemon);
    daemon.await_metric("reslot_begun_chains", "area=\"floor\"", 1);
    daemon.await_metric("reslot_stock_contradictions", "area=\"floor\"", 1);
}
