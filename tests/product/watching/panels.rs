//! What panels show for given series, by Prometheus's own evaluation of their queries.

use serde_json::{Value, json};

use super::{DASHBOARDS, finish, read, tool};
use crate::support::site::Site;
use crate::support::{list, number, text};

const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

fn panels() -> Vec<Value> {
    DASHBOARDS
        .iter()
        .flat_map(|path| list(&serde_json::from_str::<Value>(&read(path)).unwrap()["panels"]).to_vec())
        .collect()
}

fn panel(title: &str) -> Value {
    panels().into_iter().find(|panel| panel["title"] == title).unwrap()
}

/// `series` have a sample a minute, and each of the panel's queries in turn must give the labels and value `shown`.
#[track_caller]
fn assert_shows(panel: &Value, series: &[(String, String)], minute: u32, shown: &[(String, f64)]) {
    assert_eq!(list(&panel["targets"]).len(), shown.len());
    let check = |(target, (labels, value)): (&Value, &(String, f64))| {
        let all = |query: String, variable: &&str| query.replace(variable, ".*");
        let query = ["$site", "$area", "$instance"].iter().fold(text(&target["expr"]).into(), all);
        json!({"expr": format!("round({query}, 0.125)"), "eval_time": format!("{minute}m"),
               "exp_samples": [{"labels": labels, "value": value}]})
    };
    let checks: Vec<Value> = list(&panel["targets"]).iter().zip(shown).map(check).collect();
    let series: Vec<Value> =
        series.iter().map(|(series, values)| json!({"series": series, "values": values})).collect();
    let folder = Site::empty();
    let test = json!({"tests": [{"interval": "1m", "input_series": series, "promql_expr_test": checks}]});
    folder.write("test.yml", &test.to_string());
    finish(tool(&["promtool", "test", "rules"]).arg(folder.path().join("test.yml"))).ok();
}

#[test]
fn the_ready_panel_says_yes_only_while_every_daemon_is_up_and_ready() {
    // Each is a daemon's `up` and `reslot_ready`.
    let [ready, stalled, dead, undiscovered] = [["1 1", "1 1"], ["1 1", "1 0"], ["1 0", "1 stale"], ["1 stale"; 2]];
    let cases: [(&[[&str; 2]], f64); 6] = [
        (&[ready], 1.0),
        (&[ready, ready], 1.0),
        (&[ready, stalled], 0.0),
        (&[ready, dead], 0.0),
        (&[dead], 0.0),
        (&[undiscovered], 0.0),
    ];
    for (daemons, shown) in cases {
        let mut series = vec![("up{job='other', instance='z'}".into(), "0 0".into())];
        for (instance, values) in daemons.iter().enumerate() {
            let names = ["up", "reslot_ready"].map(|name| format!("{name}{{job='reslot', instance='{instance}'}}"));
            series.extend(names.into_iter().zip(values.map(String::from)));
        }
        assert_shows(&panel("Ready"), &series, 1, &[("{}".into(), shown)]);
    }
}

#[test]
fn the_daily_panels_show_what_happened_this_morning() {
    // Grafana ends a query at the last multiple of its interval, which for `1d` is midnight.
    for panel in panels() {
        let mut owners = list(&panel["targets"]).iter().chain([&panel]);
        assert!(owners.all(|owner| owner["interval"].is_null()), "{} has an interval of its own", panel["title"]);
    }
    let (night, noon) = (26 * 60, 36 * 60);
    let rising = |series: &str, by: u32| (format!("reslot_{series}"), format!("0x{night} {by}x{noon}"));
    let plans = [rising("promised_saving_seconds_total", 7200), rising("plan_cost_seconds_total", 3600)];
    assert_shows(&panel("Proposed plans: saving and cost"), &plans, noon, &[("{}".into(), 2.0), ("{}".into(), -1.0)]);
    let reviews = [rising("reviews_total{cause='pays'}", 1)];
    assert_shows(&panel("Reviews by cause"), &reviews, noon, &[("{cause='pays'}".into(), 1.0)]);
}

#[test]
fn the_balance_panel_has_its_weekdays_in_order_and_colours_each_by_its_own_limit() {
    let panel = panel("Station balance by weekday");
    let limits = [0.05, 0.1, 0.2, 0.4, 0.8, 0.025, 0.0125];
    let series = |(day, limit): (&&str, f64)| {
        let gauge =
            |name: &str, value: f64| (format!("reslot_balance_{name}_ratio{{span='{day}'}}"), value.to_string());
        [gauge("deviation", 0.3), gauge("limit", limit)]
    };
    let series: Vec<_> = WEEKDAYS.iter().zip(limits).flat_map(series).collect();
    let shown = WEEKDAYS.iter().zip([6.0, 3.0, 1.5, 0.75, 0.375, 12.0, 24.0]);
    let shown: Vec<_> = shown.map(|(day, multiple)| (format!("{{span='{day}'}}"), multiple)).collect();
    assert_shows(&panel, &series, 0, &shown);

    let steps = &list(&panel["fieldConfig"]["defaults"]["thresholds"]["steps"])[1..];
    let colours: Vec<_> = steps.iter().map(|step| (text(&step["color"]), number(&step["value"]))).collect();
    assert_eq!(colours, [("orange", 1.0), ("red", 2.0)]);
}
