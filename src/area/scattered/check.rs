//! The judge of a scattered store's placements. It shares no logic with the search.

use std::collections::BTreeMap;

use super::{Capacity, Location, Placement, Problem};
use crate::area::Broken;

/// The summed pairwise distance of placements that keep every rule.
pub fn check(problem: &Problem, placements: &[Placement]) -> Result<f64, Broken> {
    let mut vacant: BTreeMap<_, _> = problem.locations.iter().map(|location| (&location.id, location)).collect();
    let lines = problem.orders.iter().flat_map(|order| order.lines.iter().map(move |line| (&order.id, line)));
    let mut unserved: BTreeMap<_, _> = lines.map(|(order, line)| ((order, &line.sku), line.quantity)).collect();
    let mut stops = BTreeMap::<_, Vec<_>>::new();
    for Placement { sku, location: id, orders } in placements {
        let location = vacant.remove(id).ok_or_else(|| Broken(format!("location {id:?} is unknown or used twice")))?;
        let mut room = match &location.capacity {
            Capacity::Same(units) => *units,
            Capacity::BySku(by_sku) => by_sku.get(sku).copied().unwrap_or(0),
        };
        for order in orders {
            let unwanted = || Broken(format!("order {order:?} does not need SKU {sku:?}, or gets it twice"));
            room -= unserved.remove(&(order, sku)).ok_or_else(unwanted)?;
            stops.entry(order).or_default().push(location);
        }
        if room < 0 {
            return Err(Broken(format!("location {id:?} is over its capacity by {}", -room)));
        }
    }
    if let Some((order, sku)) = unserved.keys().next() {
        return Err(Broken(format!("order {order:?} has no location for SKU {sku:?}")));
    }
    let mut total_m = 0.0;
    for stops in stops.values() {
        for (index, from) in stops.iter().enumerate() {
            total_m += stops[..index].iter().map(|to| walk_m(problem, from, to)).sum::<f64>();
        }
    }
    Ok(total_m)
}

fn walk_m(problem: &Problem, from: &Location, to: &Location) -> f64 {
    if from.aisle == to.aisle {
        return (from.depth_m - to.depth_m).abs();
    }
    let by_the_front_m = from.depth_m + to.depth_m;
    let by_the_back_m = (problem.aisle_length_m - from.depth_m) + (problem.aisle_length_m - to.depth_m);
    problem.aisle_spacing_m * from.aisle.abs_diff(to.aisle) as f64 + by_the_front_m.min(by_the_back_m)
}
