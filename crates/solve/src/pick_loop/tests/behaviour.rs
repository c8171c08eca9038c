//! Single situations, each with its right result.

use super::*;
use crate::generate::loop_problem::{Shape, after_drift, generate};

/// One shelf of 300 mm at each station, and SKUs of 100 mm with picks on Monday only.
fn plain(stations: u32, monday_picks: &[f64]) -> Problem {
    let shelf = |station| Location {
        id: format!("L{station}"),
        station,
        width_mm: 300.0,
        height_mm: 250.0,
        distance_mm: 1000.0,
        ..Location::default()
    };
    let sku = |(at, &picks): (usize, &f64)| Sku {
        id: format!("P{at}"),
        width_mm: 100.0,
        height_mm: 100.0,
        importance: 1.0,
        picks: [picks, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        ..Sku::default()
    };
    let skus = monday_picks.iter().enumerate().map(sku).collect();
    Problem { alpha: 0.5, locations: (0..stations).map(shelf).collect(), skus, ..Problem::default() }
}

fn standing(mut problem: Problem, shelves: &[usize]) -> Problem {
    problem.current = Some(shelves.iter().enumerate().map(|(sku, &shelf)| placement(sku, shelf)).collect());
    problem
}

fn solved(problem: &Problem) -> (Solution, Report) {
    let steps = Some(default_steps(problem));
    let solution = solve(problem, &Effort { steps, ..Effort::UNHURRIED });
    let report = solution.report.clone().unwrap();
    (solution, report)
}

fn medium(rank_mix: &[f64], seed: u64) -> Problem {
    let rank_mix = rank_mix.to_vec();
    generate(&Shape {
        skus: 400,
        stations: 4,
        shelves_per_station: 6,
        rank_mix,
        unevenness: 0.2,
        max_deviation: 0.02,
        seed,
        ..Shape::default()
    })
}

#[test]
fn the_checker_names_each_broken_rule() {
    let refusal = |change: &dyn Fn(&mut Problem)| {
        let mut problem = plain(2, &[5.0, 5.0, 10.0, 1.0]);
        change(&mut problem);
        check(&problem, &[placement(0, 0), placement(1, 0), placement(2, 1)])
            .err()
            .map(|broken| broken.0)
            .unwrap_or_default()
    };
    assert_eq!(refusal(&|p| p.gap_mm = 100.0), "");
    assert!(refusal(&|p| p.gap_mm = 101.0).contains("\"L0\" is over its width"));
    assert!(refusal(&|p| p.skus[2].height_mm = 251.0).contains("too tall"));
    assert!(refusal(&|p| p.skus[2].zones = Some(vec!["cold".into()])).contains("wrong zone"));
    assert!(refusal(&|p| p.skus[0].rank = 1).contains("of rank 1 at station 0 comes before"));
    assert!(refusal(&|p| p.skus[2].picks[0] = 11.0).contains("4.762%"));
    assert!(refusal(&|p| p.skus[3].required = true).contains("required"));
    assert!(refusal(&|p| p.max_left_out = Some(0)).contains("left out"));
    assert!(refusal(&|p| (p.current, p.max_moves) = (Some(vec![]), Some(2))).contains("3 moves are over"));
    assert!(refusal(&|p| (p.current, p.skus[0].pinned) = (Some(vec![]), true)).contains("pinned"));
    let heavy = |p: &mut Problem| {
        (p.skus[0].weight_kg, p.skus[1].weight_kg, p.locations[0].max_weight_kg) = (Some(2.0), Some(2.0), Some(3.0));
    };
    assert!(refusal(&heavy).contains("over its weight"));
}

#[test]
fn an_empty_loop_no_skus_one_station_and_no_picks_all_work() {
    for (stations, picks, placed) in [(0, &[1.0][..], 0), (2, &[], 0), (1, &[9.0, 1.0], 2), (2, &[0.0, 0.0, 0.0], 3)] {
        let (solution, _) = solved(&plain(stations, picks));
        assert_eq!((solution.status, solution.placements.len()), (Status::Optimal, placed), "{stations} {picks:?}");
    }
}

#[test]
fn a_sku_that_fits_no_shelf_stays_out_and_is_reported() {
    let mut problem = plain(1, &[1.0, 9.0]);
    problem.skus[1].height_mm = 251.0;
    let (solution, report) = solved(&problem);
    assert_eq!((solution.placements, report.fits_no_shelf), (vec![placement(0, 0)], vec!["P1".to_owned()]));
    problem.skus[1].required = true;
    assert!(solved(&problem).0.cause.unwrap().contains("\"P1\" is required"));
}

#[test]
fn a_pinned_sku_stays_on_a_shelf_that_it_does_not_fit_and_is_reported() {
    let mut problem = standing(plain(1, &[1.0, 9.0]), &[0, 0]);
    (problem.skus[0].pinned, problem.skus[0].width_mm) = (true, 400.0);
    let (solution, report) = solved(&problem);
    assert_eq!(solution.placements, [placement(0, 0)]);
    assert_eq!(report.pinned_misfits, ["SKU \"P0\" is too wide for \"L0\""]);
}

#[test]
fn an_overfull_shelf_is_repaired_with_one_move() {
    let mut problem = standing(plain(2, &[5.0, 5.0, 0.0, 10.0]), &[0, 0, 0, 1]);
    (problem.skus[0].width_mm, problem.move_cost) = (150.0, 10.0);
    let (solution, _) = solved(&problem);
    assert_eq!(solution.placements, [placement(0, 0), placement(1, 0), placement(2, 1), placement(3, 1)]);
    problem.max_moves = Some(0);
    assert!(solved(&problem).0.cause.unwrap().contains("`max_moves` is 0"));
}

#[test]
fn without_a_balanced_layout_the_nearest_is_offered_with_the_rule_that_binds() {
    let mut problem = standing(plain(2, &[4.0, 4.0, 4.0, 1.0]), &[0, 0, 0, 1]);
    problem.max_moves = Some(1);
    let (solution, report) = solved(&problem);
    let (cause, nearest) = (solution.cause.unwrap(), report.nearest.unwrap());
    assert!(cause.contains("23.077%") && cause.contains("on Monday") && cause.contains("`max_moves` is 1"), "{cause}");
    assert_eq!((nearest.moves, nearest.placements.len(), solution.placements.len()), (1, 4, 0));

    problem.max_moves = None;
    problem.skus[..3].iter_mut().for_each(|sku| sku.pinned = true);
    let (solution, report) = solved(&problem);
    assert_eq!(solution.status, Status::Infeasible);
    assert!(solution.cause.unwrap().contains("pinned SKUs alone overload station 0") && report.nearest.is_some());
}

#[test]
fn pins_against_the_order_of_ranks_are_named() {
    let mut problem = standing(plain(2, &[1.0, 1.0]), &[0, 1]);
    (problem.skus[0].rank, problem.skus[0].pinned, problem.skus[1].pinned) = (2, true, true);
    assert!(solved(&problem).0.cause.unwrap().contains("\"P0\" of rank 2 at station 0 before \"P1\""));
}

#[test]
fn any_mix_of_ranks_comes_near_its_bound() {
    for (seed, mix) in [&[1.0][..], &[80.0, 20.0], &[5.0, 90.0, 5.0], &[1.0; 6]].into_iter().enumerate() {
        let (solution, _) = solved(&medium(mix, seed as u64));
        assert!(solution.gap.unwrap() < 0.01, "{mix:?}: {:?}", solution.gap);
    }
}

#[test]
fn with_a_price_on_moves_none_can_be_taken_back_without_loss() {
    let mut problem = after_drift(medium(&[15.0, 70.0, 15.0], 7), 0.5, 7);
    (problem.move_cost, problem.scale) = (1e-4, Some(derive_scale(&problem)));
    let (solution, report) = solved(&problem);
    assert!(solution.moves.unwrap() > 5);
    let current = problem.current.as_ref().unwrap();
    for sku in &problem.skus {
        let others = solution.placements.iter().filter(|placement| placement.sku != sku.id);
        let undone: Vec<Placement> =
            others.chain(current.iter().filter(|placement| placement.sku == sku.id)).cloned().collect();
        if let Some(other) = check(&problem, &undone).ok().filter(|other| Some(other.moves) < solution.moves) {
            assert!(
                other.objective - 1e-4 * (other.moves as f64) < report.net_objective.unwrap(),
                "{} moved for nothing",
                sku.id
            );
        }
    }
}

#[test]
fn under_a_step_budget_the_clock_leaves_no_trace_until_it_runs_out() {
    let problem = crate::Problem::PickLoop(medium(&[1.0, 2.0], 3));
    let at = |time_used: f64, seed| problem.solve(&Effort { time_used: &move || time_used, seed, ..Effort::UNHURRIED });
    assert_eq!(at(0.0, 1), at(0.99, 1));
    assert_ne!(at(0.0, 1), at(0.0, 2));
    assert!(at(1.0, 1).timed_out() && !at(0.99, 1).timed_out());
    let stored = serde_json::to_string(&at(0.0, 1)).unwrap();
    assert_eq!(serde_json::from_str::<crate::Answer>(&stored).unwrap(), at(0.0, 1));
}

#[test]
fn a_sites_own_rules_all_hold_together_near_the_bound() {
    let mut problem = medium(&[15.0, 70.0, 15.0], 5);
    for (at, shelf) in problem.locations.iter_mut().enumerate() {
        (shelf.zone, shelf.max_weight_kg) = ((at % 6 < 2).then(|| "caged".into()), Some(50.0));
    }
    for (at, sku) in problem.skus.iter_mut().enumerate() {
        (sku.zones, sku.weight_kg) = ((at % 9 == 0).then(|| vec!["caged".into()]), Some((at % 11) as f64));
        sku.required = at % 20 == 1;
    }
    problem.max_left_out = Some(175);
    let (solution, _) = solved(&problem);
    assert_eq!(check(&problem, &solution.placements).map(|checked| checked.moves), Ok(0), "{:?}", solution.cause);
    assert!(solution.gap.unwrap() < 0.02, "{:?}", solution.gap);
}

#[test]
fn a_fast_mover_that_no_station_can_balance_is_left_out() {
    let mut problem = medium(&[1.0], 2);
    (problem.skus[0].picks, problem.skus[0].importance) = ([3500.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], 1.0);
    let (solution, _) = solved(&problem);
    assert!(
        solution.placements.len() > 150 && solution.placements[0].sku != problem.skus[0].id,
        "{:?}",
        solution.objective
    );
}
