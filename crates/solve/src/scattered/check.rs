//! The judge of a scattered store's placements. It shares no logic with the search.

use std::collections::BTreeMap;

use super::{Capacity, Location, Placement, Problem, Standing};
use crate::Broken;

/// The summed pairwise distance of placements that keep every rule.
pub fn check(problem: &Problem, placements: &[Placement]) -> Result<f64, Broken> {
    let mut vacant: BTreeMap<_, _> = problem.locations.iter().map(|location| (&location.id, location)).collect();
    let lines = problem.orders.iter().flat_map(|order| order.lines.iter().map(move |line| (&order.id, line)));
    let mut unserved: BTreeMap<_, _> = lines.map(|(order, line)| ((order, &line.sku), line.quantity)).collect();
    let mut stops = BTreeMap::<_, Vec<_>>::new();
    for Placement { sku, location: id, orders, .. } in placements {
        let location = vacant.remove(id).ok_or_else(|| Broken(format!("location {id:?} is unknown or used twice")))?;
        let mut room = capacity(location, sku);
        for order in orders {
            let unwanted = || Broken(format!("order {order:?} does not need SKU {sku:?}, or gets it twice"));
            room -= unserved.remove(&(order, sku)).ok_or_else(unwanted)?;
            stops.entry(order).or_default().push(location);
        }
        if room < 0 && problem.standing.is_none() {
            return Err(Broken(format!("location {id:?} is over its capacity by {}", -room)));
        }
    }
    if let Some((order, sku)) = unserved.keys().next() {
        return Err(Broken(format!("order {order:?} has no location for SKU {sku:?}")));
    }
    let standing = problem.standing.as_ref();
    let depot = standing.and_then(|standing| standing.depot_aisle);
    let depot = depot.map(|aisle| Location { id: String::new(), aisle, depth_m: 0.0, capacity: Capacity::Same(0) });
    let mut total_m = standing.map_or(Ok(0.0), |standing| moving_m(problem, standing, placements))?;
    for mut stops in stops.into_values() {
        stops.extend(&depot);
        for (index, from) in stops.iter().enumerate() {
            total_m += stops[..index].iter().map(|to| walk_m(problem, from, to)).sum::<f64>();
        }
    }
    Ok(total_m)
}

/// The cost of the moves, if all stock is accounted for and fits where it goes.
fn moving_m(problem: &Problem, standing: &Standing, placements: &[Placement]) -> Result<f64, Broken> {
    let locations: BTreeMap<_, _> = problem.locations.iter().map(|location| (&location.id, location)).collect();
    let mut holdings: BTreeMap<_, _> =
        standing.lots.iter().map(|holding| (&holding.location, (holding, None))).collect();
    let mut moves = 0;
    for Placement { sku, location, from, quantity, .. } in placements {
        let source = from.as_ref().and_then(|from| holdings.get_mut(from)).filter(|(holding, _)| holding.sku == *sku);
        let (Some((holding, placed)), Some(quantity @ 0..)) = (source, *quantity) else {
            return Err(Broken(format!("the stock at {location:?} comes from no lot of SKU {sku:?}")));
        };
        *placed.get_or_insert(0) += quantity;
        if *location != holding.location {
            moves += 1;
            if holding.pinned || quantity.max(1) > capacity(locations[location], sku) {
                return Err(Broken(format!("SKU {sku:?} is pinned, or does not fit {location:?}")));
            }
        }
    }
    if let Some((holding, _)) = holdings.values().find(|(holding, placed)| *placed != Some(holding.quantity)) {
        return Err(Broken(format!("the units from {:?} do not add up to {}", holding.location, holding.quantity)));
    }
    match standing.max_moves {
        Some(most) if moves > most => Err(Broken(format!("{moves} lots move, and only {most} may"))),
        _ => Ok(standing.move_cost_m * moves as f64),
    }
}

fn capacity(location: &Location, sku: &str) -> i64 {
    match &location.capacity {
        Capacity::Same(units) => *units,
        Capacity::BySku(by_sku) => by_sku.get(sku).copied().unwrap_or(0),
    }
}

fn walk_m(problem: &Problem, from: &Location, to: &Location) -> f64 {
    if from.aisle == to.aisle {
        return (from.depth_m - to.depth_m).abs();
    }
    let by_the_front_m = from.depth_m + to.depth_m;
    let by_the_back_m = (problem.aisle_length_m - from.depth_m) + (problem.aisle_length_m - to.depth_m);
    problem.aisle_spacing_m * from.aisle.abs_diff(to.aisle) as f64 + by_the_front_m.min(by_the_back_m)
}
