//! The paper's example, and problems made to show one rule each.

use serde_json::{Value, json};

use super::{WITH_CBC, solve_cold};
use crate::block_stack::check::check;
use crate::block_stack::indexed::IndexedBlockStore;
use crate::block_stack::problem::{Formulation, Problem};
use crate::block_stack::report::Placement;
use crate::block_stack::{solve, two_phase};
use crate::{Effort, Status};

/// Rows given as (stacks, capacity), with the stacks numbered from 1, and SKUs `P1`, `P2` and so on.
fn store(rows: &[(usize, i64)], quantities: &[i64]) -> Value {
    let (mut locations, mut neighbours) = (Vec::new(), Vec::new());
    for &(stacks, capacity) in rows {
        for place in 0..stacks {
            let number = locations.len() + 1;
            locations.push(json!({"id": number.to_string(), "department": "main", "capacity": capacity}));
            if place > 0 {
                neighbours.push(json!({"between": [(number - 1).to_string(), number.to_string()], "top": capacity}));
            }
        }
    }
    let skus = quantities.iter().zip(1..).map(|(quantity, at)| json!({"id": format!("P{at}"), "quantity": quantity}));
    json!({"locations": locations, "neighbours": neighbours, "skus": skus.collect::<Vec<_>>()})
}

fn read(problem: &Value) -> Problem {
    let problem: Problem = serde_json::from_value(problem.clone()).unwrap();
    problem.faults().or(problem).unwrap()
}

fn placements(list: &[(&str, &str, i64, i64)]) -> Vec<Placement> {
    let place = |&(sku, location, quantity, on_top): &(&str, &str, i64, i64)| Placement {
        sku: sku.into(),
        location: location.into(),
        quantity,
        on_top,
    };
    list.iter().map(place).collect()
}

/// Four stacks of four, of which 2 and 3 touch; 8 items of one SKU and 10 of another.
fn example_4_1() -> Value {
    store(&[(1, 4), (2, 4), (1, 4)], &[8, 10])
}

#[test]
fn the_papers_example_4_1_is_solved_as_in_its_figure_2() {
    let problem = read(&example_4_1());
    let figure = placements(&[("P1", "1", 4, 0), ("P1", "4", 4, 0), ("P2", "2", 4, 0), ("P2", "3", 4, 2)]);
    assert_eq!(check(&problem, &figure).unwrap().left_over, []);
    let solution = solve(&problem, &Effort::UNHURRIED);
    assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(0.0)));
    let mut found: Vec<_> = solution.placements.iter().map(|p| (p.sku.as_str(), p.location.as_str())).collect();
    found.sort_unstable();
    assert_eq!(found, [("P1", "1"), ("P1", "4"), ("P2", "2"), ("P2", "3")]);
    assert_eq!(solution.placements[3].on_top, 2);
    for formulation in [Formulation::Basic, Formulation::SlapC, Formulation::SlapO] {
        assert_eq!(solve_cold(&problem, formulation).0, Some(0.0));
    }
}

#[test]
fn the_checker_names_each_broken_rule() {
    let mut problem = example_4_1();
    problem["locations"][0]["holds"] = json!("P1");
    problem["locations"][3]["capacity"] = json!({"P1": 4});
    problem["successors"] = json!([["1", "4"], ["2", "3"], ["4", "2"]]);
    let start = ("P1", "1", 4, 0);
    for (list, words) in [
        (vec![("P1", "4", 4, 0)], "must start in \"1\""),
        (vec![start, ("P2", "1", 4, 0)], "filled twice"),
        (vec![start, ("P1", "2", 4, 0)], "may not follow"),
        (vec![start, ("P1", "4", 4, 0), ("P1", "2", 0, 0)], "is not needed"),
        (vec![start, ("P2", "4", 4, 0)], "has no room"),
        (vec![start, ("P2", "2", 4, 0), ("P2", "3", 2, 4)], "should take 4 on the ground and 2 on top"),
        (vec![start, ("P2", "9", 4, 0)], "location \"9\" is unknown"),
        (vec![start, ("P9", "2", 4, 0)], "SKU \"P9\" is unknown"),
    ] {
        let broken = check(&read(&problem), &placements(&list)).unwrap_err().0;
        assert!(broken.contains(words), "{broken}");
    }
    problem["locations"][1]["holds"] = json!("not on the list");
    let broken = check(&read(&problem), &placements(&[start, ("P2", "2", 4, 0)])).unwrap_err();
    assert!(broken.0.contains("holds another SKU"), "{broken}");
}

#[test]
fn slap_c_can_cut_off_every_plan_and_then_proves_nothing() {
    // From the middle of a row of three, only one side can come next.
    let mut problem = store(&[(3, 4)], &[16]);
    problem["locations"][1]["holds"] = json!("P1");
    problem["formulation"] = json!("slap_c");
    assert_eq!(solve_cold(&read(&problem), Formulation::SlapC).0, None);
    let solution = solve(&read(&problem), &Effort { exact: true, ..WITH_CBC });
    assert_eq!(solution.objective, Some(0.0));
    assert!(solution.report.unwrap().exact_failure.unwrap().contains("no plan"));
}

#[test]
fn a_list_that_cannot_fit_says_why() {
    for (problem, cause) in [
        (store(&[(2, 4)], &[13]), "SKU \"P1\" has 13 items, and the stacks open to it take at most 12"),
        (store(&[(2, 4)], &[7, 7]), "the list has 14 items, and the store takes at most 12"),
        (store(&[(2, 4)], &[1, 1, 1]), "3 SKUs need an empty stack each, and there are only 2"),
        (store(&[(2, 4)], &[5, 5]), "no way of sharing them out stores all 10 items"),
        (store(&[], &[1]), "take at most 0"),
    ] {
        let solution = solve(&read(&problem), &Effort::UNHURRIED);
        assert_eq!(solution.status, Status::Infeasible, "{cause}");
        assert!(solution.cause.as_ref().unwrap().contains(cause), "{:?}", solution.cause);
    }
}

#[test]
fn an_empty_list_leaves_all_the_room() {
    for (problem, room) in [(store(&[(2, 4)], &[]), 12.0), (store(&[(2, 4)], &[0]), 12.0), (store(&[], &[]), 0.0)] {
        let solution = solve(&read(&problem), &Effort { exact: true, ..WITH_CBC });
        assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(room)));
    }
}

#[test]
fn a_list_that_fits_whole_rows_exactly_wastes_nothing() {
    let rows: Vec<(usize, i64)> = (0..24).map(|row| (1 + row % 5, 8 + row as i64 * 7 % 10)).collect();
    let room = |row: usize| (2 * rows[row].0 as i64 - 1) * rows[row].1;
    let quantities: Vec<i64> = (0..6).map(|sku| room(sku) + room(23 - 2 * sku)).collect();
    let solution = solve(&read(&store(&rows, &quantities)), &Effort { steps: Some(600_000), ..Effort::UNHURRIED });
    let unwasted = (0..rows.len()).map(room).sum::<i64>() - quantities.iter().sum::<i64>();
    assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(unwasted as f64)));
}

#[test]
fn the_first_phase_groups_skus_by_size_into_about_equal_numbers_of_items() {
    let store = IndexedBlockStore::new(&read(&store(&[], &[5, 20, 5, 10, 20, 10, 5, 20, 5])));
    assert_eq!(two_phase::groups(&store), [vec![1], vec![4], vec![7], vec![3, 5], vec![0, 2, 6, 8]]);
}
