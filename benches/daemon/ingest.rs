//! A stored replay beside the least that any reader of the same file must do.

use std::fs::File;
use std::hint::black_box;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use serde::Deserialize;
use tempfile::TempDir;

use crate::site::{RUNS, replayed, simulate};
use crate::support::table;

/// SKUs, calendar days and lines on a working day. Each comes to 3 million lines.
pub const SITES: [[u32; 3]; 4] = [[800, 12, 300_000], [5000, 12, 300_000], [800, 117, 30_000], [5000, 117, 30_000]];

pub fn three_million_lines([skus, days, lines]: [u32; 3]) -> Result<TempDir> {
    simulate(&format!("--skus {skus} --days {days} --lines-per-day {lines} --lines-per-order 30"))
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "reading the fields is the work that is timed")]
struct Event {
    specversion: String,
    id: String,
    source: String,
    r#type: String,
    time: String,
    site: Option<String>,
    data: Data,
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "as above")]
struct Data {
    order_id: Option<String>,
    #[serde(default)]
    lines: Vec<Line>,
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "as above")]
struct Line {
    sku: String,
    quantity: f64,
}

/// The seconds that it takes, and the order lines.
fn bare_parse(log: &Path) -> Result<(f64, usize)> {
    let began = Instant::now();
    let (mut file, mut text, mut lines) = (BufReader::with_capacity(1 << 16, File::open(log)?), String::new(), 0);
    while file.read_line(&mut text)? > 0 {
        lines += black_box(serde_json::from_str::<Event>(&text)?).data.lines.len();
        text.clear();
    }
    Ok((began.elapsed().as_secs_f64(), lines))
}

pub fn beside_a_parse() -> Result<()> {
    table(
        "A stored replay beside a bare parse",
        "SKUs | order lines | reviews | plans | parse | `replay --state` | ratio | peak memory",
    );
    for size in SITES {
        let site = three_million_lines(size)?;
        let (mut parse_s, mut replay_s, mut last) = (f64::INFINITY, f64::INFINITY, Default::default());
        for _ in 0..RUNS {
            let (seconds, lines) = bare_parse(&site.path().join("events.jsonl"))?;
            let (replayed_s, peak_mb, output) = replayed(site.path(), "events.jsonl", true)?;
            (parse_s, replay_s, last) = (parse_s.min(seconds), replay_s.min(replayed_s), (lines, peak_mb, output));
        }
        let (lines, peak_mb, output) = last;
        let [reviews, plans] = ["review.completed", "plan.released"].map(|kind| output.matches(kind).count());
        println!(
            "| {} | {lines} | {reviews} | {plans} | {parse_s:.2} s | {replay_s:.2} s | {:.1} | {peak_mb:.0} MB |",
            size[0],
            replay_s / parse_s
        );
    }
    Ok(())
}
