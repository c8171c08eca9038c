//! Verifies and values placements from the problem's own words. Shares no logic with the solver.

use foldhash::{HashMap, HashSet};

use super::problem::{Location, Problem, Sku};
use crate::{Broken, Placement};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Checked {
    pub objective: f64,
    pub moves: usize,
}

pub fn check(problem: &Problem, placements: &[Placement]) -> Result<Checked, Broken> {
    let locations: HashMap<&str, &Location> = problem.locations.iter().map(|l| (l.id.as_str(), l)).collect();
    let before: Option<HashMap<&str, &str>> =
        problem.current.as_ref().map(|current| current.iter().map(|p| (p.sku.as_str(), p.location.as_str())).collect());
    let (mut after, mut taken) = (HashMap::default(), HashSet::default());
    for Placement { sku, location } in placements {
        if after.insert(sku.as_str(), location.as_str()).is_some() {
            return Err(Broken(format!("SKU {sku:?} is placed twice")));
        }
        if !taken.insert(location) {
            return Err(Broken(format!("location {location:?} holds two SKUs")));
        }
    }
    let (mut walk_m, mut moves) = (0.0, 0);
    for sku in &problem.skus {
        let id = sku.id.as_str();
        let location = after.remove(id).ok_or_else(|| Broken(format!("SKU {id:?} has no location")))?;
        let place = locations.get(location).ok_or_else(|| Broken(format!("location {location:?} is unknown")))?;
        walk_m += 2.0 * place.distance_m * sku.picks.iter().sum::<f64>();
        if !(sku.pinned && before.is_some()) {
            may_stand(sku, place)?;
        }
        if before.as_ref().is_some_and(|before| before.get(id) != Some(&location)) {
            if sku.pinned {
                return Err(Broken(format!("the pinned SKU {id:?} moved")));
            }
            moves += 1;
        }
    }
    if let Some(sku) = after.keys().min() {
        return Err(Broken(format!("SKU {sku:?} is unknown")));
    }
    if let Some(budget) = problem.max_moves.filter(|&budget| moves > budget) {
        return Err(Broken(format!("{moves} moves are over the budget of {budget}")));
    }
    Ok(Checked { objective: walk_m + problem.move_cost_m * moves as f64, moves })
}

fn may_stand(sku: &Sku, location: &Location) -> Result<(), Broken> {
    let objection = if location.blocked {
        "is blocked"
    } else if sku.zones.as_ref().is_some_and(|zones| !location.zone.as_ref().is_some_and(|zone| zones.contains(zone))) {
        "is in the wrong zone"
    } else if sku.weight_kg.zip(location.max_weight_kg).is_some_and(|(weight, limit)| weight > limit) {
        "cannot bear its weight"
    } else {
        return Ok(());
    };
    Err(Broken(format!("SKU {:?} stands at {:?}, which {objection}", sku.id, location.id)))
}
