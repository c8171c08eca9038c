//! A daemon with a year behind it.

use std::process::Stdio;
use std::time::Instant;

use anyhow::Result;

use crate::drain::{publish, wait_for_events, wait_until};
use crate::rig::broker::Broker;
use crate::rig::daemon::{Daemon, configure};
use crate::site::{RUNS, simulate, split_log};
use crate::support::{measure, peak_so_far_mb, reslot, table};

/// A replay loads the year. A daemon then works through four more weeks, and so takes a snapshot, and is killed.
pub fn after_a_year() -> Result<()> {
    table(
        "A year of 5,000 SKUs and 10,000 order lines a day",
        "site | loading the year | its peak memory | the daemon's peak memory | slowest restart after SIGKILL",
    );
    for preset in ["aisles", "grocery"] {
        let (site, broker) =
            (simulate(&format!("--preset {preset} --days 395 --skus 5000 --lines-per-day 10000"))?, Broker::start(1));
        let site = site.path();
        split_log(site, "2027-01-05")?;
        let mut replay = reslot("replay", "start.jsonl --config site.toml --state reslot.db");
        let (loading_s, loading_mb) = measure(replay.current_dir(site).stdout(Stdio::null()))?;

        configure(site, &broker.settings());
        let events = publish(site, "rest.jsonl")?;
        let mut daemon = Daemon::start(site);
        wait_for_events(&daemon, events)?;
        let (daemon_mb, mut restart_s) = (peak_so_far_mb(daemon.id()), 0.0_f64);
        for _ in 0..RUNS {
            drop(daemon);
            let began = Instant::now();
            daemon = Daemon::start(site);
            wait_until(&daemon, || daemon.get("/readyz").0 == 200)?;
            restart_s = restart_s.max(began.elapsed().as_secs_f64());
        }
        let [loading_mb, daemon_mb] = [loading_mb, daemon_mb].map(|mb| mb.unwrap_or(f64::NAN));
        println!("| {preset} | {loading_s:.1} s | {loading_mb:.0} MB | {daemon_mb:.0} MB | {restart_s:.2} s |");
    }
    Ok(())
}
