//! Re-slotting against brute force.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::strategy::ValueTree;

use crate::scattered::check::check;
use crate::scattered::*;
use crate::testing::seeded;
use crate::{Effort, Status};

/// Holdings of one unit cannot be halved.
fn store(spots: Vec<(i64, u8)>, baskets: Vec<Vec<usize>>, quantity: i64, move_cost_m: f64) -> Problem {
    let location = |(at, (aisle, depth_m))| Location {
        id: format!("L{at}"),
        aisle,
        depth_m: f64::from(depth_m),
        capacity: Capacity::Same(9),
    };
    let line = |sku| Line { sku: format!("S{sku}"), quantity: 1 };
    let order =
        |(at, skus): (usize, Vec<usize>)| Order { id: format!("O{at}"), lines: skus.into_iter().map(line).collect() };
    let holdings =
        (0..4).map(|at| Holding { sku: format!("S{}", at % 3), location: format!("L{at}"), quantity, pinned: false });
    Problem {
        aisle_spacing_m: 2.0,
        aisle_length_m: 20.0,
        policy: Policy::Scattered,
        variant: Variant::Vii,
        max_nodes: None,
        locations: spots.into_iter().enumerate().map(location).collect(),
        skus: (0..3).map(|sku| Sku { id: format!("S{sku}") }).collect(),
        orders: baskets.into_iter().enumerate().map(order).collect(),
        standing: Some(Standing { lots: holdings.collect(), move_cost_m, max_moves: None, depot_aisle: Some(0) }),
    }
}

fn tiny(quantity: i64, locations: usize) -> impl Strategy<Value = Problem> {
    let basket = btree_set(0..3_usize, 1..4).prop_map(|skus| skus.into_iter().collect());
    (vec((0..4_i64, 0..20_u8), locations), vec(basket, 2..4), 0..30_u8)
        .prop_map(move |(spots, baskets, cost_m)| store(spots, baskets, quantity, cost_m.into()))
}

/// Every way to place the four holdings in five locations, and to serve each order from either holding of S0.
fn best_m(problem: &Problem) -> f64 {
    let holdings = &problem.standing.as_ref().unwrap().lots;
    let costs_m = (0..625_usize << problem.orders.len()).filter_map(|code| {
        let placement = |(at, holding): (usize, &Holding)| {
            let serves = |(number, order): &(usize, &Order)| {
                order.lines.iter().any(|line| line.sku == holding.sku)
                    && (at % 3 != 0 || (code / 625) >> number & 1 == at / 3)
            };
            Placement {
                sku: holding.sku.clone(),
                location: format!("L{}", code % 625 / 5_usize.pow(at as u32) % 5),
                orders: problem.orders.iter().enumerate().filter(serves).map(|(_, order)| order.id.clone()).collect(),
                from: Some(holding.location.clone()),
                quantity: Some(holding.quantity),
            }
        };
        check(problem, &holdings.iter().enumerate().map(placement).collect::<Vec<_>>()).ok()
    });
    costs_m.fold(f64::INFINITY, f64::min)
}

#[test]
fn re_slotting_comes_close_to_the_best_of_all_layouts_and_its_bound_holds() {
    let (mut runner, mut sums) = (proptest::test_runner::TestRunner::deterministic(), (0.0, 0.0));
    for _ in 0..24 {
        let problem = tiny(1, 5).new_tree(&mut runner).unwrap().current();
        let (solution, best_m) = (solve(&problem, &Effort::UNHURRIED), best_m(&problem));
        assert!(solution.bound.unwrap() <= best_m + 1e-9 && solution.objective.unwrap() >= best_m - 1e-9);
        sums = (sums.0 + solution.objective.unwrap(), sums.1 + best_m);
    }
    assert!(sums.0 <= 1.03 * sums.1, "{sums:?}");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn halving_pins_and_a_budget_all_pass_the_checker(mut problem in tiny(9, 9), max_moves in 0..4_usize) {
        let standing = problem.standing.as_mut().unwrap();
        (standing.lots[1].pinned, standing.max_moves) = (true, Some(max_moves));
        let solution = solve(&problem, &Effort { steps: Some(2000), ..Effort::UNHURRIED });
        prop_assert_eq!(check(&problem, &solution.placements).ok(), solution.objective);
        prop_assert!(solution.moves.unwrap() <= max_moves);
    }
}

#[test]
fn the_checker_notices_stock_that_is_lost_and_a_line_without_a_holding_is_named() {
    let mut problem = store((0..5).map(|at| (0, at)).collect(), vec![vec![0, 1]], 8, 1000.0);
    let mut placements = solve(&problem, &Effort::UNHURRIED).placements;
    placements[0].quantity = Some(7);
    assert!(check(&problem, &placements).unwrap_err().0.contains("do not add up to 8"));
    problem.standing.as_mut().unwrap().lots.remove(1);
    let solution = solve(&problem, &Effort::UNHURRIED);
    assert_eq!(
        (solution.status, solution.cause.unwrap().contains("\"O0\" needs SKU \"S1\"")),
        (Status::Infeasible, true)
    );
}
