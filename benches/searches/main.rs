//! Each kind's search, given a second, beside its exact model in CBC alone, given a minute.
//!
//! `cargo bench --bench searches` takes about ten minutes; `-- small` or `-- large` runs half of it.

#[path = "../support/solving.rs"]
mod solving;
#[path = "../support/mod.rs"]
mod support;

use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use solving::{Run, generate, solve};

/// With no steps there is no search, so CBC starts from a first fit at most. It is told to stop after 85% of the time,
/// which is 60 s, and is killed if it overruns the rest.
const CBC_ALONE: &str = "--exact --steps 0 --seconds 71";

fn main() -> Result<()> {
    support::run_chosen(&[("small", small), ("large", large)])
}

/// Sizes at which CBC has a chance, yet too large for the search to call it unasked.
fn small() -> Result<()> {
    let problems = [
        ("aisles, 100 SKUs, 20 moves", aisles(100, false)),
        ("aisles, 100 SKUs, 20 moves, weight limits", aisles(100, true)),
        (
            "pick loop, 120 SKUs",
            generate("pick-loop --skus 120 --stations 3 --shelves 2 --max-deviation 0.05 --seed 1")?,
        ),
        ("scattered, 20 locations", generate("scattered --locations 20 --per-aisle 10 --skus 8 --orders 8")?),
        ("block stacks, 25 stacks", block_stack(25, 3)),
        ("rack, 25 SKUs", generate("rack --skus 25 --shelves 4 --width-mm 2500")?),
    ];
    compare("Small problems: the search beside CBC alone", &problems)
}

fn large() -> Result<()> {
    let problems = [
        ("aisles, 400 SKUs, 80 moves", aisles(400, false)),
        ("aisles, 400 SKUs, 80 moves, weight limits", aisles(400, true)),
        ("pick loop, 300 SKUs", generate("pick-loop --skus 300 --stations 4 --shelves 4")?),
        ("scattered, 30 locations", generate("scattered --locations 30 --per-aisle 10 --skus 10 --orders 15")?),
        ("block stacks, 60 stacks", block_stack(60, 7)),
        ("rack, 50 SKUs", generate("rack --skus 50 --shelves 4 --width-mm 5000")?),
    ];
    compare("Larger problems: the search beside CBC alone", &problems)
}

fn compare(title: &str, problems: &[(&str, Value)]) -> Result<()> {
    support::table(title, "problem | better is | search, 1 s | CBC, 60 s | CBC's seconds | search's peak MB | as good");
    for (name, problem) in problems {
        let (search, cbc) = (solve(problem, "--seconds 1")?, solve(problem, CBC_ALONE)?);
        let (own, other) = (search.number("/objective"), cbc.number("/objective"));
        let minimises = problem["kind"] == "aisles" || problem["kind"] == "scattered";
        let (better, lead) = if minimises { ("lower", other - own) } else { ("higher", own - other) };
        let verdict = if own.is_nan() || lead < -1e-9 * own.abs() { "no" } else { "yes" };
        let (peak_mb, [own, other]) = (search.peak_mb.unwrap_or(f64::NAN), [&search, &cbc].map(figure));
        println!("| {name} | {better} | {own} | {other} | {:.0} | {peak_mb:.0} | {verdict} |", cbc.seconds);
    }
    Ok(())
}

fn figure(run: &Run) -> String {
    let proof = if run.solution["status"] == "optimal" { ", optimal" } else { "" };
    run.solution["objective"].as_f64().map_or("no plan".into(), |objective| format!("{}{proof}", objective as f32))
}

/// Slotted by chance, with a price and a budget for moves.
fn aisles(count: usize, has_weights: bool) -> Value {
    let (mut random, max_moves) = (ChaCha8Rng::seed_from_u64(1), count / 5);
    let limit_kg = |at: usize| has_weights.then_some([20, 50, 200][at % 3]);
    let location =
        |at| json!({"id": format!("L{at}"), "distance_m": 4 * (at / 40) + at % 40 / 2, "max_weight_kg": limit_kg(at)});
    let locations: Vec<Value> = (0..count + count / 20).map(location).collect();
    let sku = |at| {
        let weight_kg = limit_kg(at).map(|most| random.random_range(1..=most));
        json!({"id": format!("S{at}"), "picks": vec![1000 / random.random_range(10..400); 7], "weight_kg": weight_kg})
    };
    let skus: Vec<Value> = (0..count).map(sku).collect();
    let current: Vec<Value> =
        (0..count).map(|at| json!({"sku": format!("S{at}"), "location": format!("L{at}")})).collect();
    json!({"kind": "aisles", "locations": locations, "skus": skus, "current": current, "move_cost_m": 100, "max_moves": max_moves})
}

/// Runs of one to five empty stacks, and a list that takes about half of them.
fn block_stack(stacks: usize, skus: usize) -> Value {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let (mut locations, mut neighbours) = (Vec::new(), Vec::new());
    while locations.len() < stacks {
        let (capacity, department) = (random.random_range(8..=17), random.random_range(1..=4).to_string());
        for stack in 0..random.random_range(1..=5).min(stacks - locations.len()) {
            let at = locations.len();
            locations.push(json!({"id": format!("B{at}"), "department": department, "capacity": capacity}));
            neighbours.extend(
                (stack > 0).then(|| json!({"between": [format!("B{}", at - 1), format!("B{at}")], "top": capacity})),
            );
        }
    }
    let sku = |at: usize| json!({"id": format!("S{at}"), "quantity": random.random_range(20..140), "preferred_departments": vec!["4"; at % 2]});
    let skus: Vec<Value> = (0..skus).map(sku).collect();
    json!({"kind": "block_stack", "preference_weight": 0.5, "locations": locations, "neighbours": neighbours, "skus": skus})
}
