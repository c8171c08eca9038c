//! The solver against brute force, which knows only the checker.

mod behaviour;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;
use crate::milp::InProcess;
use crate::testing::seeded;
use crate::{Effort, Placement, Status};

fn placement(sku: usize, shelf: usize) -> Placement {
    Placement { sku: format!("P{sku}"), location: format!("L{shelf}") }
}

fn tiny_shelves() -> impl Strategy<Value = Vec<Location>> {
    let shelf = (1..4u32, 2..9u32, 1..4u32, 1..4u32, 0..3u32, prop::option::weighted(0.3, 2..6u32));
    prop::collection::vec(shelf, 1..=3).prop_map(|shelves| {
        let shelf =
            |(at, (station, width, height, distance, zone, weight)): (usize, (_, u32, u32, u32, u32, Option<u32>))| {
                Location {
                    id: format!("L{at}"),
                    station,
                    width_mm: f64::from(50 * width),
                    height_mm: f64::from(100 + 100 * height),
                    distance_mm: f64::from(500 * distance),
                    zone: (zone > 0).then(|| format!("Z{zone}")),
                    max_weight_kg: weight.map(f64::from),
                }
            };
        shelves.into_iter().enumerate().map(shelf).collect()
    })
}

/// Each with the shelf that it stands on, if there is one of that number.
fn tiny_skus() -> impl Strategy<Value = Vec<(Sku, usize)>> {
    let sku = (1..5u32, 1..4u32, 1..4u32, 0..9u32, [2..7u32, 2..7u32], 0..4u32, 0..14u32, 0..4usize).prop_map(
        |(width, height, rank, importance, [monday, friday], weight, role, home)| {
            let sku = Sku {
                id: String::new(),
                width_mm: f64::from(45 * width),
                height_mm: f64::from(100 * height),
                rank,
                importance: f64::from(importance) / 8.0,
                picks: [f64::from(monday), 0.0, 0.0, 0.0, f64::from(friday), 0.0, 0.0],
                pinned: role == 0,
                required: role == 1,
                zones: (role == 2 || role == 3).then(|| vec![format!("Z{}", role - 1)]),
                weight_kg: Some(f64::from(weight)),
            };
            (sku, home)
        },
    );
    prop::collection::vec(sku, 2..=6)
}

fn tiny_problems() -> impl Strategy<Value = Problem> {
    let limit = prop_oneof![
        prop::sample::select(vec![0.0, 0.1, 0.3, 0.6, 5.0]).prop_map(MaxDeviation::Same),
        Just(MaxDeviation::ByDay([0.5, 0.0, 0.0, 0.0, 0.15, 0.0, 0.0]))
    ];
    let reslotting = prop::option::of((prop::option::of(0..5usize), prop::sample::select(vec![0.0, 0.03, 0.3])));
    (tiny_shelves(), tiny_skus(), limit, any::<bool>(), 0..5u32, reslotting, prop::option::weighted(0.2, 1..5usize))
        .prop_map(|(locations, skus, max_deviation, by_week, alpha, reslotting, max_left_out)| {
            let homes = skus.iter().enumerate().filter(|(_, (_, home))| *home < locations.len());
            Problem {
                gap_mm: 10.0,
                alpha: f64::from(alpha) / 4.0,
                balance: if by_week { Balance::Average } else { Balance::Weekday },
                max_deviation,
                scale: Some(Scale { importance: 2.0, efficiency: 40.0 }),
                current: reslotting.map(|_| homes.map(|(sku, (_, home))| placement(sku, *home)).collect()),
                max_moves: reslotting.and_then(|(most, _)| most),
                move_cost: reslotting.map_or(0.0, |(_, cost)| cost),
                max_left_out,
                locations,
                skus: skus.into_iter().enumerate().map(|(at, (sku, _))| Sku { id: format!("P{at}"), ..sku }).collect(),
            }
        })
}

/// Every layout that keeps the hard rules.
fn brute_force(problem: &Problem) -> Vec<Checked> {
    let (skus, places) = (problem.skus.len(), problem.locations.len() + 1);
    let layout = |code: usize| -> Vec<Placement> {
        let shelves = (0..skus).map(|sku| (sku, code / places.pow(sku as u32) % places));
        shelves.filter(|&(_, shelf)| shelf < places - 1).map(|(sku, shelf)| placement(sku, shelf)).collect()
    };
    (0..places.pow(skus as u32)).filter_map(|code| check_except_balance(problem, &layout(code)).ok()).collect()
}

/// Holds a solution's layout, bounds and status against all layouts.
fn assert_best(problem: &Problem, solution: &Solution) {
    let layouts = brute_force(problem);
    let balanced = || layouts.iter().filter(|layout| layout.imbalance.is_none());
    let net = |layout: &Checked| layout.objective - problem.move_cost * layout.moves as f64;
    let Some(best) = balanced().map(net).max_by(f64::total_cmp) else {
        assert!(matches!(solution.status, Status::Infeasible | Status::Unknown), "{solution:?}");
        return;
    };
    assert!(solution.objective.is_some(), "{best} is possible, but {solution:?}");
    let found = check(problem, &solution.placements).unwrap();
    assert!((net(&found) - best).abs() < 1e-7, "{best} is possible, but {solution:?}");
    assert!(balanced().all(|layout| layout.objective <= solution.bound.unwrap() + 1e-7), "{solution:?}");
}

