//! The metrics and routes of a daemon that has worked on every kind of area.

use super::Program;
use super::list::{Aspect, List};
use crate::released::{KINDS, configured, later_events, lines, recorded, unpacked_text};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::{self, of_type, text};

const ROUTES: [&str; 7] =
    ["/", "/area/aisles/floor", "/plan/ID", "/plan/ID/moves.csv", "/metrics", "/healthz", "/readyz"];

pub fn list(list: &mut List, program: &Program) {
    let (site, broker, later) = (configured(&KINDS), Broker::start(1), later_events());
    site.write("export.jsonl", &unpacked_text("export.jsonl"));
    program.stdout(site.path(), "replay export.jsonl --config site.toml --state reslot.db");
    configure(site.path(), &broker.settings());
    broker.produce("orders", &[], lines(&later));
    let daemon = Daemon::start_with(site.path(), |command| {
        *command = program.command(site.path(), "run --config daemon.toml");
        command
    });
    daemon.await_metric("reslot_events_total", "", later.len());
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
    let reviews = |kind: &str| of_type(support::list(&recorded(kind)["later"]["published"]), "review.completed").len();
    daemon.await_metric("reslot_reviews_total", "", KINDS.map(reviews).iter().sum());
    daemon.await_status("/readyz", 200);

    list_metrics(list, &daemon.get("/metrics").1);
    for route in ROUTES {
        let (status, body) = daemon.get(&route.replace("ID", text(&recorded("aisles")["plan_id"])));
        let part = format!("GET {route}");
        list.note(&part, Aspect::Gives, [format!("{status}{}", if body.contains("<html") { " html" } else { "" })]);
        if route.ends_with(".csv") {
            let columns = body.trim_start_matches('\u{feff}').lines().next().unwrap_or_default().split(',');
            list.note(&part, Aspect::Always, (1..).zip(columns).map(|(at, name)| format!("column {at} {name}")));
        }
    }
}

fn list_metrics(list: &mut List, page: &str) {
    let mut part = String::new();
    for line in page.lines() {
        if let Some((name, kind)) = line.strip_prefix("# TYPE ").and_then(|rest| rest.split_once(' ')) {
            part = format!("metric {name}");
            list.note(&part, Aspect::Gives, [kind]);
        } else if let Some((_, labels)) = line.split_once('{').filter(|_| !line.starts_with('#')) {
            list.note(&part, Aspect::Always, labels.split("\",").filter_map(|pair| pair.split('=').next()));
        }
    }
}

#[test]
fn a_metric_that_is_renamed_retyped_or_loses_a_label_is_a_break_and_a_new_one_is_none() {
    let page = "# TYPE plans_total counter\nplans_total{area=\"floor\",site=\"main\"} 1\n";
    for (old, new, is_break) in [
        ("plans_total", "plans", true),
        ("counter", "gauge", true),
        ("site=", "warehouse=", true),
        ("} 1\n", "} 1\n# TYPE ready gauge\nready 1\n", false),
    ] {
        let [mut then, mut now] = [List::default(), List::default()];
        list_metrics(&mut then, page);
        list_metrics(&mut now, &page.replace(old, new));
        assert_eq!(!now.breaks_of(&then).is_empty(), is_break, "{new}");
    }
}
