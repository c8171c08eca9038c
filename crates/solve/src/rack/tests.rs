//! The search, the bound and the exact model against brute force.

use proptest::collection::vec;
use proptest::prelude::*;

use super::Orientation::{Front, Side};
use super::arrangement::Stance;
use super::bound::Bound;
use super::check::check;
use super::exact::Exact;
use super::*;
use crate::milp::{InProcess, Runner};
use crate::testing::seeded;
use crate::{Effort, Status};

fn box_of(width_mm: i64, depth_mm: i64, height_mm: i64) -> Sku {
    Sku {
        id: String::new(),
        width_mm,
        depth_mm,
        height_mm,
        profit: 1.0,
        supply: 100,
        orientations: vec![Front],
        min_facings: 1,
        max_facings: 10,
        min_caps: 0,
        max_caps_per_group: 2,
        min_shelves: 1,
        max_shelves: 2,
        barred_from: Vec::new(),
    }
}

/// Shelves are given as width, depth and height.
fn rack(shelves: &[(i64, i64, i64)], skus: Vec<Sku>) -> Problem {
    let shelf =
        |(at, &(width_mm, depth_mm, height_mm))| Location { id: format!("L{at}"), width_mm, depth_mm, height_mm };
    Problem {
        locations: shelves.iter().enumerate().map(shelf).collect(),
        skus: skus.into_iter().enumerate().map(|(at, sku)| Sku { id: format!("S{at}"), ..sku }).collect(),
    }
}

fn tiny() -> impl Strategy<Value = Problem> {
    let ways = prop_oneof![Just(vec![Front]), Just(vec![Side]), Just(vec![Front, Side])];
    let least = || prop_oneof![4 => Just(0_i64), 2 => Just(1), 1 => Just(2)];
    let limits = (3..9_i64, least(), 0..3_i64, 0..12_i64, 0..3_i64, least(), 1..3_i64);
    let sku =
        ((2..7_i64, 2..7_i64, 2..7_i64), 0..20, ways, limits).prop_map(|(size, quarters, orientations, limits)| {
            let (supply, min_facings, more_facings, wants_caps, max_caps_per_group, min_shelves, max_shelves) = limits;
            Sku {
                profit: f64::from(quarters) / 4.0,
                supply,
                orientations,
                min_facings,
                max_facings: (min_facings + more_facings).max(2),
                min_caps: i64::from(wants_caps == 0),
                max_caps_per_group,
                min_shelves,
                max_shelves: max_shelves.max(min_shelves),
                ..box_of(size.0, size.1, size.2)
            }
        });
    (vec((6..18_i64, 5..9_i64, 5..16_i64), 2..4), vec(sku, 2..5)).prop_map(|(shelves, skus)| rack(&shelves, skus))
}

/// Tries every count of facings and caps on every shelf. Only the checker knows the rules.
fn optimum(problem: &Problem) -> Option<f64> {
    let mut layouts = vec![Vec::<Placement>::new()];
    let mut so_far = Problem { skus: Vec::new(), ..problem.clone() };
    for sku in &problem.skus {
        let own = own_rows(problem, sku);
        so_far.skus.push(sku.clone());
        let longer = layouts.iter().flat_map(|layout| own.iter().map(move |rows| [&layout[..], rows].concat()));
        layouts = longer.filter(|layout| check(&so_far, layout).is_ok()).collect();
    }
    layouts.iter().map(|layout| check(problem, layout).unwrap()).reduce(f64::max)
}

/// For each orientation and spread of facings that the SKU may have alone, the most profitable caps.
fn own_rows(problem: &Problem, sku: &Sku) -> Vec<Vec<Placement>> {
    let alone = |sku: Sku| Problem { skus: vec![sku], ..problem.clone() };
    let without_minimums = alone(Sku { min_facings: 0, min_caps: 0, min_shelves: 0, ..sku.clone() });
    let mut choices = vec![Vec::new()];
    for shelf in &problem.locations {
        for rows in choices.clone() {
            for (orientation, facings) in (1..=sku.max_facings).flat_map(|facings| [(Front, facings), (Side, facings)])
            {
                let row =
                    |caps| Placement { sku: sku.id.clone(), location: shelf.id.clone(), orientation, facings, caps };
                let longer = (0..).map(|caps| [&rows[..], &[row(caps)]].concat());
                choices.extend(longer.take_while(|rows| check(&without_minimums, rows).is_ok()));
            }
        }
    }
    let (alone, mut seen) = (alone(sku.clone()), std::collections::BTreeSet::new());
    choices.sort_by_key(|rows| -rows.iter().map(|row| row.caps).sum::<i64>());
    let footprint = |row: &Placement| (row.location.clone(), row.orientation == Front, row.facings);
    choices.retain(|rows| check(&alone, rows).is_ok() && seen.insert(rows.iter().map(footprint).collect::<Vec<_>>()));
    choices
}

