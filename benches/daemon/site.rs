//! Whole sites, replayed.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{measure, reslot, table};

pub fn simulate(arguments: &str) -> Result<TempDir> {
    let folder = tempfile::tempdir()?;
    measure(reslot("simulate", arguments).arg(folder.path()).stderr(Stdio::null()))?;
    Ok(folder)
}

/// Writes the events before a working day to `start.jsonl`, and the others to `rest.jsonl`.
pub fn split_log(site: &Path, day: &str) -> Result<()> {
    let log = fs::read_to_string(site.join("events.jsonl"))?;
    let end =
        log.find(&format!("\"time\":\"{day}")).and_then(|at| log[..at].rfind('\n')).context("the log is too short")?;
    fs::write(site.join("start.jsonl"), &log[..=end])?;
    Ok(fs::write(site.join("rest.jsonl"), &log[end + 1..])?)
}

/// Other work only ever adds time, so the quickest of some runs is the truest.
pub const RUNS: usize = 3;

/// Seconds, peak memory, and what was published.
pub fn replayed(site: &Path, log: &str, is_stored: bool) -> Result<(f64, f64, String)> {
    let scratch = tempfile::tempdir()?;
    let mut command = reslot("replay", &format!("{log} --config site.toml"));
    if is_stored {
        command.arg("--state").arg(scratch.path().join("state.db"));
    }
    let (seconds, peak_mb) = measure(command.current_dir(site).stdout(File::create(scratch.path().join("out"))?))?;
    Ok((seconds, peak_mb.unwrap_or(f64::NAN), fs::read_to_string(scratch.path().join("out"))?))
}

pub fn quickest(site: &Path, log: &str, is_stored: bool) -> Result<(f64, f64, String)> {
    let runs = (0..RUNS).map(|_| replayed(site, log, is_stored)).collect::<Result<Vec<_>>>()?;
    runs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).context("there was no run")
}

/// `RESLOT_BENCH_SITE` may name a folder with a `site.toml` and an `events.jsonl` of your own.
pub fn replay() -> Result<()> {
    table("Replaying a year", "site | events | store | seconds | peak memory");
    let simulated = simulate("--days 365 --skus 800 --lines-per-day 1300")?;
    let own = std::env::var_os("RESLOT_BENCH_SITE").map(|folder| ("`RESLOT_BENCH_SITE`", PathBuf::from(folder)));
    for (name, site) in [("simulated, 800 SKUs", simulated.path().to_owned())].into_iter().chain(own) {
        let events = fs::read_to_string(site.join("events.jsonl"))?.lines().count();
        for (store, is_stored) in [("none", false), ("SQLite", true)] {
            let (seconds, peak_mb, _) = replayed(&site, "events.jsonl", is_stored)?;
            println!("| {name} | {events} | {store} | {seconds:.1} | {peak_mb:.0} MB |");
        }
    }
    Ok(())
}

const WITH_RULES: &str = "aisles, with a cold zone and weight limits";

/// Every tenth location is cold and every other bears little; one SKU in twenty is chilled, and one in five heavy.
fn add_rules(site: &Path) -> Result<()> {
    let read = |name: &str| fs::read_to_string(site.join(name));
    let row = |(at, line): (usize, &str)| match at {
        0 => format!("{line},tags,max_weight_kg\n"),
        _ => format!("{line},{},{}\n", if at % 10 == 0 { "cold" } else { "" }, if at % 2 == 0 { 500 } else { 40 }),
    };
    fs::write(site.join("locations.csv"), read("locations.csv")?.lines().enumerate().map(row).collect::<String>())?;
    fs::write(
        site.join("site.toml"),
        read("site.toml")? + "[[site.rules.tag]]\nname = 'cold'\nskus = 'chilled'\nonly_in = 'cold'\n",
    )?;
    let master = |sku: usize| {
        let data = json!({"sku": format!("P{sku:05}"), "tags": [if sku % 20 == 1 { "chilled" } else { "dry" }], "weight_kg": if sku.is_multiple_of(5) { 100 } else { 10 }});
        let event = json!({"specversion": "1.0", "id": sku, "source": "rules", "type": "wms.sku.updated", "time": "2026-01-05T04:00:00Z", "data": data});
        format!("{event}\n")
    };
    Ok(fs::write(site.join("events.jsonl"), (1..=5000).map(master).collect::<String>() + &read("events.jsonl")?)?)
}

/// The time that 60 more days add to a replay whose window is already full.
pub fn review() -> Result<()> {
    const DAYS: usize = 60;
    table(
        "A day of 5,000 SKUs whose reviews say no",
        "areas | seconds a move | a day, with its events | reviews a day",
    );
    for (areas, per_move_s) in [("aisles", 0), ("aisles", 100), (WITH_RULES, 100), ("grocery", 120)] {
        let preset = areas.split(',').next().unwrap_or(areas);
        let site =
            simulate(&format!("--preset {preset} --steady --days {} --skus 5000 --lines-per-day 10000", 120 + DAYS))?;
        // Plans are made too dear to pay. That leaves the check as much work as ever.
        let settings = fs::read_to_string(site.path().join("site.toml"))?;
        let price = |line: &str| match line.starts_with("cost") {
            true => format!("cost = {{ per_plan_s = 1e8, per_move_s = {per_move_s} }}\n"),
            false => format!("{line}\n"),
        };
        fs::write(site.path().join("site.toml"), settings.lines().map(price).collect::<String>())?;
        if areas == WITH_RULES {
            add_rules(site.path())?;
        }
        split_log(site.path(), "2026-05-05")?;

        let (start, whole) =
            (quickest(site.path(), "start.jsonl", false)?, quickest(site.path(), "events.jsonl", false)?);
        let added: Vec<&str> = whole.2.lines().skip(start.2.lines().count()).collect();
        ensure!(
            added.iter().all(|review| review.contains("\"does_not_pay\"")),
            "a review did not run the programme and say no"
        );
        let per_day_ms = 1000.0 * (whole.0 - start.0) / DAYS as f64;
        println!("| {areas} | {per_move_s} | {per_day_ms:.0} ms | {} |", added.len() / DAYS);
    }
    Ok(())
}

pub fn payback() -> Result<()> {
    table(
        "Labour saved in a simulated year",
        "site | a plan + a move | best fixed cadence | reslot | its plans | hindsight",
    );
    for scenario in ["--preset aisles", "--preset aisles --steady", "--preset grocery"] {
        let site = simulate(&format!("{scenario} --days 365"))?;
        let arguments = "events.jsonl --config site.toml --json --cost 10000 --cost 2000+100";
        let report: Value =
            serde_json::from_slice(&reslot("backtest", arguments).current_dir(site.path()).output()?.stdout)?;
        for table in report["tables"].as_array().context("there are no tables")? {
            let (rows, prices) = (&table["strategies"], &table["prices"][0]);
            let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
            let saved = |row: usize| number(&rows[row]["saved_percent"]);
            let (cadence, reslot, plans, hindsight) =
                (saved(1).max(saved(2)).max(saved(3)), saved(4), &rows[4]["plans"], saved(5));
            let prices = format!("{} s + {} s", number(&prices["per_plan_s"]), number(&prices["per_move_s"]));
            println!("| `{scenario}` | {prices} | {cadence:.2}% | {reslot:.2}% | {plans} | {hindsight:.2}% |");
        }
    }
    Ok(())
}
