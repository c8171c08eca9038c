//! `reslot generate scattered` and `reslot solve`, as a user runs them.

use serde_json::json;

use crate::support::number;
use crate::support::problems::{assert_refused, generate, solve};

const MEDIUM: &str = "scattered --locations 200 --per-aisle 20 --skus 40 --orders 60";

#[test]
fn a_seed_and_a_step_budget_give_the_same_bytes() {
    let problem = generate(MEDIUM);
    let first = solve(&problem, "--steps 50000 --seed 4").ok().stdout;
    assert_eq!(first, solve(&problem, "--steps 50000 --seed 4 --seconds 300").stdout);
    assert_ne!(first, solve(&problem, "--steps 50000 --seed 5").ok().stdout);
}

#[test]
fn scattering_beats_both_baselines() {
    let mut problem = generate(MEDIUM);
    let [scattered_m, traditional_m, random_m] = ["scattered", "traditional", "random"].map(|policy| {
        problem["policy"] = json!(policy);
        number(&solve(&problem, "--steps 300000").ok().json()["objective"])
    });
    assert!(scattered_m < 0.7 * traditional_m.min(random_m), "{scattered_m} {traditional_m} {random_m}");
}

#[test]
fn cbc_in_its_own_process_proves_the_optimum_with_and_without_the_search() {
    let mut problem = generate("scattered --as-in-paper --locations 6 --per-aisle 4 --skus 5 --orders 3");
    problem["variant"] = json!("V");
    let [alone, after_search] =
        ["--exact --steps 0", "--exact --steps 20000"].map(|how| solve(&problem, how).ok().json());
    assert_eq!([&alone["status"], &after_search["status"]], ["optimal"; 2]);
    assert_eq!(alone["objective"], after_search["objective"]);
}

#[test]
fn every_fault_of_a_problem_is_named_at_once() {
    let problem = json!({"kind": "scattered", "aisle_spacing_m": -3, "aisle_length_m": 5,
        "locations": [{"id": "L", "aisle": 1, "depth_m": 6, "capacity": -1},
                      {"id": "L", "aisle": 1, "depth_m": 1, "capacity": {"B": 2}}],
        "skus": [{"id": "A"}],
        "orders": [{"id": "O", "lines": [{"sku": "A", "quantity": 0}, {"sku": "A", "quantity": 1}, {"sku": "C", "quantity": 1}]}]});
    let faults = [
        "`aisle_spacing_m` is -3",
        "location \"L\" is listed twice",
        "`depth_m` of location \"L\" is 6, beyond",
        "`capacity` of location \"L\" is -1",
        "names the unknown SKU \"B\"",
        "`quantity` of SKU \"A\" in order \"O\" is 0",
        "lists SKU \"A\" twice",
        "order \"O\" names the unknown SKU \"C\"",
    ];
    assert_refused(&problem, &faults);
}
