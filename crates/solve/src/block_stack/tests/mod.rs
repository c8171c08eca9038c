//! The search, the bound and the exact models against brute force, and the rules one by one.

mod behaviour;
mod tiny;

use proptest::prelude::*;

use self::tiny::{brute_force, tiny_problem};
use super::bound::{NO_PLAN, bound};
use super::check::check;
use super::exact::{Exact, flip_objective};
use super::indexed::IndexedBlockStore;
use super::obstacles::obstacle;
use super::problem::{Capacity, Formulation, Problem};
use super::solve;
use super::stack_sequences::StackSequences;
use super::two_phase::first_phase;
use crate::milp::{InProcess, Outcome, Runner};
use crate::testing::seeded;
use crate::{Effort, Status};

const WITH_CBC: Effort = Effort { milp: Some(&InProcess), ..Effort::UNHURRIED };

/// The checked objective of CBC's plan, with no warm start.
fn solve_cold(problem: &Problem, formulation: Formulation) -> (Option<f64>, Outcome) {
    let store = IndexedBlockStore::new(problem);
    let base = StackSequences::new(&store);
    let exact = Exact::new(&store, &base, &store.largest_first(), formulation);
    let outcome = InProcess.run(&exact.programme, 1.0, &|| false).unwrap();
    let checked = exact.layout(&outcome).map(|layout| check(problem, &layout.placements(problem, &store)).unwrap());
    assert!(checked.iter().all(|checked| checked.left_over.is_empty()));
    (checked.map(|checked| checked.objective), outcome)
}

fn multiplied(mut problem: Problem, factor: i64) -> Problem {
    let grounds = problem.locations.iter_mut().map(|location| &mut location.capacity);
    for capacity in grounds.chain(problem.neighbours.iter_mut().map(|pair| &mut pair.top)) {
        match capacity {
            Capacity::Same(items) => *items *= factor,
            Capacity::BySku(by_sku) => by_sku.values_mut().for_each(|items| *items *= factor),
        }
    }
    problem.skus.iter_mut().for_each(|sku| sku.quantity *= factor);
    problem
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_search_finds_the_optimum_or_leaves_the_least_over(problem in tiny_problem()) {
        let (best, solution) = (brute_force(&problem), solve(&problem, &Effort::UNHURRIED));
        prop_assert_eq!(solution.objective, best.objective());
        let left_over = solution.report.unwrap().partial.into_iter().flat_map(|partial| partial.left_over);
        prop_assert_eq!(left_over.map(|left| left.quantity).sum::<i64>(), best.items_left);
    }

    #[test]
    fn neither_the_bound_nor_an_obstacle_rules_out_the_optimum(problem in tiny_problem()) {
        let store = IndexedBlockStore::new(&problem);
        if let Some(optimum) = brute_force(&problem).objective() {
            prop_assert_eq!(obstacle(&problem, &store), None);
            let bound = bound(&store, None, 20_000, 1.0, &Effort::UNHURRIED);
            prop_assert!(bound >= optimum - 1e-9 && bound > NO_PLAN, "{bound} is below {optimum}");
        }
    }

    #[test]
    fn the_bound_holds_when_items_are_counted_in_coarse_units(problem in tiny_problem()) {
        let problem = multiplied(problem, 701);
        let bound = bound(&IndexedBlockStore::new(&problem), None, 2000, 1.0, &Effort::UNHURRIED);
        prop_assert!(brute_force(&problem).objective().is_none_or(|optimum| bound >= optimum - 1e-9));
    }

    #[test]
    fn a_layout_is_a_valid_warm_start(problem in tiny_problem()) {
        let store = IndexedBlockStore::new(&problem);
        let (base, layout) = (StackSequences::new(&store), super::start::first_layout(&store));
        let mut exact = Exact::new(&store, &base, &store.largest_first(), Formulation::Basic);
        if layout.items_left == 0 {
            exact.start_from(&layout);
            prop_assert!(exact.programme.admits_its_start());
        }
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn the_basic_model_proves_the_optimum_with_no_warm_start(problem in tiny_problem()) {
        let (optimum, (objective, outcome)) = (brute_force(&problem).objective(), solve_cold(&problem, Formulation::Basic));
        prop_assert_eq!(objective, optimum);
        match optimum {
            Some(optimum) => prop_assert!((flip_objective(&IndexedBlockStore::new(&problem), outcome.least_cost.unwrap()) - optimum).abs() < 1e-5),
            None => prop_assert!(outcome.is_infeasible),
        }
    }

    #[test]
    fn slap_c_reaches_the_optimum_of_plain_rows_with_no_warm_start(problem in tiny::plain_rows()) {
        prop_assert_eq!(solve_cold(&problem, Formulation::SlapC).0, brute_force(&problem).objective());
    }

    /// In tens of items, the reward of 1 for each pair is too small to outweigh any real difference.
    #[test]
    fn slap_o_reaches_the_optimum_where_its_reward_only_breaks_ties(problem in tiny_problem()) {
        let problem = multiplied(problem, 40);
        prop_assert_eq!(solve_cold(&problem, Formulation::SlapO).0, brute_force(&problem).objective());
    }

    #[test]
    fn with_cbc_every_tiny_problem_ends_in_a_proof(problem in tiny_problem()) {
        let (optimum, solution) = (brute_force(&problem).objective(), solve(&problem, &Effort { exact: true, ..WITH_CBC }));
        prop_assert_eq!(solution.status, if optimum.is_some() { Status::Optimal } else { Status::Infeasible });
        prop_assert_eq!(solution.bound, optimum);
    }

    #[test]
    fn the_second_phase_takes_the_first_phases_plan_to_the_optimum(problem in tiny_problem()) {
        let (problem, store) = (Problem { two_phase: true, ..problem.clone() }, IndexedBlockStore::new(&problem));
        if let Ok(first) = first_phase(&store, Formulation::Basic, &WITH_CBC) {
            prop_assert_eq!(check(&problem, &first.placements(&problem, &store)).unwrap().left_over, []);
            let solution = solve(&problem, &Effort { exact: true, steps: Some(0), ..WITH_CBC });
            prop_assert_eq!(solution.report.unwrap().exact_objective, brute_force(&problem).objective());
        }
    }
}
