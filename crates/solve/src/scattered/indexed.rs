//! A problem in numbers: locations sorted by aisle and depth, and the lines of all orders in one list.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Capacity, Placement, Problem};
use crate::geometry::Spot;

#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub order: usize,
    pub sku: usize,
    pub quantity: i64,
}

enum LocationCapacity {
    Same(i64),
    BySku(Vec<u32>),
}

pub struct IndexedScatteredStore<'a> {
    pub problem: &'a Problem,
    pub spots: Vec<Spot>,
    /// Each aisle's locations.
    pub aisles: Vec<Range<usize>>,
    pub lines: Vec<Line>,
    /// Each order's lines.
    pub orders: Vec<Range<usize>>,
    /// Each SKU's lines, the largest first.
    pub lines_of_sku: Vec<Vec<usize>>,
    rooms: Vec<LocationCapacity>,
    /// Each location's place in the problem's list.
    listed_at: Vec<usize>,
}

impl<'a> IndexedScatteredStore<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let skus: BTreeMap<_, _> = problem.skus.iter().enumerate().map(|(index, sku)| (&sku.id, index)).collect();
        let mut listed_at: Vec<_> = (0..problem.locations.len()).collect();
        listed_at.sort_by(|&a, &b| {
            let (a, b) = (&problem.locations[a], &problem.locations[b]);
            a.aisle.cmp(&b.aisle).then(a.depth_m.total_cmp(&b.depth_m))
        });
        let locations = listed_at.iter().map(|&at| &problem.locations[at]);
        let spots: Vec<_> = locations.clone().map(|l| Spot { aisle: l.aisle as f64, depth_m: l.depth_m }).collect();
        let room = |capacity: &Capacity| match capacity {
            Capacity::Same(units) => LocationCapacity::Same(*units),
            Capacity::BySku(by_sku) => {
                let mut table = vec![0; skus.len()];
                by_sku.iter().for_each(|(sku, &units)| table[skus[sku]] = units as u32);
                LocationCapacity::BySku(table)
            }
        };
        let rooms = locations.map(|location| room(&location.capacity)).collect();

        let (mut lines, mut lines_of_sku) = (Vec::new(), vec![Vec::new(); skus.len()]);
        for (order, listed) in problem.orders.iter().enumerate() {
            for line in &listed.lines {
                lines_of_sku[skus[&line.sku]].push(lines.len());
                lines.push(Line { order, sku: skus[&line.sku], quantity: line.quantity });
            }
        }
        lines_of_sku.iter_mut().for_each(|own| own.sort_by_key(|&line| -lines[line].quantity));
        let aisles = ranges(spots.chunk_by(|a, b| a.aisle == b.aisle).map(<[_]>::len));
        let orders = ranges(problem.orders.iter().map(|order| order.lines.len()));
        Self { problem, spots, aisles, lines, orders, lines_of_sku, rooms, listed_at }
    }

    #[inline]
    pub fn capacity(&self, location: usize, sku: usize) -> i64 {
        match &self.rooms[location] {
            LocationCapacity::Same(units) => *units,
            LocationCapacity::BySku(table) => table[sku].into(),
        }
    }

    #[inline]
    pub fn takes(&self, location: usize, line: usize) -> bool {
        self.lines[line].quantity <= self.capacity(location, self.lines[line].sku)
    }

    #[inline]
    pub fn distance_m(&self, a: Spot, b: Spot) -> f64 {
        a.distance_m(b, self.problem.aisle_spacing_m, self.problem.aisle_length_m)
    }

    /// The fewest locations that could hold a SKU's units, the paper's `mvis`. `None` if all together cannot.
    pub fn fewest_locations(&self, sku: usize) -> Option<usize> {
        let Some(&smallest) = self.lines_of_sku[sku].last() else { return Some(0) };
        let usable = (0..self.spots.len()).filter(|&location| self.takes(location, smallest));
        let mut capacities: Vec<_> = usable.map(|location| self.capacity(location, sku)).collect();
        capacities.sort_unstable();
        let mut units_left = self.demand(sku);
        let last_needed = capacities.iter().rev().position(|capacity| {
            units_left -= capacity;
            units_left <= 0
        });
        last_needed.map(|last| last + 1)
    }

    pub fn demand(&self, sku: usize) -> i64 {
        self.lines_of_sku[sku].iter().map(|&line| self.lines[line].quantity).sum()
    }

    pub fn id(&self, location: usize) -> &str {
        &self.problem.locations[self.listed_at[location]].id
    }

    /// From each line's location.
    pub fn placements(&self, location_of: &[usize]) -> Vec<Placement> {
        let mut placements = BTreeMap::new();
        for (line, &location) in self.lines.iter().zip(location_of) {
            let placement = placements.entry((location, line.sku)).or_insert_with(|| Placement {
                sku: self.problem.skus[line.sku].id.clone(),
                location: self.id(location).into(),
                ..Placement::default()
            });
            placement.orders.push(self.problem.orders[line.order].id.clone());
        }
        placements.into_values().collect()
    }
}

/// Consecutive ranges of these lengths, from 0.
fn ranges(lengths: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end)).collect()
}
