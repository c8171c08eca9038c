//! What operators and integrators see, held against the tools that they would use.

mod alerts;
mod contracts;
mod dashboards;
mod deployment;
mod machine;
mod metrics;
mod page;
mod panels;

use std::process::Command;

use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::Site;
use crate::support::{Ran, project, tool};

const DASHBOARDS: [&str; 2] = ["dashboards/slotting.json", "dashboards/pipeline.json"];

fn read(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    // Some tools tell their faults on stdout, and `Ran::ok` shows stderr.
    let stderr = if output.status.success() { stderr } else { stderr + &stdout };
    Ran { code: output.status.code().unwrap(), stdout, stderr }
}

/// A daemon for the site's `site.toml`, on a broker of its own.
fn serve(site: &Site) -> (Daemon, Broker) {
    let broker = Broker::start(1);
    configure(site.path(), &broker.settings());
    (Daemon::start(site.path()), broker)
}

/// The daemon's first log line names its address.
fn address(daemon: &Daemon) -> String {
    let started: serde_json::Value = serde_json::from_str(daemon.log().lines().next().unwrap()).unwrap();
    started["address"].as_str().unwrap().into()
}

/// Sends the site's `events.jsonl`, and waits until it is committed.
fn feed(site: &Site, daemon: &Daemon) {
    site.run("publish events.jsonl --config daemon.toml").ok();
    daemon.await_metric("reslot_events_total", "fate=\"applied\"", site.read("events.jsonl").lines().count());
}

/// The metrics that a text names.
fn metric_names(text: &str) -> std::collections::BTreeSet<String> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with("reslot_") || word.starts_with("process_")).map(String::from).collect()
}
