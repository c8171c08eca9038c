//! The search, the bound and the exact models against brute force.

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use super::check::check;
use super::exact::Exact;
use super::indexed::IndexedScatteredStore;
use super::*;
use crate::milp::{InProcess, Runner};
use crate::testing::seeded;
use crate::{Effort, Status};

const VARIANTS: [Variant; 7] =
    [Variant::I, Variant::Ii, Variant::Iii, Variant::Iv, Variant::V, Variant::Vi, Variant::Vii];

fn problem(locations: Vec<(i64, u8, Capacity)>, orders: Vec<Vec<(usize, i64)>>) -> Problem {
    let location = |(at, (aisle, depth_m, capacity))| Location {
        id: format!("L{at}"),
        aisle,
        depth_m: f64::from(depth_m),
        capacity,
    };
    let line = |(sku, quantity)| Line { sku: format!("S{sku}"), quantity };
    let order =
        |(at, lines): (usize, Vec<_>)| Order { id: format!("O{at}"), lines: lines.into_iter().map(line).collect() };
    Problem {
        aisle_spacing_m: 1.5,
        aisle_length_m: 5.0,
        policy: Policy::Scattered,
        variant: Variant::Vii,
        max_nodes: None,
        locations: locations.into_iter().enumerate().map(location).collect(),
        skus: (0..3).map(|sku| Sku { id: format!("S{sku}") }).collect(),
        standing: None,
        orders: orders.into_iter().enumerate().map(order).collect(),
    }
}

/// One aisle, with a location at each metre.
fn aisle(capacities: &[i64], orders: Vec<Vec<(usize, i64)>>) -> Problem {
    problem((0..).zip(capacities).map(|(depth_m, &units)| (1, depth_m, Capacity::Same(units))).collect(), orders)
}

fn tiny() -> impl Strategy<Value = Problem> {
    let by_sku =
        |units: Vec<i64>| Capacity::BySku((0..).zip(units).map(|(sku, units)| (format!("S{sku}"), units)).collect());
    let capacity = prop_oneof![(2..7_i64).prop_map(Capacity::Same), vec(0..8_i64, 2..4).prop_map(by_sku)];
    let order = btree_map(0..3_usize, 1..4_i64, 0..4).prop_map(|lines| lines.into_iter().collect());
    (vec((0..4_i64, 0..6_u8, capacity), 3..6), vec(order, 2..5))
        .prop_map(|(locations, orders)| problem(locations, orders))
}

/// Every layout that the checker passes, with its distance.
fn all_layouts(store: &IndexedScatteredStore) -> Vec<(Vec<usize>, f64)> {
    let mut layouts = vec![Vec::new()];
    for line in &store.lines {
        let longer = |layout: Vec<usize>| {
            let is_open =
                |at: &usize| layout.iter().zip(&store.lines).all(|(to, other)| to != at || other.sku == line.sku);
            (0..store.spots.len()).filter(is_open).map(|at| [&layout[..], &[at]].concat()).collect::<Vec<_>>()
        };
        layouts = layouts.into_iter().flat_map(longer).collect();
    }
    let checked = |layout: Vec<usize>| check(store.problem, &store.placements(&layout)).ok().map(|m| (layout, m));
    layouts.into_iter().filter_map(checked).collect()
}

