//! What /metrics says, against the published events and the manual.

use std::collections::BTreeSet;
use std::fs::File;

use super::{feed, finish, read, serve, tool};
use crate::support::daemon::Daemon;
use crate::support::site::{Site, shifted};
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

    let served: BTreeSet<&str> =
        page.lines().filter_map(|line| line.strip_prefix("# TYPE reslot_")?.split(' ').next()).collect();
    let manual = read("docs/monitoring.md");
    let table = manual.split("## Metrics").nth(1).unwrap().split("\n## ").next().unwrap();
    let names = table.lines().filter_map(|line| line.strip_prefix("| `")?.split("` |").next());
    assert_eq!(served, names.flat_map(|names| names.split("`, `")).collect());

    let pairs = page
        .lines()
        .filter_map(|line| line.split_once('{')?.1.split_once('}'))
        .flat_map(|(labels, _)| labels.split(','));
    let labels: BTreeSet<&str> = pairs.map(|pair| pair.split('=').next().unwrap()).collect();
    let bounded =
        "area cause destination fate le outcome partition purpose site stage station topic type version weekday";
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
