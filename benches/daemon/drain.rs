//! The daemon beside kcat, each reading the same backlog.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};

use crate::ingest::{SITES, three_million_lines};
use crate::rig::broker::Broker;
use crate::rig::daemon::{Daemon, configure};
use crate::site::RUNS;
use crate::support::{measure, reslot, table};

/// Without these kcat sleeps while its queue is full, and again at the end, which would flatter the daemon.
const KCAT_AT_ITS_BEST: [&str; 3] =
    ["queued.min.messages=10000000", "queued.max.messages.kbytes=1000000", "fetch.wait.max.ms=10"];

/// Sends a log to the topics of `daemon.toml`, and returns the number of its events.
pub fn publish(site: &Path, log: &str) -> Result<usize> {
    measure(reslot("publish", &format!("{log} --config daemon.toml")).current_dir(site).stderr(Stdio::null()))?;
    Ok(fs::read_to_string(site.join(log))?.lines().count())
}

/// Looks often enough for a time to be taken.
pub fn wait_until(daemon: &Daemon, holds: impl Fn() -> bool) -> Result<()> {
    let began = Instant::now();
    while !holds() {
        ensure!(began.elapsed() < Duration::from_secs(300), "the daemon is stuck:\n{}", daemon.log());
        std::thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}

/// Events are counted once they are committed.
pub fn wait_for_events(daemon: &Daemon, events: usize) -> Result<()> {
    wait_until(daemon, || daemon.metric("reslot_events_total", "applied") == Some(events as f64))
}

/// The next run should not inherit what the broker has still to do after the last.
fn wait_for_idle_cores() -> Result<()> {
    let busy_ticks = || -> Result<u64> {
        let all_cores = fs::read_to_string("/proc/stat")?;
        Ok(all_cores.split_whitespace().skip(1).take(3).map(str::parse::<u64>).sum::<Result<u64, _>>()?)
    };
    for _ in 0..60 {
        let before = busy_ticks()?;
        std::thread::sleep(Duration::from_millis(1200));
        if busy_ticks()? - before < 15 {
            return Ok(());
        }
    }
    bail!("the cores stay busy; end whatever else is running")
}

/// One kcat for each topic, all at once.
fn kcat_s(broker: &Broker) -> Result<f64> {
    wait_for_idle_cores()?;
    let began = Instant::now();
    let readers = ["orders", "demand", "inventory"].map(|topic| {
        let mut kcat = Command::new("kcat");
        kcat.args(["-C", "-e", "-q", "-b", &broker.address, "-t", &broker.topic(topic)]);
        kcat.args(KCAT_AT_ITS_BEST.iter().flat_map(|setting| ["-X", setting])).stdout(Stdio::null()).spawn()
    });
    for reader in readers {
        ensure!(reader?.wait()?.success(), "kcat failed");
    }
    Ok(began.elapsed().as_secs_f64())
}

/// From the start of a new daemon to its commit of the last event.
fn daemon_s(site: &Path, broker: &Broker, clock: &str, events: usize) -> Result<f64> {
    let home = tempfile::tempdir()?;
    fs::copy(site.join("locations.csv"), home.path().join("locations.csv"))?;
    let settings = fs::read_to_string(site.join("site.toml"))?;
    fs::write(home.path().join("site.toml"), settings.replace("clock = \"events\"", &format!("clock = '{clock}'")))?;
    configure(home.path(), &broker.settings());
    wait_for_idle_cores()?;
    let began = Instant::now();
    wait_for_events(&Daemon::start(home.path()), events)?;
    Ok(began.elapsed().as_secs_f64())
}

pub fn beside_kcat() -> Result<()> {
    table("Draining 3 million lines beside kcat", "SKUs | days | clock | kcat | daemon | share of kcat's rate");
    for size @ [skus, days, _] in [SITES[0], SITES[3]] {
        let (site, broker) = (three_million_lines(size)?, Broker::start(1));
        configure(site.path(), &broker.settings());
        let events = publish(site.path(), "events.jsonl")?;
        for clock in ["wall", "events"] {
            let (mut kcat, mut daemon) = (f64::INFINITY, f64::INFINITY);
            for _ in 0..RUNS {
                kcat = kcat.min(kcat_s(&broker)?);
                daemon = daemon.min(daemon_s(site.path(), &broker, clock, events)?);
            }
            println!("| {skus} | {days} | `{clock}` | {kcat:.2} s | {daemon:.2} s | {:.0}% |", 100.0 * kcat / daemon);
        }
    }
    Ok(())
}
