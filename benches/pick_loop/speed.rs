//! How near the bound the solver comes, in what time, on what kinds of problem.

use anyhow::Result;

use crate::product::{generate, solve};
use crate::table;

pub fn gap_against_time() -> Result<()> {
    table("Gap against time", "weekday limit | 0.3 s | 1 s | 3 s | 10 s");
    for (name, limit) in [("1%", 0.01), ("0.1%", 0.001)] {
        let problem = generate(&format!("--max-deviation {limit}"))?;
        let gaps = [0.3, 1.0, 3.0, 10.0].map(|seconds| Ok(solve(&problem, &format!("--seconds {seconds}"))?.gap()));
        println!("| {name} | {} |", gaps.into_iter().collect::<Result<Vec<String>>>()?.join(" | "));
    }
    Ok(())
}

pub fn variety() -> Result<()> {
    table("Other rank mixes and layouts", "`generate pick-loop` with | gap in 2 s");
    for shape in [
        "--rank-mix 1",
        "--rank-mix 90,10",
        "--rank-mix 60,3,37",
        "--rank-mix 2,5,80,13",
        "--rank-mix 1,1,1,1,1,1",
        "--unevenness 0.4",
        "--rank-mix 40,10,10,30,10 --unevenness 0.3 --max-deviation 0.002",
        "--stations 3 --shelves 60",
        "--stations 20 --shelves 9",
        "--skus 1200",
        "--skus 300 --stations 4 --shelves 4",
    ] {
        println!("| `{shape}` | {} |", solve(&generate(shape)?, "--seconds 2")?.gap());
    }
    Ok(())
}

pub fn drift() -> Result<()> {
    table("Re-slotting after demand has drifted", "`max_moves` | status | objective | gap | nearest deviation");
    let mut problem = generate("--drift 0.5")?;
    for moves in [3, 25, 100, 400] {
        problem["max_moves"] = moves.into();
        let run = solve(&problem, "--seconds 3")?;
        let status = run.solution["status"].as_str().unwrap_or_default();
        match run.solution["nearest"]["deviation"].as_f64() {
            Some(deviation) => println!("| {moves} | {status} | | | {} |", crate::percent(deviation)),
            None => println!("| {moves} | {status} | {:.4} | {} | |", run.number("/objective"), run.gap()),
        }
    }
    Ok(())
}

pub fn ten_times_the_size() -> Result<()> {
    table("Ten times the SKUs and shelves", "SKUs | stations | shelves | seconds | gap | peak memory");
    for (stations, shelves) in [(8, 240), (80, 24)] {
        let run =
            solve(&generate(&format!("--skus 46930 --stations {stations} --shelves {shelves}"))?, "--seconds 40")?;
        let memory = run.peak_mb.map_or("not measured".into(), |peak| format!("{peak:.0} MB"));
        println!("| 46930 | {stations} | {} | {:.1} | {} | {memory} |", stations * shelves, run.seconds, run.gap());
    }
    Ok(())
}