fn stances(problem: &Problem) -> Vec<Vec<Stance>> {
    problem.skus.iter().map(|sku| Stance::all(problem, sku)).collect()
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn the_search_the_bound_and_the_cold_exact_model_agree_with_brute_force(problem in tiny()) {
        let (optimum, stances) = (optimum(&problem), stances(&problem));
        let solution = solve(&problem, &Effort::UNHURRIED);
        prop_assert_eq!(solution.objective, optimum);
        prop_assert!(optimum <= Some(Bound::new(&problem, &stances, &Effort::UNHURRIED).profit));

        let exact = Exact::new(&problem, &stances);
        let outcome = InProcess.run(&exact.programme, 1.0, &|| false).unwrap();
        let reached = exact.layout(&outcome).map(|layout| check(&problem, &layout.placements(&problem)).unwrap());
        prop_assert_eq!((reached, outcome.is_infeasible), (optimum, optimum.is_none()));

        let settled = solve(&problem, &Effort { exact: true, milp: Some(&InProcess), ..Effort::UNHURRIED });
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        prop_assert_eq!((settled.status, settled.objective), (status, optimum));
    }
}

#[test]
fn the_exact_model_keeps_a_row_that_is_a_hair_short_of_another_group() {
    // 1999 / 2000 has a fraction above the paper's ε of 0.999, which would forbid this facing.
    let problem = rack(&[(1999, 100, 2000)], vec![box_of(1999, 100, 2000)]);
    let stances = stances(&problem);
    let outcome = InProcess.run(&Exact::new(&problem, &stances).programme, 1.0, &|| false).unwrap();
    assert_eq!(outcome.least_cost, Some(-1.0));
}

#[test]
fn an_infeasible_problem_says_why() {
    let (shelves, usual) = ([(500, 300, 200), (500, 300, 400)], box_of(100, 100, 150));
    let tall = Sku { min_facings: 3, ..box_of(100, 100, 300) };
    for (skus, cause) in [
        (vec![box_of(100, 100, 401)], r#"SKU "S0" is too tall, deep or wide for every shelf"#),
        (vec![Sku { min_facings: 3, supply: 2, ..usual.clone() }], "needs 3 units, and its supply is 2"),
        (vec![Sku { min_shelves: 2, ..tall.clone() }], "must stand on 2 shelves, and fits 1"),
        (vec![Sku { min_caps: 7, ..usual.clone() }], "cannot have 1 facings and 7 caps"),
        (vec![Sku { min_facings: 4, ..usual.clone() }; 3], "overflow by 200 mm"),
        (vec![tall.clone(), tall], r#"overflow by 100 mm: the SKUs that fit only "L1" need 600 mm of 500 mm"#),
    ] {
        let solution = solve(&rack(&shelves, skus), &Effort::UNHURRIED);
        assert_eq!(solution.status, Status::Infeasible, "{cause}");
        assert!(solution.cause.as_ref().unwrap().contains(cause), "{:?}", solution.cause);
    }
}

#[test]
fn a_rack_with_no_shelves_or_no_skus_is_solved() {
    let optional = Sku { min_facings: 0, min_shelves: 0, ..box_of(1, 1, 1) };
    for problem in [rack(&[], vec![]), rack(&[(9, 9, 9)], vec![]), rack(&[], vec![optional])] {
        let solution = solve(&problem, &Effort::UNHURRIED);
        assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(0.0)));
    }
}

#[test]
fn the_bound_holds_for_a_sku_with_too_many_arrangements_to_explore() {
    let sku = Sku { supply: 1_000_000, max_facings: 1_000_000, max_shelves: 6, ..box_of(10, 10, 100) };
    let solution = solve(&rack(&[(1000, 100, 100); 6], vec![sku]), &Effort::UNHURRIED);
    assert!(solution.bound >= Some(600.0) && solution.objective == Some(600.0), "{solution:?}");
}

#[test]
fn the_checker_names_each_broken_rule() {
    let sku = Sku { orientations: vec![Front, Side], min_facings: 2, min_caps: 1, supply: 8, ..box_of(100, 60, 150) };
    let problem = rack(&[(400, 200, 300), (900, 80, 500)], vec![sku]);
    let judge = |rows: &[(usize, Orientation, i64, i64)]| {
        let row = |&(at, orientation, facings, caps)| Placement {
            sku: "S0".into(),
            location: format!("L{at}"),
            orientation,
            facings,
            caps,
        };
        check(&problem, &rows.iter().map(row).collect::<Vec<_>>())
    };
    assert_eq!(judge(&[(0, Front, 3, 2)]), Ok(5.0));
    for (rows, rule) in [
        (&[(0, Front, 3, 3)][..], "too tall"),
        (&[(1, Front, 3, 5)], "too many caps"),
        (&[(1, Side, 3, 1)], "too deep"),
        (&[(0, Front, 5, 1)], "over its width by 100 mm"),
        (&[(0, Side, 3, 1), (1, Front, 1, 0)], "two orientations"),
        (&[(0, Front, 2, 1), (0, Front, 1, 0)], "two rows on one shelf"),
        (&[(0, Front, 1, 0)], "has 1 facings"),
        (&[(0, Front, 2, 0)], "only 0 caps"),
        (&[(1, Front, 6, 3)], "over its supply"),
        (&[(2, Front, 2, 1)], "\"L2\" is unknown"),
    ] {
        assert!(judge(rows).unwrap_err().0.contains(rule), "{rule}: {:?}", judge(rows));
    }
}
