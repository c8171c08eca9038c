//! From a problem to its checked solution.

use std::collections::BTreeMap;

use super::Problem;
use super::budget::best_within;
use super::check::check;
use super::line::Line;
use crate::area::{Effort, Placement, Solution};

pub fn solve(problem: &Problem, effort: &Effort) -> Solution {
    let homes = homes(problem);
    let has_current = problem.current.is_some();
    let entering = if has_current { homes.iter().filter(|home| home.is_none()).count() } else { 0 };
    if let Some(cause) = why_infeasible(problem, &homes, entering) {
        return Solution::infeasible(cause);
    }

    let picks: Vec<f64> = problem.skus.iter().map(|sku| sku.picks.iter().sum()).collect();
    let distances_m: Vec<f64> = problem.locations.iter().map(|location| location.distance_m).collect();
    let pins: Vec<Option<usize>> =
        problem.skus.iter().zip(&homes).map(|(sku, home)| home.filter(|_| sku.pinned)).collect();
    let (line, free_skus, free_locations) = without_pins(&picks, &homes, &distances_m, &pins);
    let budget = problem.max_moves.map_or(line.len(), |most| (most - entering).min(line.len()));
    let found = best_within(&line, problem.move_cost_m, budget, effort);

    let mut locations: Vec<usize> = pins.iter().map(|pin| pin.unwrap_or_default()).collect();
    for (&sku, location) in free_skus.iter().zip(line.locations(&found.layout)) {
        locations[sku] = free_locations[location];
    }
    let placements: Vec<Placement> = (problem.skus.iter().zip(locations))
        .map(|(sku, location)| Placement { sku: sku.id.clone(), location: problem.locations[location].id.clone() })
        .collect();
    let pinned_walk_m: f64 =
        pins.iter().zip(&picks).filter_map(|(&pin, picks)| Some(2.0 * picks * distances_m[pin?])).sum();
    let bound_m = found.bound_m + pinned_walk_m + problem.move_cost_m * entering as f64;
    match check(problem, &placements) {
        Ok(checked) => Solution {
            moves: has_current.then_some(checked.moves),
            ..Solution::found(placements, checked.objective, bound_m)
        },
        Err(broken) => Solution::unknown(format!("the checker refused the solver's layout: {broken}")),
    }
}

/// Each SKU's index into the locations, under `current`.
fn homes(problem: &Problem) -> Vec<Option<usize>> {
    let index: BTreeMap<&str, usize> =
        problem.locations.iter().enumerate().map(|(at, l)| (l.id.as_str(), at)).collect();
    let current: BTreeMap<&str, &str> =
        problem.current.iter().flatten().map(|p| (p.sku.as_str(), p.location.as_str())).collect();
    problem.skus.iter().map(|sku| index.get(current.get(sku.id.as_str())?).copied()).collect()
}

fn why_infeasible(problem: &Problem, homes: &[Option<usize>], entering: usize) -> Option<String> {
    let (skus, locations) = (problem.skus.len(), problem.locations.len());
    if skus > locations {
        return Some(format!("{skus} SKUs need a location each, and there are only {locations}"));
    }
    if let Some(budget) = problem.max_moves.filter(|&budget| entering > budget) {
        return Some(format!("{entering} SKUs have no location in `current`, and `max_moves` is only {budget}"));
    }
    problem.current.as_ref()?;
    let (sku, _) = problem.skus.iter().zip(homes).find(|(sku, home)| sku.pinned && home.is_none())?;
    Some(format!("SKU {:?} is pinned, but has no location in `current`", sku.id))
}

/// The line of the SKUs and locations that no pin holds, and their indexes in the whole.
pub fn without_pins(
    picks: &[f64],
    homes: &[Option<usize>],
    distances_m: &[f64],
    pins: &[Option<usize>],
) -> (Line, Vec<usize>, Vec<usize>) {
    let mut is_free = vec![true; distances_m.len()];
    for &location in pins.iter().flatten() {
        is_free[location] = false;
    }
    let skus: Vec<usize> = (0..picks.len()).filter(|&sku| pins[sku].is_none()).collect();
    let locations: Vec<usize> = (0..distances_m.len()).filter(|&location| is_free[location]).collect();
    let line = Line::new(
        &skus.iter().map(|&sku| picks[sku]).collect::<Vec<f64>>(),
        &skus.iter().map(|&sku| locations.binary_search(&homes[sku]?).ok()).collect::<Vec<Option<usize>>>(),
        &locations.iter().map(|&location| distances_m[location]).collect::<Vec<f64>>(),
    );
    (line, skus, locations)
}
