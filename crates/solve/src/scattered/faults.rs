//! What makes a `scattered` problem unfit to solve.

use std::collections::BTreeSet;

use super::{Capacity, Holding, Order, Policy, Problem, Standing};
use crate::fault::Faults;
use crate::validation::{amount, capacity, count, unique_ids};

const MOST_UNITS: i64 = 1_000_000_000;
const LAST_AISLE: i64 = 1_000_000;
/// An order's pairs grow with the square of its lines.
const MOST_LINES: usize = 1000;
/// Each pair of location and SKU has a capacity, which the solver may keep in a table.
const MOST_PAIRS: usize = 100_000_000;

impl Problem {
    pub fn faults(&self) -> Faults {
        let mut found = Faults::default();
        let faults = &mut found;
        let locations = unique_ids("location", self.locations.iter().map(|location| location.id.as_str()), faults);
        unique_ids("order", self.orders.iter().map(|order| order.id.as_str()), faults);
        let skus = unique_ids("SKU", self.skus.iter().map(|sku| sku.id.as_str()), faults);
        amount(self.aisle_spacing_m, || "`aisle_spacing_m`".into(), faults);
        amount(self.aisle_length_m, || "`aisle_length_m`".into(), faults);
        let has_table =
            self.standing.is_none() || self.locations.iter().any(|l| matches!(l.capacity, Capacity::BySku(_)));
        if has_table && self.locations.len().saturating_mul(self.skus.len()) > MOST_PAIRS {
            faults.add(
                format!("there are {} locations and {} SKUs", self.locations.len(), self.skus.len()),
                format!("split the store into zones in which their product is at most {MOST_PAIRS}"),
            );
        }
        for location in &self.locations {
            let name = |field: &str| format!("`{field}` of location {:?}", location.id);
            count(location.aisle, 0..=LAST_AISLE, || name("aisle"), faults);
            amount(location.depth_m, || name("depth_m"), faults);
            if (0.0..location.depth_m).contains(&self.aisle_length_m) {
                let cause = format!("{} is {}, beyond the aisle's end", name("depth_m"), location.depth_m);
                faults.add(cause, "lower it, or raise `aisle_length_m`");
            }
            capacity(&location.capacity, MOST_UNITS, || name("capacity"), faults);
            if let Capacity::BySku(by_sku) = &location.capacity {
                for sku in by_sku.keys().filter(|sku| !skus.contains(sku.as_str())) {
                    let cause = format!("{} names the unknown SKU {sku:?}", name("capacity"));
                    faults.add(cause, "add it to `skus`, or remove the entry");
                }
            }
        }
        self.orders.iter().for_each(|order| faults_in_order(order, &skus, faults));
        if let Some(standing) = &self.standing {
            faults_in_stock(standing, &skus, &locations, faults);
            if self.policy != Policy::Scattered {
                faults.add("a baseline `policy` fills an empty store", "remove it, or remove `standing`");
            }
        }
        found
    }
}

fn faults_in_stock(standing: &Standing, skus: &BTreeSet<&str>, locations: &BTreeSet<&str>, faults: &mut Faults) {
    amount(standing.move_cost_m, || "`move_cost_m`".into(), faults);
    count(standing.depot_aisle.unwrap_or(0), 0..=LAST_AISLE, || "`depot_aisle`".into(), faults);
    let mut vacant = locations.clone();
    for Holding { sku, location, quantity, .. } in &standing.lots {
        count(*quantity, 0..=MOST_UNITS, || format!("`quantity` of the lot at {location:?}"), faults);
        if !skus.contains(sku.as_str()) {
            faults.add(format!("the lot at {location:?} is of the unknown SKU {sku:?}"), "add it to `skus`");
        }
        if !vacant.remove(location.as_str()) {
            faults
                .add(format!("location {location:?} is unknown, or has two lots"), "give each lot one of `locations`");
        }
    }
}

fn faults_in_order(Order { id, lines }: &Order, skus: &BTreeSet<&str>, faults: &mut Faults) {
    if lines.len() > MOST_LINES {
        faults.add(format!("order {id:?} has {} lines", lines.len()), format!("split it into {MOST_LINES} or fewer"));
    }
    let mut seen = BTreeSet::new();
    for line in lines {
        let sku = line.sku.as_str();
        count(line.quantity, 1..=MOST_UNITS, || format!("`quantity` of SKU {sku:?} in order {id:?}"), faults);
        if !skus.contains(sku) {
            faults.add(format!("order {id:?} names the unknown SKU {sku:?}"), "add it to `skus`, or remove the line");
        } else if !seen.insert(sku) {
            faults.add(format!("order {id:?} lists SKU {sku:?} twice"), "add the quantities up in one line");
        }
    }
}
