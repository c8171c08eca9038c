//! Plain reasons why a scattered store has no layout.

use super::indexed::IndexedScatteredStore;
use crate::words::shortened;

const MOST_NAMED: usize = 10;

pub fn plain_proof(store: &IndexedScatteredStore) -> Option<String> {
    let (problem, locations) = (store.problem, store.spots.len());
    let (mut causes, mut needed) = (Vec::new(), 0);
    for (sku, lines) in store.lines_of_sku.iter().enumerate() {
        let id = &problem.skus[sku].id;
        let largest = (0..locations).map(|location| store.capacity(location, sku)).max().unwrap_or(0);
        let misfits = lines.iter().map(|&line| store.lines[line]).filter(|line| line.quantity > largest);
        let named_before = causes.len();
        causes.extend(misfits.map(|line| {
            let (order, quantity) = (&problem.orders[line.order].id, line.quantity);
            format!("order {order:?} needs {quantity} units of SKU {id:?}, and no location holds more than {largest}")
        }));
        // No two lines above half the largest capacity share a location.
        let loners = lines.iter().filter(|&&line| 2 * store.lines[line].quantity > largest).count();
        match store.fewest_locations(sku) {
            Some(fewest) => needed += fewest.max(loners),
            None if causes.len() > named_before => {}
            None => {
                causes.push(format!("all locations together cannot hold {} units of SKU {id:?}", store.demand(sku)))
            }
        }
    }
    if !causes.is_empty() {
        return Some(shortened(causes, MOST_NAMED, |more| format!("and {more} more")).join("; "));
    }
    (needed > locations).then(|| format!("the SKUs need at least {needed} locations, and there are {locations}"))
}