fn net_bound(solution: &Solution) -> Option<f64> {
    solution.report.as_ref().unwrap().net_bound
}

/// The search is a heuristic, and a limit of 0 makes a balanced layout a needle in a haystack.
#[test]
fn the_search_alone_is_always_truthful_and_nearly_always_best() {
    let mut cases = TestRunner::new(seeded(1));
    let (mut misses, mut offered_nearest) = (0, 0);
    for _ in 0..200 {
        let problem = tiny_problems().new_tree(&mut cases).unwrap().current();
        let solution = solve(&problem, &Effort { steps: Some(default_steps(&problem)), ..Effort::UNHURRIED });
        let nearest = solution.report.as_ref().unwrap().nearest.as_ref();
        offered_nearest += usize::from(nearest.is_some());
        let placements =
            nearest.map(|nearest| &nearest.placements).or(solution.objective.map(|_| &solution.placements));
        // Nearness to balance, then for balanced layouts the net value.
        let merit = |layout: &Checked| match layout.imbalance {
            Some(imbalance) => -100.0 - imbalance.excess(),
            None => layout.objective - problem.move_cost * layout.moves as f64,
        };
        let reached = placements.map(|placements| merit(&check_except_balance(&problem, placements).unwrap()));
        let layouts = brute_force(&problem);
        let best = layouts.iter().map(merit).max_by(f64::total_cmp);
        let is_best = reached.map(|reached| reached + 1e-7) >= best;
        misses += usize::from(!is_best);
        assert!(is_best || solution.status != Status::Optimal, "{problem:?}");
        assert!(solution.status != Status::Infeasible || layouts.iter().all(|layout| layout.imbalance.is_some()));
    }
    assert!(misses <= 4 && offered_nearest >= 10, "{misses} misses, {offered_nearest} nearest layouts");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn cbc_improves_on_a_short_search_until_the_layout_is_best(problem in tiny_problems()) {
        let effort = Effort { steps: Some(100), exact: true, milp: Some(&InProcess), ..Effort::UNHURRIED };
        assert_best(&problem, &solve(&problem, &effort));
    }

    #[test]
    fn no_layout_passes_the_bound(problem in tiny_problems()) {
        let model = model::Model::new(&problem, problem.scale.unwrap());
        let classes = pools::Classes::new(&model);
        let bound = borders::Borders::widest(&model).map_or(f64::NEG_INFINITY, |widest| {
            let mut tree = bound::Tree::new(&classes, bound::pooled(&model, &classes, &widest, |_| false));
            tree.grow(1, f64::NEG_INFINITY, |_| false);
            tree.bound()
        });
        for layout in brute_force(&problem).iter().filter(|layout| layout.imbalance.is_none()) {
            prop_assert!(layout.objective - problem.move_cost * layout.moves as f64 <= bound + 1e-9, "{layout:?} passes {bound}");
        }
    }

    #[test]
    fn cbc_alone_proves_the_best_layout_or_that_there_is_none(problem in tiny_problems()) {
        let solution = solve(&problem, &Effort { steps: Some(0), exact: true, milp: Some(&InProcess), ..Effort::UNHURRIED });
        assert_best(&problem, &solution);
        match solution.report.as_ref().unwrap().net_objective {
            Some(net) => prop_assert!(net_bound(&solution).unwrap() - net < 1e-7, "{solution:?}"),
            None => prop_assert_eq!(solution.status, Status::Infeasible),
        }
    }

    #[test]
    fn the_model_with_free_borders_agrees_with_brute_force_cold_and_warm(problem in tiny_problems()) {
        use crate::milp::Runner;
        let model = model::Model::new(&problem, problem.scale.unwrap());
        let widest = borders::Borders::widest(&model).filter(|_| obstacles::plain_proof(&problem, &model).is_none());
        let layouts = brute_force(&problem).into_iter().filter(|layout| layout.imbalance.is_none());
        let best = layouts.map(|layout| layout.objective - problem.move_cost * layout.moves as f64).fold(f64::NEG_INFINITY, f64::max);
        let Some(widest) = widest else {
            prop_assert_eq!(best, f64::NEG_INFINITY);
            return Ok(());
        };
        let mut exact = exact::Exact::new(&model, &widest);
        for _ in ["cold", "warm"] {
            let outcome = InProcess.run(&exact.programme, 1.0, &|| false).unwrap();
            let bound = exact.flip_objective(crate::proving::least_cost(&outcome, None).unwrap());
            prop_assert!(bound == best || (bound - best).abs() < 1e-7, "{bound} against {best}");
            let Some(layout) = exact.layout(&outcome) else { break };
            prop_assert!(check(&problem, &model.placements(&problem, &layout)).is_ok());
            exact.start_from(&layout, &widest);
        }
    }
}
