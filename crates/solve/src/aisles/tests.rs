use proptest::prelude::*;

use super::check::check;
use super::problem::{Location, Sku};
use super::*;
use crate::testing::seeded;
use crate::{Effort, Placement, Status};

fn placement(sku: usize, location: usize) -> Placement {
    Placement { sku: format!("S{sku}"), location: format!("L{location}") }
}

fn problem(picks: &[f64], distances_m: &[f64], homes: &[usize], move_cost_m: f64) -> Problem {
    Problem {
        locations: (distances_m.iter().enumerate())
            .map(|(at, &distance_m)| Location { id: format!("L{at}"), distance_m, ..Location::default() })
            .collect(),
        skus: (picks.iter().enumerate())
            .map(|(at, &picks)| Sku {
                id: format!("S{at}"),
                picks: [0.0, picks, 0.0, 0.0, 0.0, 0.0, 0.0],
                ..Sku::default()
            })
            .collect(),
        current: Some(homes.iter().enumerate().map(|(sku, &location)| placement(sku, location)).collect()),
        move_cost_m,
        max_moves: None,
    }
}

/// Small ranges, so that ties in picks and in distance are common.
fn problems(most_locations: usize, range: u32) -> impl Strategy<Value = Problem> {
    (1..=most_locations).prop_flat_map(move |size| {
        (
            prop::collection::vec((0..range, 0..8u32), size / 2..=size),
            prop::collection::vec(0..range, size),
            Just((0..size).collect::<Vec<_>>()).prop_shuffle(),
            prop_oneof![Just(0), 0..range, 0..range * range],
        )
            .prop_map(|(skus, distances, homes, move_cost)| {
                let picks: Vec<_> = skus.iter().map(|&(picks, _)| f64::from(picks) / 4.0).collect();
                let distances: Vec<_> = distances.into_iter().map(f64::from).collect();
                let mut problem = problem(&picks, &distances, &homes[..picks.len()], f64::from(move_cost) / 4.0);
                for (sku, &(_, role)) in problem.skus.iter_mut().zip(&skus) {
                    sku.pinned = role == 0;
                    problem.current.as_mut().unwrap().retain(|p| role != 1 || p.sku != sku.id);
                }
                problem
            })
    })
}

/// Zones, weight limits and blocked locations, which `current` may well break.
fn ruled_problems() -> impl Strategy<Value = Problem> {
    (problems(6, 9), prop::collection::vec(0..60usize, 12), prop::option::of(0..6usize)).prop_map(
        |(mut problem, draws, budget)| {
            for (location, draw) in problem.locations.iter_mut().zip(&draws) {
                location.zone = [None, Some("cold"), Some("dry")][draw % 3].map(String::from);
                location.max_weight_kg = [None, None, Some(10.0), Some(20.0)][draw % 4];
                location.blocked = *draw < 4;
            }
            for (sku, draw) in problem.skus.iter_mut().zip(&draws[6..]) {
                let zones = [vec!["cold"], vec!["cold", "dry"]].get(draw % 5).cloned();
                sku.zones = zones.map(|zones| zones.into_iter().map(String::from).collect());
                sku.weight_kg = [None, Some(10.0), Some(15.0), Some(25.0)][draw % 4];
            }
            Problem { max_moves: budget, ..problem }
        },
    )
}

