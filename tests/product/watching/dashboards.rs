//! The dashboards, against Grafana's schema and a real Prometheus that scrapes a real daemon.

use std::fs::File;
use std::process::Child;

use serde_json::Value;

use super::{DASHBOARDS, address, feed, finish, metric_names, read, serve, tool};
use crate::support::site::Site;
use crate::support::{eventually, list, text};

struct Prometheus {
    process: Child,
    url: String,
}

impl Prometheus {
    fn scraping(target: &str, site: &Site) -> Self {
        let example = read("deploy/prometheus/prometheus.yml");
        site.write("prometheus.yml", &example.replace("reslot:9464", target).replace("15s", "1s"));
        site.write("alerts.yml", &read("deploy/prometheus/alerts.yml"));
        let mut command = tool(&[
            "prometheus",
            "--web.listen-address=127.0.0.1:0",
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=series",
        ]);
        let log = File::create(site.path().join("prometheus.log")).unwrap();
        let mut prometheus =
            Self { process: command.current_dir(site.path()).stderr(log).spawn().unwrap(), url: String::new() };
        let port = || {
            Some(site.read("prometheus.log").split("\"Listening on\" address=").nth(1)?.split_once('\n')?.0.to_owned())
        };
        assert!(eventually(|| port().is_some()), "{}", site.read("prometheus.log"));
        prometheus.url = format!("http://{}", port().unwrap());
        prometheus
    }

    /// The series that an instant query finds, if it runs.
    fn query(&self, expression: &str) -> Vec<Value> {
        let answer = finish(&mut tool(&["promtool", "query", "instant", "--format=json", "--", &self.url, expression]));
        serde_json::from_str(&answer.stdout).unwrap_or_default()
    }

    fn has_data(&self, expression: &str) -> bool {
        let series = self.query(expression);
        !series.is_empty() && series.iter().all(|series| text(&series["value"][1]).parse::<f64>().unwrap().is_finite())
    }
}

impl Drop for Prometheus {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn every_panel_and_variable_finds_data_in_a_prometheus_that_scrapes_the_daemon() {
    let site = Site::empty();
    site.run("simulate . --preset grocery --days 45").ok();
    let (daemon, broker) = serve(&site);
    let instance = address(&daemon);
    let prometheus = Prometheus::scraping(&instance, &site);
    // A rate needs a sample from before the events.
    assert!(eventually(|| prometheus.has_data("up == 1")));
    broker.produce("orders", &[], "not an event\n");
    feed(&site, &daemon);
    let events = site.read("events.jsonl").lines().count();
    assert!(eventually(|| prometheus.has_data(&format!("sum(reslot_events_total{{fate='applied'}}) == {events}"))));

    let filled = |query: &str, [site, area, instance]: [&str; 3]| {
        let chosen = query.replace("$site", site).replace("$area", area).replace("$instance", instance);
        ["$__rate_interval", "$__interval", "$__range"].iter().fold(chosen, |query, range| query.replace(range, "10m"))
    };
    let mut queries = 0;
    for dashboard in DASHBOARDS.map(|path| serde_json::from_str::<Value>(&read(path)).unwrap()) {
        let variables = list(&dashboard["templating"]["list"]);
        assert!(["datasource", "site", "area"].iter().all(|name| variables.iter().any(|it| it["name"] == *name)));
        for variable in variables.iter().filter(|variable| variable["type"] == "query") {
            let arguments = text(&variable["query"]).strip_prefix("label_values(").unwrap().trim_end_matches(')');
            let (series, label) = arguments.rsplit_once(", ").unwrap();
            assert!(prometheus.query(&filled(series, [".*"; 3]))[0]["metric"][label].is_string(), "{variable}");
        }
        for panel in list(&dashboard["panels"]) {
            assert_eq!(panel["datasource"]["uid"], "${datasource}");
            for query in list(&panel["targets"]).iter().map(|target| text(&target["expr"])) {
                for choice in [[".*"; 3], ["main", "loop", &instance]] {
                    assert!(
                        prometheus.has_data(&filled(query, choice)),
                        "{}: {}",
                        panel["title"],
                        filled(query, choice)
                    );
                }
                queries += 1;
            }
        }
    }
    assert!(queries > 20 && !prometheus.has_data("reslot_misspelt"));
    for name in metric_names(&read("deploy/prometheus/alerts.yml")) {
        assert!(prometheus.has_data(&name), "an alert rests on {name}, which the daemon lacks");
    }

    let pipeline: Value = serde_json::from_str(&read(DASHBOARDS[1])).unwrap();
    let ready = filled(text(&pipeline["panels"][0]["targets"][0]["expr"]), [".*"; 3]);
    assert!(eventually(|| prometheus.has_data(&format!("({ready}) == 1"))));
    drop(daemon);
    assert!(eventually(|| prometheus.has_data(&format!("({ready}) == 0"))), "a dead daemon shows as ready");
}

#[test]
fn the_dashboards_fit_grafanas_schema() {
    finish(tool(&["node", "tests/tools/grafana.cjs"]).args(DASHBOARDS)).ok();
    let elsewhere = Site::empty();
    elsewhere.write("misspelt.json", &read(DASHBOARDS[0]).replacen("gridPos", "gridPosition", 1));
    let misspelt = finish(tool(&["node", "tests/tools/grafana.cjs"]).arg(elsewhere.path().join("misspelt.json")));
    assert!(misspelt.code == 1 && misspelt.stderr.contains("gridPosition"), "{}", misspelt.stderr);
}
