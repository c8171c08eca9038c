//! The experiments of Winkelmann, Tolkmitt, Ulrich and Römer.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::{Value, json};

use crate::product::{Run, generate, list, solve};
use crate::{percent, table};

/// Counted in steps, so that these tables are the same on every machine.
const EFFORT: &str = "--steps 6000000";
/// No station can be further from the mean than the number of stations.
const UNRESTRICTED: f64 = 100.0;
const FIGURES: &str = "SKUs | importance | efficiency | objective";

/// As in the paper's section 4, stations balance over the week.
fn balanced_on_average(alpha: f64, limit: f64) -> Result<Value> {
    let mut problem = generate(&format!("--alpha {alpha} --max-deviation {limit}"))?;
    problem["balance"] = json!("average");
    Ok(problem)
}

fn figures(run: &Run) -> String {
    let [importance, efficiency, objective] =
        ["/parts/importance", "/parts/efficiency", "/objective"].map(|at| run.number(at));
    format!("{} | {importance:.4} | {efficiency:.4} | {objective:.4}", run.placements().len())
}

pub fn alpha_sweep() -> Result<()> {
    table("The weight alpha", &format!("alpha | {FIGURES} | gap"));
    for alpha in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let run = solve(&balanced_on_average(alpha, 0.01)?, EFFORT)?;
        println!("| {alpha} | {} | {} |", figures(&run), run.gap());
    }
    Ok(())
}

pub fn deviation_sweep() -> Result<()> {
    table("The permitted deviation", &format!("limit | {FIGURES} | largest deviation | gap"));
    for (name, limit) in [("0.1%", 0.001), ("1%", 0.01), ("5%", 0.05), ("10%", 0.1), ("none", UNRESTRICTED)] {
        let run = solve(&balanced_on_average(0.5, limit)?, EFFORT)?;
        let (lowest, highest) = run.range_over_stations("/week_deviation");
        println!("| {name} | {} | {} | {} |", figures(&run), percent(highest.max(-lowest)), run.gap());
    }
    Ok(())
}

pub fn integrated_against_sequential() -> Result<()> {
    table("Integrated against sequential", &format!("approach | {FIGURES}"));
    let mut problem = balanced_on_average(0.5, 0.01)?;
    let integrated = solve(&problem, EFFORT)?;
    println!("| integrated | {} |", figures(&integrated));
    problem["scale"] = integrated.solution["scale"].clone();

    // The SKUs are chosen by importance alone.
    (problem["alpha"], problem["max_deviation"]) = (json!(1), json!(UNRESTRICTED));
    let chosen = solve(&problem, EFFORT)?;
    keep_placed(&mut problem, &chosen, |_, _| {});
    // They get balanced stations, and the least important drop out where they must.
    problem["max_deviation"] = json!(0.01);
    let stationed = solve(&problem, EFFORT)?;
    // Each station becomes a zone for its SKUs, so that only the shelves are still open. A SKU may
    // drop out here too, which favours this approach.
    let mut zones = BTreeMap::new();
    for shelf in problem["locations"].as_array_mut().into_iter().flatten() {
        shelf["zone"] = json!(shelf["station"].to_string());
        zones.insert(shelf["id"].to_string(), shelf["zone"].clone());
    }
    keep_placed(&mut problem, &stationed, |sku, shelf| {
        sku["zones"] = json!([zones[&shelf.to_string()]]);
    });
    problem["alpha"] = json!(0.5);
    println!("| sequential | {} |", figures(&solve(&problem, EFFORT)?));
    Ok(())
}

/// Drops the SKUs that the run left out, and shows each of the others to `edit` with its shelf's id.
fn keep_placed(problem: &mut Value, run: &Run, edit: impl Fn(&mut Value, &Value)) {
    let shelves: BTreeMap<String, &Value> =
        run.placements().iter().map(|at| (at["sku"].to_string(), &at["location"])).collect();
    let kept = list(&problem["skus"]).iter().cloned().filter_map(|mut sku| {
        let shelf = shelves.get(&sku["id"].to_string())?;
        edit(&mut sku, shelf);
        Some(sku)
    });
    problem["skus"] = kept.collect();
}

pub fn average_against_weekdays() -> Result<()> {
    let days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
    table("Balanced on average, judged day by day", &format!("balance | objective | {}", days.join(" | ")));
    for (name, problem) in [
        ("week, 0.1%", balanced_on_average(0.5, 0.001)?),
        ("each day, 1%", generate("--max-deviation 0.01")?),
        ("each day, 0.1%", generate("--max-deviation 0.001")?),
    ] {
        let run = solve(&problem, EFFORT)?;
        let ranges = (0..days.len()).map(|day| run.range_over_stations(&format!("/deviation/{day}")));
        let cells: Vec<String> =
            ranges.map(|(low, high)| format!("{:+.2}% to {:+.2}%", 100.0 * low, 100.0 * high)).collect();
        println!("| {name} | {:.4} | {} |", run.number("/objective"), cells.join(" | "));
    }
    Ok(())
}
