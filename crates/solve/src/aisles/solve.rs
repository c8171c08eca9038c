//! From a problem to its checked solution.

use std::collections::BTreeSet;

use super::Problem;
use super::branching::close_gap;
use super::budget::{Bounded, best_within};
use super::check::check;
use super::exact::Exact;
use super::instance::{Case, Instance};
use super::settle::settle;
use crate::proving::{self, ExactReport, ExactSizes};
use crate::solution::PROOF_TOLERANCE;
use crate::{Effort, Placement};

pub type Solution = crate::Solution<Placement, ExactReport>;

/// The search is exact on most problems, so CBC is never tried unasked.
const SIZES: ExactSizes = ExactSizes { small: 0, largest: 2_000_000, measure: "pairs of SKU and location" };

/// The effort of a review. Only `close_gap` counts steps.
pub fn default_steps(_: &Problem) -> u64 {
    100_000_000
}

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
    let Bounded { mut layout, mut bound_m, surcharge_m } = match effort.exact && effort.steps == Some(0) {
        true => Bounded { layout: start.clone(), bound_m: 0.0, surcharge_m: 0.0 },
        false => relaxed_optimum(&instance, &case, &start, effort),
    };
    if !keeps_rules(&layout) {
        layout =
            instance.improve(&case, start, &|line, budget| best_within(line, case.move_cost_m, budget, effort).layout);
    }
    let mut report = ExactReport::default();
    let cost_m = |layout: &[usize]| keeps_rules(layout).then(|| instance.cost_m(&case, layout));
    let has_gap = |layout: &[usize], bound_m: f64| {
        cost_m(layout).is_none_or(|cost_m| cost_m > bound_m + PROOF_TOLERANCE * cost_m.max(1.0))
    };
    if has_gap(&layout, bound_m) {
        bound_m = close_gap(&instance, &case, &mut layout, bound_m, surcharge_m, effort);
    }
    if effort.exact && bound_m.is_finite() && has_gap(&layout, bound_m) {
        match run_exact(&instance, &case, &mut layout, cost_m, effort) {
            Ok(proven_m) => (bound_m, report.exact_bound) = (bound_m.max(proven_m), Some(proven_m)),
            Err(failure) => report.exact_failure = Some(failure),
        }
    }
    if bound_m == f64::INFINITY {
        return Solution::infeasible("the rules need more moves than `max_moves`");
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
            report: Some(report),
            ..Solution::found(placements, checked.objective, bound_m)
        },
        Err(broken) => Solution::refused(&broken),
    }
}

/// Replaces `layout` if CBC finds a better one, and returns its bound. `cost_m` is `None` where a rule breaks.
fn run_exact(
    instance: &Instance,
    case: &Case,
    layout: &mut Vec<usize>,
    cost_m: impl Fn(&[usize]) -> Option<f64>,
    effort: &Effort,
) -> Result<f64, String> {
    SIZES.admit(layout.len().saturating_mul(instance.distances_m.len()))?;
    let mut exact = Exact::new(instance, case);
    cost_m(layout).inspect(|_| exact.start_from(layout));
    let outcome = proving::run(&mut exact.programme, effort)?;
    let or_worst = |layout: &[usize]| cost_m(layout).unwrap_or(f64::INFINITY);
    if let Some(better) = exact.layout(&outcome).filter(|found| or_worst(found) < or_worst(layout)) {
        *layout = better;
    }
    proving::least_cost(&outcome, cost_m(layout))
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
fn relaxed_optimum(instance: &Instance, case: &Case, start: &[usize], effort: &Effort) -> Bounded {
    let (part_of_sku, part_of_location) = instance.fit.parts();
    let pinned = (0..start.len()).filter(|&sku| instance.pinned[sku]);
    let mut bound_m: f64 = pinned.map(|sku| 2.0 * case.picks[sku] * instance.distances_m[start[sku]]).sum();
    let (mut layout, mut surcharge_m) = (start.to_vec(), 0.0_f64);
    for number in part_of_sku.iter().copied().collect::<BTreeSet<usize>>() {
        let part = instance.part(case, start, |sku| part_of_sku[sku] == number, |at| part_of_location[at] == number);
        let budget = case.budget.saturating_sub(part.forced_moves).min(part.line.len());
        let found = best_within(&part.line, case.move_cost_m, budget, effort);
        part.write(&found.layout, &mut layout);
        bound_m += found.bound_m + case.move_cost_m * part.forced_moves as f64;
        surcharge_m = surcharge_m.max(found.surcharge_m);
    }
    Bounded { layout, bound_m, surcharge_m }
}