fn optimum_m(problem: &Problem) -> Option<f64> {
    all_layouts(&IndexedScatteredStore::new(problem)).into_iter().map(|layout| layout.1).reduce(f64::min)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_search_reaches_the_optimum_and_the_bound_never_passes_it(problem in tiny()) {
        let (solution, optimum_m) = (solve(&problem, &Effort::UNHURRIED), optimum_m(&problem));
        prop_assert_eq!(solution.objective, optimum_m);
        if let Some(optimum_m) = optimum_m {
            prop_assert!(bound::least_distance_m(&IndexedScatteredStore::new(&problem)) <= optimum_m);
            prop_assert_eq!(check(&problem, &solution.placements), Ok(optimum_m));
        }
    }

    #[test]
    fn a_baseline_keeps_every_rule_whenever_some_layout_does(problem in tiny(), is_random: bool) {
        let problem = Problem { policy: if is_random { Policy::Random } else { Policy::Traditional }, ..problem };
        let solution = solve(&problem, &Effort { steps: Some(5000), ..Effort::UNHURRIED });
        prop_assert_eq!(check(&problem, &solution.placements).is_ok(), optimum_m(&problem).is_some());
    }

    #[test]
    fn no_inequality_removes_a_layout_that_keeps_the_rules(problem in tiny()) {
        let store = IndexedScatteredStore::new(&problem);
        let mut exact = Exact::new(&store, Variant::Iv);
        for (layout, _) in all_layouts(&store) {
            exact.start_from(&layout);
            prop_assert!(exact.programme.admits_its_start(), "{layout:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn each_variant_reaches_the_optimum_with_no_warm_start(problem in tiny()) {
        let (store, optimum_m) = (IndexedScatteredStore::new(&problem), optimum_m(&problem));
        for variant in VARIANTS {
            let exact = Exact::new(&store, variant);
            let outcome = InProcess.run(&exact.programme, 1.0, &|| false).unwrap();
            let reached_m = exact.layout(&outcome).map(|layout| check(&problem, &store.placements(&layout)).unwrap());
            prop_assert_eq!((reached_m, outcome.is_infeasible), (optimum_m, optimum_m.is_none()), "{:?}", variant);
            prop_assert!((outcome.least_cost.unwrap_or(0.0) - optimum_m.unwrap_or(0.0)).abs() < 1e-6);
        }
    }

    #[test]
    fn with_cbc_every_tiny_problem_is_settled(problem in tiny()) {
        let solution = solve(&problem, &Effort { exact: true, milp: Some(&InProcess), ..Effort::UNHURRIED });
        let optimum_m = optimum_m(&problem);
        let status = if optimum_m.is_some() { Status::Optimal } else { Status::Infeasible };
        prop_assert_eq!((solution.status, solution.objective), (status, optimum_m));
    }
}

#[test]
fn traditional_storage_keeps_a_sku_together_and_so_walks_further() {
    let problem = aisle(&[1; 4], vec![vec![(0, 1), (1, 1)]; 2]);
    let traditional = solve(&Problem { policy: Policy::Traditional, ..problem.clone() }, &Effort::UNHURRIED);
    let skus: Vec<_> = traditional.placements.iter().map(|placement| placement.sku.as_str()).collect();
    assert_eq!((skus, traditional.objective), (vec!["S0", "S0", "S1", "S1"], Some(4.0)));
    let scattered = solve(&problem, &Effort::UNHURRIED);
    assert_eq!((scattered.status, scattered.objective), (Status::Optimal, Some(2.0)));
}

#[test]
fn an_infeasible_problem_says_why() {
    for (problem, cause) in [
        (
            aisle(&[3, 4], vec![vec![(1, 5)]]),
            r#"order "O0" needs 5 units of SKU "S1", and no location holds more than 4"#,
        ),
        (aisle(&[3, 4], vec![vec![(1, 3)]; 3]), r#"all locations together cannot hold 9 units of SKU "S1""#),
        (aisle(&[5; 3], vec![vec![(0, 3), (1, 3)]; 2]), "the SKUs need at least 4 locations, and there are 3"),
    ] {
        let solution = solve(&problem, &Effort::UNHURRIED);
        assert_eq!((solution.status, solution.cause.as_deref()), (Status::Infeasible, Some(cause)));
    }
}

#[test]
fn a_store_with_nothing_to_place_is_solved() {
    for policy in [Policy::Scattered, Policy::Traditional, Policy::Random] {
        for capacities in [&[][..], &[1]] {
            let solution = solve(&Problem { policy, ..aisle(capacities, vec![Vec::new()]) }, &Effort::UNHURRIED);
            assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(0.0)));
        }
    }
}

#[test]
fn the_checker_walks_around_the_nearer_end_and_names_each_broken_rule() {
    let locations = [(1, 4), (3, 3), (1, 0)].map(|(aisle, depth_m)| (aisle, depth_m, Capacity::Same(3)));
    let problem = problem(locations.into(), vec![vec![(0, 2), (1, 1)], vec![(0, 2)]]);
    let judge = |rows: &[(u8, u8, &[u8])]| {
        let placement = |&(sku, at, orders): &(u8, u8, &[u8])| Placement {
            sku: format!("S{sku}"),
            location: format!("L{at}"),
            orders: orders.iter().map(|order| format!("O{order}")).collect(),
            ..Placement::default()
        };
        check(&problem, &rows.iter().map(placement).collect::<Vec<_>>()).map_err(|broken| broken.0)
    };
    assert_eq!(judge(&[(0, 0, &[0]), (1, 1, &[0]), (0, 2, &[1])]), Ok(1.0 + 2.0 * 1.5 + 2.0));
    assert!(judge(&[(0, 0, &[0, 1]), (1, 1, &[0])]).unwrap_err().contains("over its capacity by 1"));
    assert!(judge(&[(0, 0, &[0]), (1, 0, &[0])]).unwrap_err().contains("used twice"));
    assert!(judge(&[(0, 0, &[0]), (0, 1, &[0])]).unwrap_err().contains("gets it twice"));
    assert!(judge(&[(0, 0, &[0]), (1, 1, &[0])]).unwrap_err().contains("\"O1\" has no location"));
}
