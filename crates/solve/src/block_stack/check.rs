//! Verifies and values placements from the problem's own words. Shares no logic with the solver.

use std::collections::{BTreeMap, BTreeSet};

use super::problem::{Capacity, Location, Problem, Sku};
use super::report::{LeftOver, Placement};
use crate::Broken;

#[derive(Debug, Clone, PartialEq)]
pub struct Checked {
    pub objective: f64,
    pub room_left: i64,
    pub preferred_items: i64,
    /// The placements solve the problem only if this is empty.
    pub left_over: Vec<LeftOver>,
}

struct Rules<'a> {
    locations: BTreeMap<&'a str, &'a Location>,
    /// Each pair in both orders.
    tops: BTreeMap<[&'a str; 2], &'a Capacity>,
    successors: Option<BTreeSet<[&'a str; 2]>>,
    part_filled: BTreeMap<&'a str, &'a str>,
}

pub fn check(problem: &Problem, placements: &[Placement]) -> Result<Checked, Broken> {
    let rules = Rules::of(problem);
    let (mut sequences, mut taken) = (BTreeMap::<&str, Vec<&Placement>>::new(), BTreeSet::new());
    for placement in placements {
        if !taken.insert(placement.location.as_str()) {
            return Err(Broken(format!("location {:?} is filled twice", placement.location)));
        }
        sequences.entry(&placement.sku).or_default().push(placement);
    }
    let (mut preferred_items, mut left_over) = (0, Vec::new());
    for sku in &problem.skus {
        let (left, preferred) = rules.follow(sku, &sequences.remove(sku.id.as_str()).unwrap_or_default())?;
        preferred_items += preferred;
        if left > 0 {
            left_over.push(LeftOver { sku: sku.id.clone(), quantity: left });
        }
    }
    if let Some(sku) = sequences.keys().next() {
        return Err(Broken(format!("SKU {sku:?} is unknown")));
    }
    let stays_empty = |id: &String| !taken.contains(id.as_str()) && rules.locations[id.as_str()].holds.is_none();
    let grounds = problem.locations.iter().filter(|location| stays_empty(&location.id)).map(|l| &l.capacity);
    let tops = problem.neighbours.iter().filter(|pair| pair.between.iter().all(stays_empty)).map(|pair| &pair.top);
    let room_left: i64 = grounds.chain(tops).map(largest).sum();
    let objective = room_left as f64 + problem.preference_weight * preferred_items as f64;
    Ok(Checked { objective, room_left, preferred_items, left_over })
}

impl<'a> Rules<'a> {
    fn of(problem: &'a Problem) -> Self {
        let ids = |pair: &'a [String; 2]| [pair[0].as_str(), pair[1].as_str()];
        let tops = problem.neighbours.iter().flat_map(|pair| {
            let [a, b] = ids(&pair.between);
            [([a, b], &pair.top), ([b, a], &pair.top)]
        });
        Self {
            locations: problem.locations.iter().map(|location| (location.id.as_str(), location)).collect(),
            tops: tops.collect(),
            successors: problem.successors.as_ref().map(|pairs| pairs.iter().map(ids).collect()),
            part_filled: problem.locations.iter().filter_map(|l| Some((l.holds.as_deref()?, l.id.as_str()))).collect(),
        }
    }

    /// The items of one SKU that are left without a place, and those in preferred departments.
    fn follow(&self, sku: &Sku, sequence: &[&Placement]) -> Result<(i64, i64), Broken> {
        let name = sku.id.as_str();
        if let Some(&start) = self.part_filled.get(name)
            && sequence.first().is_none_or(|first| first.location != start)
        {
            return Err(Broken(format!("SKU {name:?} must start in {start:?}")));
        }
        let (mut left, mut preferred, mut previous) = (sku.quantity, 0, None);
        for placement in sequence {
            let id = placement.location.as_str();
            let location = self.locations.get(id).ok_or_else(|| Broken(format!("location {id:?} is unknown")))?;
            let pair = previous.map(|previous| [previous, id]);
            let ground = left.min(for_sku(&location.capacity, name));
            let top = pair.and_then(|pair| self.tops.get(&pair)).map_or(0, |top| for_sku(top, name));
            let on_top = top.min(left - ground);
            let objection = if location.holds.as_ref().is_some_and(|held| held != name) {
                "holds another SKU".to_owned()
            } else if left == 0 {
                "is not needed".to_owned()
            } else if ground == 0 {
                "has no room for it".to_owned()
            } else if pair.zip(self.successors.as_ref()).is_some_and(|(pair, allowed)| !allowed.contains(&pair)) {
                "may not follow the stack before it".to_owned()
            } else if (placement.quantity, placement.on_top) != (ground, on_top) {
                format!("should take {ground} on the ground and {on_top} on top")
            } else {
                if sku.preferred_departments.contains(&location.department) {
                    preferred += ground + on_top;
                }
                (left, previous) = (left - ground - on_top, Some(id));
                continue;
            };
            return Err(Broken(format!("SKU {name:?} goes to {id:?}, which {objection}")));
        }
        Ok((left, preferred))
    }
}

fn for_sku(capacity: &Capacity, sku: &str) -> i64 {
    match capacity {
        Capacity::Same(items) => *items,
        Capacity::BySku(items) => items.get(sku).copied().unwrap_or(0),
    }
}

fn largest(capacity: &Capacity) -> i64 {
    match capacity {
        Capacity::Same(items) => *items,
        Capacity::BySku(items) => items.values().copied().max().unwrap_or(0),
    }
}
