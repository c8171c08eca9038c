//! Checks that the problems of every kind share.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::Placement;
use crate::capacity::Capacity;
use crate::fault::Faults;

/// Far above any real size or demand, and low enough that products of two stay well-behaved.
pub const LARGEST_AMOUNT: f64 = 1e12;

/// Reports empty and repeated ids, and returns the ids. `what` is "SKU" or "location".
pub fn unique_ids<'a>(what: &str, ids: impl Iterator<Item = &'a str>, faults: &mut Faults) -> BTreeSet<&'a str> {
    let mut seen = BTreeSet::new();
    for (index, id) in ids.enumerate() {
        if id.is_empty() {
            faults.add(format!("{what} number {} has an empty id", index + 1), "give it one");
        } else if !seen.insert(id) {
            faults.add(format!("{what} {id:?} is listed twice"), format!("give each {what} its own id"));
        }
    }
    seen
}

/// Reports a negative, non-finite or absurd number. `name` is only built when it is needed.
pub fn amount(value: f64, name: impl FnOnce() -> String, faults: &mut Faults) {
    if !(0.0..=LARGEST_AMOUNT).contains(&value) {
        faults.add(format!("{} is {value:?}", name()), format!("use a number from 0 to {LARGEST_AMOUNT:e}"));
    }
}

/// Like [`amount`], for a number that others are divided by.
pub fn divisor(value: f64, name: impl FnOnce() -> String, faults: &mut Faults) {
    let smallest = 1.0 / LARGEST_AMOUNT;
    if !(smallest..=LARGEST_AMOUNT).contains(&value) {
        faults.add(format!("{} is {value:?}", name()), format!("use a number from {smallest:e} to {LARGEST_AMOUNT:e}"));
    }
}

/// Reports placements of unknown SKUs, at unknown locations, and SKUs placed twice.
pub fn current_layout(current: &[Placement], skus: &BTreeSet<&str>, locations: &BTreeSet<&str>, faults: &mut Faults) {
    let mut placed = BTreeSet::new();
    for Placement { sku, location } in current {
        if !skus.contains(sku.as_str()) {
            faults.add(format!("`current` names the unknown SKU {sku:?}"), "add it to `skus`, or remove the placement");
        } else if !placed.insert(sku) {
            faults.add(format!("`current` places SKU {sku:?} twice"), "keep one placement");
        }
        if !locations.contains(location.as_str()) {
            faults.add(
                format!("`current` puts SKU {sku:?} at the unknown location {location:?}"),
                "add it to `locations`, or remove the placement",
            );
        }
    }
}

/// Reports a whole number outside `range`.
pub fn count(value: i64, range: RangeInclusive<i64>, name: impl FnOnce() -> String, faults: &mut Faults) {
    if !range.contains(&value) {
        let (least, most) = range.into_inner();
        faults.add(format!("{} is {value}", name()), format!("use a whole number from {least} to {most}"));
    }
}

/// Reports each number of units that is negative or above `most`.
pub fn capacity(capacity: &Capacity, most: i64, name: impl Fn() -> String, faults: &mut Faults) {
    match capacity {
        Capacity::Same(units) => count(*units, 0..=most, name, faults),
        Capacity::BySku(by_sku) => {
            for (sku, &units) in by_sku {
                count(units, 0..=most, || format!("{} for SKU {sku:?}", name()), faults);
            }
        }
    }
}
