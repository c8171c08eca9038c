//! Solves generated racks over the paper's range of sizes, and prints Markdown tables.
//!
//! `cargo bench --bench rack` runs both experiments; `-- range` or `-- cbc` picks one.

#[path = "../support/solving.rs"]
mod solving;
#[path = "../support/mod.rs"]
mod support;

use anyhow::Result;
use solving::{Run, generate, solve};
use support::table;

fn main() -> Result<()> {
    support::run_chosen(&[("range", range), ("cbc", against_cbc)])
}

fn rack(skus: u32, shelves: u32, width_cm: u32) -> Result<serde_json::Value> {
    generate(&format!("rack --seed 1 --skus {skus} --shelves {shelves} --width-mm {}", 10 * width_cm))
}

fn verdict(run: &Run) -> String {
    match run.solution["status"].as_str() {
        Some("feasible") => format!("{:.2}%", 100.0 * run.number("/gap")),
        status => status.unwrap_or_default().into(),
    }
}

fn describe(run: &Run) -> String {
    let profit = run.solution["objective"].as_f64().map_or("none".into(), |profit| format!("{profit:.2}"));
    format!("{profit} | {} | {:.1}", verdict(run), run.seconds)
}

fn range() -> Result<()> {
    table("Gap to the bound within 1 s", "SKUs | shelves | 250 cm | 375 cm | 500 cm | 625 cm | 750 cm");
    for skus in [10, 25, 50, 100, 200, 300] {
        for shelves in 3..=5 {
            let cell = |width_cm| Ok(verdict(&solve(&rack(skus, shelves, width_cm)?, "--seconds 1")?));
            let cells = [250, 375, 500, 625, 750].map(cell).into_iter().collect::<Result<Vec<_>>>()?;
            println!("| {skus} | {shelves} | {} |", cells.join(" | "));
        }
    }
    Ok(())
}

fn against_cbc() -> Result<()> {
    table(
        "The default against the linearised model alone, within 4 s each",
        "SKUs | shelves | width | profit | gap | seconds | peak MB | CBC's profit | CBC's gap | CBC's seconds",
    );
    for (skus, shelves, width_cm) in [(10, 3, 250), (50, 4, 500), (150, 5, 625), (300, 5, 750)] {
        let problem = rack(skus, shelves, width_cm)?;
        let (default, alone) = (solve(&problem, "--seconds 4")?, solve(&problem, "--seconds 4 --exact --steps 0")?);
        let peak_mb = default.peak_mb.unwrap_or(f64::NAN);
        println!(
            "| {skus} | {shelves} | {width_cm} cm | {} | {peak_mb:.0} | {} |",
            describe(&default),
            describe(&alone)
        );
    }
    Ok(())
}
