//! What only a real broker shows: limits, rights, open transactions and replicas.

mod cluster;
mod limits;
mod noida;
mod partitions;
mod recreated;
mod security;
mod stalls;

use crate::support::daemon::configure;
use crate::support::site::{Site, usual};

/// A site that has worked some days, with `daemon.toml` and `events.jsonl`.
pub fn small_site(settings: &str, days: i32) -> Site {
    let mut site = Site::new("assumed", "");
    site.work(days, usual);
    site.save();
    configure(site.path(), settings);
    site
}
