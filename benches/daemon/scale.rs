//! How time and memory grow with the size of a site.

use anyhow::Result;

use crate::site::{quickest, simulate};
use crate::support::table;

/// Each with its SKUs, days and lines a day. Half a year fills the window.
const SIZES: [(&str, [u32; 3]); 5] = [
    ("the usual size", [800, 182, 3000]),
    ("ten times the days", [800, 1820, 3000]),
    ("ten times the orders a day", [800, 182, 30_000]),
    ("ten times the SKUs", [8000, 182, 3000]),
    ("ten times the SKUs and the orders", [8000, 182, 30_000]),
];

pub fn tenfold() -> Result<()> {
    table("A stored replay at ten times the size", "site | time | times the usual | peak memory | times the usual");
    let mut usual = None;
    for (name, [skus, days, lines]) in SIZES {
        let site = simulate(&format!("--skus {skus} --days {days} --lines-per-day {lines}"))?;
        let (seconds, peak_mb, _) = quickest(site.path(), "events.jsonl", true)?;
        let (usual_s, usual_mb) = *usual.get_or_insert((seconds, peak_mb));
        println!(
            "| {name} | {seconds:.1} s | {:.1} | {peak_mb:.0} MB | {:.1} |",
            seconds / usual_s,
            peak_mb / usual_mb
        );
    }
    Ok(())
}
