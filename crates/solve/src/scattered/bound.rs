//! A lower bound: each order alone, on the tightest cluster of locations that the aisles allow.

use std::collections::BTreeMap;

use super::indexed::IndexedScatteredStore;

pub fn least_distance_m(store: &IndexedScatteredStore) -> f64 {
    let mut orders_of_size = BTreeMap::<usize, f64>::new();
    store.orders.iter().for_each(|lines| *orders_of_size.entry(lines.len()).or_default() += 1.0);
    let parts = AisleCosts::new(store, orders_of_size.keys().last().copied().unwrap_or(0));
    orders_of_size.iter().fold(0.0, |sum, (&size, orders)| sum + orders * parts.cluster_m(store, size))
}

/// For each number of stops in one aisle, the least that they can cost in any aisle.
struct AisleCosts {
    /// Between one another. On a line, consecutive points have the least.
    within_m: Vec<f64>,
    /// From each to the nearer end of the aisle.
    way_out_m: Vec<f64>,
}

impl AisleCosts {
    fn new(store: &IndexedScatteredStore, most_stops: usize) -> Self {
        let mut within_m = vec![f64::INFINITY; most_stops + 1];
        let mut way_out_m = within_m.clone();
        for aisle in &store.aisles {
            let depths_m: Vec<_> = store.spots[aisle.clone()].iter().map(|spot| spot.depth_m).collect();
            for (first, first_m) in depths_m.iter().enumerate() {
                let (mut pairs_m, mut offsets_m) = (0.0, 0.0);
                for (before, depth_m) in depths_m[first..].iter().take(most_stops).enumerate() {
                    pairs_m += before as f64 * (depth_m - first_m) - offsets_m;
                    offsets_m += depth_m - first_m;
                    within_m[before + 1] = within_m[before + 1].min(pairs_m);
                }
            }
            let mut exits_m: Vec<_> = depths_m.iter().map(|&m| m.min(store.problem.aisle_length_m - m)).collect();
            exits_m.sort_by(f64::total_cmp);
            let mut sum_m = 0.0;
            for (least_m, exit_m) in way_out_m[1..].iter_mut().zip(exits_m) {
                sum_m += exit_m;
                *least_m = least_m.min(sum_m);
            }
        }
        Self { within_m, way_out_m }
    }

    /// Spreads `size` stops over aisles from left to right. A pair in different aisles walks out of
    /// both, and across every gap between aisles that separates it.
    fn cluster_m(&self, store: &IndexedScatteredStore, size: usize) -> f64 {
        let mut least_m = vec![0.0; size + 1];
        for placed in 1..=size {
            let gap_m = store.problem.aisle_spacing_m * (placed * (size - placed)) as f64;
            let possible = (1..=placed).filter(|&here| self.within_m[here].is_finite());
            let costs_m = possible
                .map(|here| least_m[placed - here] + self.within_m[here] + (size - here) as f64 * self.way_out_m[here]);
            least_m[placed] = gap_m + costs_m.fold(f64::INFINITY, f64::min);
        }
        least_m[size]
    }
}