/// The lowest objective over every layout, and the fewest moves that reach it.
fn brute_force(problem: &Problem, chosen: &mut Vec<usize>) -> Option<(f64, usize)> {
    if chosen.len() == problem.skus.len() {
        let placements: Vec<_> = chosen.iter().enumerate().map(|(sku, &at)| placement(sku, at)).collect();
        return check(problem, &placements).ok().map(|checked| (checked.objective, checked.moves));
    }
    let free: Vec<_> = (0..problem.locations.len()).filter(|at| !chosen.contains(at)).collect();
    let results = free.into_iter().filter_map(|at| {
        chosen.push(at);
        let result = brute_force(problem, chosen);
        chosen.pop();
        result
    });
    results.min_by(|a, b| a.partial_cmp(b).unwrap())
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_optimum_equals_brute_force(problem in problems(6, 7)) {
        let (objective, fewest_moves) = brute_force(&problem, &mut Vec::new()).unwrap();
        let solution = solve(&problem, &Effort::UNHURRIED);
        prop_assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(objective)));
        if problem.move_cost_m == 0.0 {
            prop_assert_eq!(solution.moves, Some(fewest_moves));
        }
    }

    #[test]
    fn under_a_budget_the_bound_and_the_plan_enclose_brute_force(problem in problems(6, 9), budget in 0..5usize) {
        let problem = Problem { max_moves: Some(budget), ..problem };
        let solution = solve(&problem, &Effort::UNHURRIED);
        match brute_force(&problem, &mut Vec::new()) {
            None => prop_assert_eq!(solution.status, Status::Infeasible),
            Some((best, _)) => {
                prop_assert!(solution.moves.unwrap() <= budget);
                prop_assert!(solution.bound.unwrap() <= best + 1e-9 && best <= solution.objective.unwrap());
            }
        }
    }

    #[test]
    fn the_exact_model_alone_reaches_brute_force_under_every_rule(problem in ruled_problems()) {
        let effort = Effort { steps: Some(0), exact: true, milp: Some(&crate::milp::InProcess), ..Effort::UNHURRIED };
        let (solution, best) = (solve(&problem, &effort), brute_force(&problem, &mut Vec::new()));
        let status = if best.is_some() { Status::Optimal } else { Status::Infeasible };
        prop_assert_eq!((solution.status, solution.objective), (status, best.map(|best| best.0)));
    }

    #[test]
    fn with_a_reviews_effort_the_search_alone_reaches_brute_force_under_every_rule(problem in ruled_problems()) {
        let solution = solve(&problem, &Effort::counted(default_steps(&problem)));
        let best = brute_force(&problem, &mut Vec::new());
        let status = if best.is_some() { Status::Optimal } else { Status::Infeasible };
        prop_assert_eq!((solution.status, solution.objective), (status, best.map(|best| best.0)));
    }

    #[test]
    fn under_site_rules_no_claim_contradicts_brute_force(problem in ruled_problems()) {
        let solution = solve(&problem, &Effort::UNHURRIED);
        match (brute_force(&problem, &mut Vec::new()), solution.status) {
            (None, status) => prop_assert!(status == Status::Infeasible || problem.max_moves.is_some() && status == Status::Unknown),
            (Some(_), Status::Unknown) => prop_assert!(solution.cause.unwrap().contains("max_moves")),
            (Some((best, _)), _) => prop_assert!(solution.bound.unwrap() <= best + 1e-9 && best <= solution.objective.unwrap()),
        }
    }

    #[test]
    fn larger_problems_meet_their_dual_bound(problem in prop_oneof![problems(120, 8), problems(120, 1000)]) {
        prop_assert_eq!(solve(&problem, &Effort::UNHURRIED).status, Status::Optimal);
    }
}

#[test]
fn under_weight_limits_and_a_budget_the_search_proves_what_cbc_does() {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for (budget, move_cost_m) in (3..24).zip([0.0, 15.0, 200.0].into_iter().cycle()) {
        let picks: Vec<f64> = (0..36).map(|_| f64::from(1000 / random.random_range(10..400))).collect();
        let distances: Vec<f64> = (0..40).map(|at| f64::from(1 + at / 2)).collect();
        let mut problem = problem(&picks, &distances, &(0..36).collect::<Vec<_>>(), move_cost_m);
        for (sku, location) in problem.skus.iter_mut().zip(&mut problem.locations) {
            let limit_kg = [20.0, 50.0, 200.0][random.random_range(0..3)];
            (location.max_weight_kg, sku.weight_kg) = (Some(limit_kg), Some(random.random_range(1.0..limit_kg)));
        }
        problem.max_moves = Some(budget);
        let own = solve(&problem, &Effort::counted(default_steps(&problem)));
        let cbc = solve(&problem, &Effort { exact: true, milp: Some(&crate::milp::InProcess), ..Effort::counted(0) });
        assert_eq!((own.status, own.objective), (Status::Optimal, cbc.objective), "{budget} moves");
    }
}

