//! `reslot solve` on block stacks, as a user runs it.

use serde_json::{Value, json};

use crate::support::{Ran, list, number, run, text};

fn example() -> Value {
    serde_json::from_str(include_str!("../../config/block-stack-problem.json")).unwrap()
}

fn solve(problem: &Value, arguments: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("problem.json"), problem.to_string()).unwrap();
    run(folder.path(), &format!("solve problem.json {arguments}"))
}

/// Thirty rows of one to six stacks, and nine SKUs.
fn days_list() -> Value {
    let (mut locations, mut neighbours) = (Vec::new(), Vec::new());
    for row in 0..30 {
        let (id, capacity) = (|place| format!("{row}-{place}"), 8 + row * 7 % 10);
        for place in 0..=row % 6 {
            locations.push(json!({"id": id(place), "department": format!("D{}", row % 4), "capacity": capacity}));
            neighbours.extend((place > 0).then(|| json!({"between": [id(place - 1), id(place)], "top": capacity})));
        }
    }
    let sku = |at| json!({"id": format!("P{at}"), "quantity": 23 + at * 19, "preferred_departments": ["D1"]});
    let skus: Vec<Value> = (0..9).map(sku).collect();
    json!({"kind": "block_stack", "preference_weight": 0.5, "locations": locations, "neighbours": neighbours, "skus": skus})
}

#[test]
fn the_example_resumes_its_part_filled_stack_and_builds_on_top() {
    let solution = solve(&example(), "--steps 20000").ok().json();
    assert_eq!(solution["status"], "optimal");
    assert_eq!(
        [&solution["objective"], &solution["room_left"], &solution["preferred_items"]].map(number),
        [39.0, 32.0, 14.0]
    );
    let napkins = [
        json!({"sku": "napkins", "location": "B1", "quantity": 2, "on_top": 0}),
        json!({"sku": "napkins", "location": "B2", "quantity": 7, "on_top": 3}),
    ];
    assert_eq!(list(&solution["placements"])[2..], napkins);
}

#[test]
fn a_seed_and_a_step_budget_give_the_same_bytes() {
    let first = solve(&days_list(), "--steps 30000 --seed 4").ok().stdout;
    assert_eq!(first, solve(&days_list(), "--steps 30000 --seed 4 --seconds 300").stdout);
    assert_ne!(first, solve(&days_list(), "--steps 30000 --seed 5").stdout);
}

#[test]
fn each_of_the_papers_methods_finds_the_optimum_without_the_search() {
    for (formulation, two_phase) in [("basic", true), ("slap_c", false), ("slap_o", false), ("slap_o", true)] {
        let mut problem = example();
        (problem["formulation"], problem["two_phase"]) = (json!(formulation), json!(two_phase));
        let solution = solve(&problem, "--exact --steps 0").ok().json();
        assert_eq!([&solution["objective"], &solution["exact_objective"]], [39.0; 2], "{formulation}");
    }
}

#[test]
fn a_list_that_is_too_long_is_stored_in_part_and_the_rest_is_named() {
    let mut problem = example();
    problem["skus"][0]["quantity"] = json!(60);
    let solution = solve(&problem, "--steps 20000").ok().json();
    assert_eq!(solution["status"], "infeasible");
    assert_eq!(text(&solution["cause"]), "SKU \"towels\" has 60 items, and the stacks open to it take at most 50");
    let total = |entries: &str, field: &str| {
        list(&solution["partial"][entries]).iter().map(|entry| number(&entry[field])).sum::<f64>()
    };
    assert_eq!(total("placements", "quantity") + total("placements", "on_top"), 55.0);
    assert_eq!(total("left_over", "quantity"), 17.0);
}

#[test]
fn an_invalid_problem_is_refused_with_every_error_named() {
    let mut problem = example();
    problem["preference_weight"] = json!(-1);
    problem["locations"][0]["capacity"] = json!(-5);
    problem["locations"][4]["holds"] = json!("napkins");
    problem["locations"][3]["capacity"] = json!(0);
    problem["locations"][6]["id"] = json!("C1");
    problem["neighbours"][1]["between"] = json!(["A2", "A1"]);
    problem["neighbours"][2]["between"] = json!(["B1", "B1"]);
    problem["neighbours"][3]["top"]["towels"] = json!(1_000_000);
    problem["successors"] = json!([["A1", "Z9"]]);
    problem["skus"][0]["quantity"] = json!(-3);
    let ran = solve(&problem, "--steps 0");
    assert!(ran.code != 0 && ran.stdout.is_empty());
    for words in [
        "`preference_weight` is -1",
        "`capacity` of location \"A1\" is -5",
        "two part-filled stacks",
        "\"B1\" holds \"napkins\" and has no room",
        "location \"C1\" is listed twice",
        "neighbours \"A2\" and \"A1\" are listed twice",
        "\"B1\" is its own neighbour",
        "for SKU \"towels\" is 1000000",
        "`neighbours` names the unknown location \"C2\"",
        "`successors` names the unknown location \"Z9\"",
        "`quantity` of SKU \"towels\" is -3",
    ] {
        assert!(ran.stderr.contains(words), "{words} is not in {}", ran.stderr);
    }
}
