//! Nothing is lost, and every decision can be reproduced.

mod audit;
mod broker_errors;
mod explain;
mod export;
mod forger;
pub mod group;
mod group_faults;
mod ids;
mod kills;
mod pitfalls;
pub mod sites;
mod store;
mod topics;
mod unreadable;

use std::path::Path;

use rusqlite::Connection;

use crate::support::lines;
use crate::support::site::{Site, shifted, usual};

/// Seventy days with a plan, its reversal and a third, in `reslot.db`, and what they published.
fn stored(settings: &str) -> (Site, String) {
    let mut site = Site::new("assumed", settings);
    site.work(25, shifted);
    site.work(25, usual);
    site.work(20, shifted);
    let output = store(&site);
    assert!(output.matches("plan.proposed").count() >= 2);
    (site, output)
}

/// Replays the site's events into its store, and returns what that added to the output.
fn store(site: &Site) -> String {
    site.save();
    site.run("replay events.jsonl --config site.toml --state reslot.db").ok().stdout
}

fn database(folder: &Path) -> Connection {
    Connection::open(folder.join("reslot.db")).unwrap()
}

/// A number from the environment, by which a test takes its long form.
fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |number| number.parse().expect(name))
}
