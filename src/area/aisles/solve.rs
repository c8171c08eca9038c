//! From a problem to its checked solution.

use std::collections::BTreeSet;

use super::Problem;
use super::budget::best_within;
use super::check::check;
use super::instance::{Case, Instance};
use super::settle::settle;
use crate::area::{Effort, Placement, Solution};

pub fn solve(problem: &Problem, effort: &Effort) -> Solution {
    let instance = Instance::new(problem);
    let picks: Vec<f64> = problem.skus.iter().map(|sku| sku.picks.iter().sum()).collect();
    let has_current = problem.current.is_some();
    let case = Case {
        picks: &picks,
        homes: &instance.homes,
        move_cost_m: if has_current { problem.move_cost_m } else { 0.0 },
        budget: problem.max_moves.filter(|_| has_current).unwrap_or(usize::MAX),
    };
    let start = match first_layout(problem, &instance, &case) {
        Ok(start) => start,
        Err(cause) => return Solution::infeasible(cause),
    };
    let keeps_rules = |layout: &[usize]| {
        let fits = |(sku, &location): (usize, &usize)| instance.pinned[sku] || instance.fit.allows(sku, location);
        layout.iter().enumerate().all(fits) && case.moves(layout) <= case.budget
    };
    let (mut layout, bound_m) = relaxed_optimum(&instance, &case, &start, effort);
    if !keeps_rules(&layout) {
        layout =
            instance.improve(&case, start, &|line, budget| best_within(line, case.move_cost_m, budget, effort).layout);
    }
    if !keeps_rules(&layout) {
        return Solution::unknown(format!(
            "the rules seem to need {} moves, which is over `max_moves`",
            case.moves(&layout)
        ));
    }
    let placements: Vec<Placement> = (problem.skus.iter().zip(layout))
        .map(|(sku, location)| Placement { sku: sku.id.clone(), location: problem.locations[location].id.clone() })
        .collect();
    match check(problem, &placements) {
        Ok(checked) => Solution {
            moves: has_current.then_some(checked.moves),
            ..Solution::found(placements, checked.objective, bound_m)
        },
        Err(broken) => Solution::unknown(format!("the checker refused the solver's layout: {broken}")),
    }
}

/// A layout that keeps every rule but perhaps the budget, or the proof that there is none.
fn first_layout(problem: &Problem, instance: &Instance, case: &Case) -> Result<Vec<usize>, String> {
    let (skus, locations) = (problem.skus.len(), problem.locations.len());
    if skus > locations {
        return Err(format!("{skus} SKUs need a location each, and there are only {locations}"));
    }
    let must_move =
        |&sku: &usize| !instance.pinned[sku] && !instance.homes[sku].is_some_and(|home| instance.fit.allows(sku, home));
    let forced = (0..skus).filter(must_move).count();
    if forced > case.budget {
        return Err(format!(
            "{forced} SKUs have no location that they may keep, and `max_moves` is only {}",
            case.budget
        ));
    }
    let layout = settle(instance, case.picks, &instance.pinned, usize::MAX).into_iter().zip(&problem.skus);
    layout
        .map(|(location, sku)| {
            location.ok_or_else(|| match sku.pinned && problem.current.is_some() {
                true => format!("SKU {:?} is pinned, but has no location in `current`", sku.id),
                false => format!(
                    "SKU {:?} and others compete for too few locations that their zones and weights allow",
                    sku.id
                ),
            })
        })
        .collect()
}

/// The optimum if SKUs could stand anywhere in their part of the area, and a bound from that.
///
/// Without weight limits or overlapping zones this relaxes nothing, and the layout is the answer.
fn relaxed_optimum(instance: &Instance, case: &Case, start: &[usize], effort: &Effort) -> (Vec<usize>, f64) {
    let (part_of_sku, part_of_location) = instance.fit.parts();
    let pinned = (0..start.len()).filter(|&sku| instance.pinned[sku]);
    let mut bound_m: f64 = pinned.map(|sku| 2.0 * case.picks[sku] * instance.distances_m[start[sku]]).sum();
    let mut layout = start.to_vec();
    for number in part_of_sku.iter().copied().collect::<BTreeSet<usize>>() {
        let part = instance.part(case, start, |sku| part_of_sku[sku] == number, |at| part_of_location[at] == number);
        let budget = case.budget.saturating_sub(part.forced_moves).min(part.line.len());
        let found = best_within(&part.line, case.move_cost_m, budget, effort);
        part.write(&found.layout, &mut layout);
        bound_m += found.bound_m + case.move_cost_m * part.forced_moves as f64;
    }
    (layout, bound_m)
}