#[test]
fn a_swap_is_made_only_when_it_saves_more_than_its_two_moves() {
    // Swapping saves 2 · (10 − 1) · (5 − 1) = 72 m.
    let moves_at = |cost| solve(&problem(&[10.0, 1.0], &[1.0, 5.0], &[1, 0], cost), &Effort::UNHURRIED).moves;
    assert_eq!((moves_at(35.9), moves_at(36.1)), (Some(2), Some(0)));
}

#[test]
fn an_infeasible_problem_names_its_cause() {
    let solution = solve(&problem(&[1.0, 1.0], &[1.0], &[0], 0.0), &Effort::UNHURRIED);
    assert_eq!(solution.status, Status::Infeasible);
    assert_eq!(solution.cause.unwrap(), "2 SKUs need a location each, and there are only 1");
}

#[test]
fn the_checker_refuses_each_broken_rule() {
    let mut problem = problem(&[3.0, 1.0], &[1.0, 2.0, 4.0], &[0, 1], 10.0);
    let refusal = |problem: &Problem, layout: &[(usize, usize)]| {
        let placements: Vec<_> = layout.iter().map(|&(sku, at)| placement(sku, at)).collect();
        check(problem, &placements).unwrap_err().0
    };
    assert_eq!(check(&problem, &[placement(0, 0), placement(1, 2)]).unwrap().objective, 6.0 + 8.0 + 10.0);
    assert!(refusal(&problem, &[(0, 0)]).contains("has no location"));
    assert!(refusal(&problem, &[(0, 0), (1, 0)]).contains("holds two"));
    assert!(refusal(&problem, &[(0, 0), (0, 1)]).contains("placed twice"));
    assert!(refusal(&problem, &[(0, 0), (1, 9)]).contains("\"L9\" is unknown"));
    assert!(refusal(&problem, &[(0, 0), (1, 1), (7, 2)]).contains("\"S7\" is unknown"));
    problem.max_moves = Some(1);
    assert!(refusal(&problem, &[(0, 1), (1, 0)]).contains("over the budget"));
    problem.skus[1].pinned = true;
    assert!(refusal(&problem, &[(0, 0), (1, 2)]).contains("pinned"));
}

#[test]
fn every_fault_of_a_problem_is_named_at_once() {
    let mut problem = problem(&[-1.0, 1.0, 1.0], &[f64::NAN, 2.0, 3.0], &[0, 0, 8], 1e30);
    problem.locations[2].id = "L1".into();
    let faults = problem.faults().to_string();
    for named in [
        "6 problems",
        "\"L1\" is listed twice",
        "is NaN",
        "SKU \"S0\" is -1",
        "move_cost_m",
        "\"L8\"",
        "both \"S0\" and \"S1\"",
    ] {
        assert!(faults.contains(named), "{named} is missing from {faults}");
    }
}

#[test]
fn the_quick_policy_finds_three_quarters_of_the_exact_saving_or_more() {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let distances: Vec<f64> = (0..600).map(|at| f64::from(4 + at / 6)).collect();
    let homes: Vec<_> = (0..600).map(Some).collect();
    for (drift, move_cost) in [(0.3, 20.0), (0.7, 60.0), (1.5, 5.0), (1.5, 500.0), (3.0, 3000.0)] {
        let picks: Vec<_> =
            (0..600).map(|at| 3000.0 / f64::from(at + 9) * f64::exp(random.random_range(-drift..drift))).collect();
        let line = line::Line::new(&picks, &homes, &distances);
        let saving = |layout: &[usize]| line.cost_m(&line.arrange(&[true; 600]), 0.0) - line.cost_m(layout, move_cost);
        let (quick, exact) =
            (saving(&quick::layout(&line, move_cost, 600)), saving(&assignment::optimum(&line, move_cost).layout));
        assert!(exact > 0.0 && quick > 0.75 * exact, "{quick} of {exact} at drift {drift} and cost {move_cost}");
        assert!(line.departures(&quick::layout(&line, move_cost, 9)) <= 9);
    }
}
