//! Repeats the paper's experiments on generated problems, and prints Markdown tables.
//!
//! `cargo bench --bench pick_loop` runs them all; words after `--` pick some by name.

mod paper;
mod product;
mod speed;

use anyhow::{Result, ensure};

type Experiment = fn() -> Result<()>;

const EXPERIMENTS: [(&str, Experiment); 9] = [
    ("time", speed::gap_against_time),
    ("variety", speed::variety),
    ("drift", speed::drift),
    ("alpha", paper::alpha_sweep),
    ("deviation", paper::deviation_sweep),
    ("sequential", paper::integrated_against_sequential),
    ("weekdays", paper::average_against_weekdays),
    ("cbc", speed::cbc_alone),
    ("large", speed::ten_times_the_size),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let wanted: Vec<&str> = arguments.iter().map(String::as_str).filter(|word| !word.starts_with('-')).collect();
    let names = EXPERIMENTS.map(|(name, _)| name);
    for word in &wanted {
        ensure!(names.contains(word), "there is no experiment {word:?}; use some of {names:?}");
    }
    for (name, experiment) in EXPERIMENTS {
        if wanted.is_empty() || wanted.contains(&name) {
            experiment()?;
        }
    }
    Ok(())
}

/// Starts a table, whose columns are separated by `|`.
fn table(title: &str, columns: &str) {
    println!("\n### {title}\n\n| {columns} |\n|{}", " --- |".repeat(columns.split('|').count()));
}

fn percent(share: f64) -> String {
    format!("{:.3}%", 100.0 * share)
}
