//! Exact solves of 5,000 SKUs, over the range of move costs.

use std::fs::{self, File};

use anyhow::{Result, ensure};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{measure, reslot, table};

const SKUS: usize = 5_000;

/// No two distances or demands are equal, which leaves the solver no shortcut.
fn problem(locations: usize, is_shuffled: bool) -> Value {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut homes: Vec<usize> = (0..locations).collect();
    if is_shuffled {
        homes.shuffle(&mut random);
    }
    let mut sku = |at: usize| {
        let picks = 3000.0 / (at + 9) as f64 * f64::exp(random.random_range(-1.0..1.0));
        json!({"id": format!("S{at}"), "picks": [picks, 0, 0, 0, 0, 0, 0]})
    };
    let location =
        |at: usize| json!({"id": format!("L{at}"), "distance_m": 1.0 + 200.0 * at as f64 / locations as f64});
    json!({
        "kind": "aisles",
        "skus": (0..SKUS).map(&mut sku).collect::<Vec<Value>>(),
        "locations": (0..locations).map(location).collect::<Vec<Value>>(),
        "current": (0..SKUS).map(|at| json!({"sku": format!("S{at}"), "location": format!("L{}", homes[at])})).collect::<Vec<Value>>(),
    })
}

pub fn solve() -> Result<()> {
    table("Aisles: 5,000 SKUs, solved to a proven optimum", "start | 1 m a move | 10 m | 100 m | 1,000 m | 10,000 m");
    let folder = tempfile::tempdir()?;
    let (input, output) = (folder.path().join("problem.json"), folder.path().join("solution.json"));
    for (start, mut problem) in [
        ("drifted", problem(SKUS, false)),
        ("random", problem(SKUS, true)),
        ("random, half empty", problem(2 * SKUS, true)),
    ] {
        print!("| {start} |");
        for move_cost_m in [1, 10, 100, 1_000, 10_000] {
            problem["move_cost_m"] = move_cost_m.into();
            fs::write(&input, problem.to_string())?;
            let (seconds, _) = measure(reslot("solve", "").arg(&input).stdout(File::create(&output)?))?;
            let solution: Value = serde_json::from_slice(&fs::read(&output)?)?;
            ensure!(solution["status"] == "optimal", "the status is {}", solution["status"]);
            print!(" {seconds:.2} s, {} moves |", solution["moves"]);
        }
        println!();
    }
    Ok(())
}
