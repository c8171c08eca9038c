//! Repeats the paper's experiments on generated problems, and prints Markdown tables.
//!
//! `cargo bench --bench pick_loop` runs them all; words after `--` pick some by name.

mod paper;
mod product;
#[path = "../support/solving.rs"]
mod solving;
mod speed;
#[path = "../support/mod.rs"]
mod support;

use support::{Experiment, table};

const EXPERIMENTS: [Experiment; 8] = [
    ("time", speed::gap_against_time),
    ("variety", speed::variety),
    ("drift", speed::drift),
    ("alpha", paper::alpha_sweep),
    ("deviation", paper::deviation_sweep),
    ("sequential", paper::integrated_against_sequential),
    ("weekdays", paper::average_against_weekdays),
    ("large", speed::ten_times_the_size),
];

fn main() -> anyhow::Result<()> {
    support::run_chosen(&EXPERIMENTS)
}

fn percent(share: f64) -> String {
    format!("{:.3}%", 100.0 * share)
}
