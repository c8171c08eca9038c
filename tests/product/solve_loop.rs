//! `reslot generate pick-loop` and `reslot solve`, as a user runs them.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

const SMALL: &str = "--skus 12 --stations 2 --shelves 1 --max-deviation 0.1";
const MEDIUM: &str = "--skus 300 --stations 4 --shelves 4 --max-deviation 0.03";

fn reslot(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_reslot"));
    command.args(arguments.split_whitespace());
    command
}

fn generate(arguments: &str) -> String {
    String::from_utf8(reslot(&format!("generate pick-loop {arguments}")).output().unwrap().stdout).unwrap()
}

fn solve(problem: &str, arguments: &str) -> Output {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(problem.as_bytes()).unwrap();
    reslot(&format!("solve {arguments}")).arg(file.path()).output().unwrap()
}

fn solution(problem: &str, arguments: &str) -> Value {
    let output = solve(problem, arguments);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_seed_and_a_step_budget_give_the_same_bytes() {
    let problem = generate(MEDIUM);
    assert_eq!(problem, generate(MEDIUM));
    let first = solve(&problem, "--steps 50000 --seed 4").stdout;
    assert_eq!(first, solve(&problem, "--steps 50000 --seed 4 --seconds 300").stdout);
    assert_ne!(first, solve(&problem, "--steps 50000 --seed 5").stdout);
}

#[test]
fn reslotting_after_a_drift_keeps_the_budget_and_the_balance() {
    let solved = solution(&generate(&format!("{MEDIUM} --seed 1 --drift 0.3 --max-moves 20")), "--steps 200000");
    assert_eq!(solved["status"], "feasible");
    assert!((1..=20).contains(&solved["moves"].as_u64().unwrap()));
    let stations = solved["stations"].as_array().unwrap();
    assert_eq!(stations.len(), 4);
    let mut deviations = stations.iter().flat_map(|station| station["deviation"].as_array().unwrap());
    assert!(deviations.all(|deviation| deviation.as_f64().unwrap().abs() <= 0.03 + 1e-9));
}

#[test]
fn cbc_in_its_own_process_proves_the_optimum_with_and_without_the_search() {
    let problem = generate(SMALL);
    let [alone, after_search] = ["--exact --steps 0", "--exact --steps 20000"].map(|how| solution(&problem, how));
    assert_eq!([&alone["status"], &after_search["status"]], ["optimal"; 2]);
    assert!((alone["objective"].as_f64().unwrap() - after_search["objective"].as_f64().unwrap()).abs() < 1e-9);
}

#[test]
fn cbc_is_killed_at_the_deadline_and_the_searchs_layout_stands() {
    let solved = solution(&generate(MEDIUM), "--exact --steps 20000 --seconds 1");
    assert_eq!(solved["status"], "feasible");
    assert!(solved["exact_failure"].as_str().unwrap().contains("CBC"), "{}", solved["exact_failure"]);
}

#[test]
fn the_cbc_child_ends_when_its_parent_is_gone() {
    // Ten sums that must each be split exactly in half, which keeps CBC busy.
    let size = 90;
    let row = |step: u64| {
        let factors = (1..=size).map(|at: u64| (at * at * at * step + at * step * step) % 97);
        let terms: Vec<_> = factors.clone().enumerate().collect();
        json!({"terms": terms, "limit": factors.sum::<u64>() / 2, "is_equation": true})
    };
    let columns = vec![json!({"cost": 0, "most": 1, "whole": true}); size as usize];
    let request = json!({"model": {"columns": columns, "rows": (2..12).map(row).collect::<Vec<_>>()}, "seconds": 60});
    let mut child = reslot("cbc-child").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    writeln!(child.stdin.take().unwrap(), "{request}").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(1), &b""[..]));
}

#[test]
fn every_fault_of_a_problem_is_named_at_once() {
    let problem = r#"{"kind": "pick_loop", "gap_mm": -1, "alpha": 1.5, "max_deviation": Infinity,
        "locations": [{"id": "L", "station": 1, "width_mm": 1e999, "height_mm": 250, "distance_mm": 0}],
        "skus": [{"id": "A", "width_mm": 50, "height_mm": -Infinity, "rank": -1, "importance": 1, "picks": [0,0,0,0,0,0,0]},
                 {"id": "A", "width_mm": -5, "height_mm": 50, "rank": 1, "importance": 1, "picks": [0,0,NaN,0,0,0,0]}],
        "current": [{"sku": "A", "location": "M"}]}"#;
    let output = solve(problem, "");
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && output.stdout.is_empty());
    for fault in [
        "11 problems",
        "`gap_mm` is -1",
        "`alpha` is 1.5",
        "`max_deviation` is Infinity",
        "`width_mm` of location \"L\" is 1e999",
        "`distance_mm` of location \"L\" is 0",
        "`height_mm` of SKU \"A\" is -Infinity",
        "`rank` of SKU \"A\" is -1",
        "`width_mm` of SKU \"A\" is -5",
        "`picks[2]` of SKU \"A\" is NaN",
        "SKU \"A\" is listed twice",
        "unknown location \"M\"",
    ] {
        assert!(said.contains(fault), "{fault} is missing from {said}");
    }
}

#[test]
fn exact_is_accepted_for_aisles() {
    let problem = r#"{"kind": "aisles", "locations": [{"id": "L", "distance_m": 2}], "skus": [{"id": "A", "picks": [1,0,0,0,0,0,0]}]}"#;
    assert_eq!(solution(problem, "--exact")["objective"], 4.0);
}
