//! Many small sites in one configuration and one log.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::broker::Broker;
use crate::support::daemon::configure;
use crate::support::site::{Site, shifted, usual};
use crate::support::{eventually, text};

/// Each site's events in order.
pub type Output = BTreeMap<String, Vec<String>>;

pub struct Sites {
    pub site: Site,
    /// What a replay publishes.
    pub expected: Output,
}

pub fn by_site<'a>(lines: impl Iterator<Item = &'a str>) -> Output {
    let mut output = Output::new();
    for line in lines {
        output.entry(text(&serde_json::from_str::<Value>(line).unwrap()["site"]).into()).or_default().push(line.into());
    }
    output
}

impl Sites {
    /// Each site's demand flips back and forth, on days of its own.
    pub fn new(count: i32, days: i32) -> Self {
        let (mut all, mut settings) = (Site::new("assumed", "min_history_days = 7\nwindow_days = 21"), String::new());
        all.events.clear();
        for number in 0..count {
            let (mut site, id) = (Site::new("assumed", ""), format!("site-{number}"));
            (0..days).for_each(|day| site.work(1, if (day + number) / 20 % 2 == 0 { shifted } else { usual }));
            for mut event in std::mem::take(&mut site.events) {
                (event["site"], event["source"]) = (id.clone().into(), id.clone().into());
                all.events.push(event);
            }
            settings += &all.read("site.toml").replace("'main'", &format!("'{id}'"));
        }
        all.events.sort_by_key(|event| ["time", "source", "id"].map(|name| text(&event[name]).to_owned()));
        all.write("site.toml", &settings);
        let expected = by_site(all.replay().stdout.lines());
        assert!(expected.values().all(|events| events.iter().any(|event| event.contains("plan.proposed"))));
        Self { site: all, expected }
    }

    /// A folder for one daemon, with its own store.
    pub fn machine(&self, settings: &str) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        for name in ["site.toml", "locations.csv"] {
            std::fs::copy(self.site.path().join(name), folder.path().join(name)).unwrap();
        }
        configure(folder.path(), settings);
        folder
    }

    /// Sends one of so many parts of the log, keyed by site and partitioned as by a Java producer.
    pub fn produce(&self, broker: &Broker, part: usize, parts: usize) {
        let events = &self.site.events;
        let events = &events[events.len() * part / parts..events.len() * (part + 1) / parts];
        let lines: String = events.iter().map(|event| format!("{}\t{event}\n", text(&event["site"]))).collect();
        broker.produce("orders", &["-K", "\t", "-X", "partitioner=murmur2_random"], lines);
    }

    /// The committed output must be a replay's, without even a repeat.
    #[track_caller]
    pub fn assert_published_once(&self, broker: &Broker, logs: impl Fn() -> String) {
        let (count, mut lines) = (self.expected.values().map(Vec::len).sum::<usize>(), Vec::new());
        let is_complete = eventually(|| {
            lines = broker.consume("plans", "%s");
            lines.len() >= count
        });
        assert!(is_complete, "{} of {count} events\n{}", lines.len(), logs());
        self.assert_is_replays(lines.iter());
    }

    /// A daemon alone may repeat an event, to the byte. Returns how often it did.
    #[track_caller]
    pub fn assert_published_with_repeats(&self, broker: &Broker, topic: &str) -> usize {
        let (count, mut lines) = (self.expected.values().map(Vec::len).sum::<usize>(), Vec::new());
        eventually(|| {
            lines = broker.consume(topic, "%s");
            IndexSet::<&String>::from_iter(&lines).len() >= count
        });
        self.assert_is_replays(IndexSet::<&String>::from_iter(&lines).into_iter());
        lines.len() - count
    }

    #[track_caller]
    fn assert_is_replays<'a>(&self, lines: impl Iterator<Item = &'a String>) {
        let found = by_site(lines.map(String::as_str));
        for (site, expected) in &self.expected {
            let found = found.get(site).map_or(&[][..], Vec::as_slice);
            (0..found.len().max(expected.len())).for_each(|at| assert_eq!(found.get(at), expected.get(at)));
        }
        assert_eq!(found.len(), self.expected.len());
    }
}
