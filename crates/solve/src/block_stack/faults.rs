//! Everything that can be wrong with a problem file.

use std::collections::{BTreeMap, BTreeSet};

use super::problem::{Capacity, Problem};
use crate::fault::Faults;
use crate::validation;

/// Far above any real stack or delivery, and low enough that CBC's tolerances stay below one item.
pub const MOST_ITEMS: i64 = 100_000;
const MOST_PREFERENCE_WEIGHT: f64 = 1e6;
/// Some passes over every SKU and stack cannot be cut short, and beyond this they take seconds.
const MOST_PAIRS: usize = 20_000_000;

impl Problem {
    pub fn faults(&self) -> Faults {
        let mut faults = Faults::default();
        let locations = validation::unique_ids("location", self.locations.iter().map(|l| l.id.as_str()), &mut faults);
        validation::unique_ids("SKU", self.skus.iter().map(|sku| sku.id.as_str()), &mut faults);
        if !(0.0..=MOST_PREFERENCE_WEIGHT).contains(&self.preference_weight) {
            faults.add(
                format!("`preference_weight` is {:?}", self.preference_weight),
                format!("use a number from 0 to {MOST_PREFERENCE_WEIGHT}"),
            );
        }
        let places = self.locations.len() + self.neighbours.len();
        if self.skus.len().saturating_mul(places) > MOST_PAIRS {
            faults.add(
                format!("{} SKUs times {places} stacks and tops is over {MOST_PAIRS}", self.skus.len()),
                "split the store or the list",
            );
        }
        for sku in &self.skus {
            validation::count(sku.quantity, 0..=MOST_ITEMS, || format!("`quantity` of SKU {:?}", sku.id), &mut faults);
        }
        for location in &self.locations {
            validation::capacity(
                &location.capacity,
                MOST_ITEMS,
                || format!("`capacity` of location {:?}", location.id),
                &mut faults,
            );
        }
        self.part_filled_faults(&mut faults);
        self.pair_faults(&locations, &mut faults);
        faults
    }

    /// A stack that holds a SKU which is not on the list is merely closed.
    fn part_filled_faults(&self, faults: &mut Faults) {
        let quantities: BTreeMap<&String, i64> = self.skus.iter().map(|sku| (&sku.id, sku.quantity)).collect();
        let mut started = BTreeMap::new();
        for location in &self.locations {
            let id = &location.id;
            let Some((&sku, &quantity)) = location.holds.as_ref().and_then(|sku| quantities.get_key_value(sku)) else {
                continue;
            };
            if let Some(other) = started.insert(sku, id) {
                faults.add(
                    format!("SKU {sku:?} has two part-filled stacks, {other:?} and {id:?}"),
                    "list only its newest stack",
                );
            }
            let free = match &location.capacity {
                Capacity::Same(items) => *items,
                Capacity::BySku(items) => items.get(sku).copied().unwrap_or(0),
            };
            if free == 0 {
                faults.add(format!("location {id:?} holds {sku:?} and has no room for it"), "leave full stacks out");
            }
            if quantity == 0 {
                faults.add(format!("SKU {sku:?} must start in {id:?} and has no items"), "leave it out of `skus`");
            }
        }
    }

    fn pair_faults(&self, locations: &BTreeSet<&str>, faults: &mut Faults) {
        let mut seen = BTreeSet::new();
        for pair in &self.neighbours {
            let [a, b] = &pair.between;
            validation::capacity(&pair.top, MOST_ITEMS, || format!("`top` between {a:?} and {b:?}"), faults);
            if a == b {
                faults.add(format!("location {a:?} is its own neighbour"), "name two stacks");
            } else if !seen.insert((a.min(b), a.max(b))) {
                faults.add(format!("the neighbours {a:?} and {b:?} are listed twice"), "keep one, in either order");
            }
        }
        let neighbours = self.neighbours.iter().flat_map(|pair| &pair.between).map(|id| ("neighbours", id));
        let successors = self.successors.iter().flatten().flatten().map(|id| ("successors", id));
        let unknown = neighbours.chain(successors).filter(|(_, id)| !locations.contains(id.as_str()));
        for (field, id) in unknown.collect::<BTreeSet<_>>() {
            faults.add(
                format!("`{field}` names the unknown location {id:?}"),
                "add it to `locations`, or remove the pair",
            );
        }
    }
}
