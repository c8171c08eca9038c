//! What a picker really walks: from the depot, past one location of each SKU, and back.

use reslot_solve::scattered::indexed::Spot;

use crate::area::PlaceIndex;
use crate::area::lots::Storage;

pub struct Aisles {
    pub spacing_m: f64,
    pub length_m: f64,
    pub depot: Spot,
    /// For each of the site's places.
    pub spots: Vec<Spot>,
}

impl Aisles {
    pub fn new(storage: &Storage) -> Self {
        let settings = storage.area.scattered.clone().unwrap_or_default();
        let spot = |at| Spot { aisle: storage.measure(at, "aisle"), depth_m: storage.measure(at, "depth_m") };
        let spots: Vec<Spot> = (0..storage.span.end).map(spot).collect();
        let own = spots[storage.span.clone()].iter();
        let depths_m = own.clone().map(|spot| spot.depth_m);
        let length_m = depths_m.clone().fold(0.0, f64::max) + depths_m.reduce(f64::min).unwrap_or(0.0);
        let first_aisle = own.map(|spot| spot.aisle).reduce(f64::min).unwrap_or(0.0);
        Self {
            spacing_m: settings.aisle_spacing_m,
            length_m: settings.aisle_length_m.unwrap_or(length_m),
            depot: Spot { aisle: settings.depot_aisle.map_or(first_aisle, |aisle| aisle as f64), depth_m: 0.0 },
            spots,
        }
    }

    pub fn distance_m(&self, from: Spot, to: Spot) -> f64 {
        from.distance_m(to, self.spacing_m, self.length_m)
    }

    /// By cheapest insertion, after which each stop is chosen once more. `lines` has each line's places.
    pub fn tour_m(&self, lines: &[&[(PlaceIndex, i64)]]) -> f64 {
        let mut tour: Vec<(usize, Spot)> = Vec::with_capacity(lines.len());
        for line in (0..lines.len()).chain(0..lines.len()) {
            tour.retain(|stop| stop.0 != line);
            let mut best: Option<(f64, usize, Spot)> = None;
            for (gap, (from, to)) in self.legs(&tour).enumerate() {
                let direct_m = self.distance_m(from, to);
                for spot in lines[line].iter().map(|&(place, _)| self.spots[place]) {
                    let detour_m = self.distance_m(from, spot) + self.distance_m(spot, to) - direct_m;
                    if best.is_none_or(|best| detour_m < best.0) {
                        best = Some((detour_m, gap, spot));
                    }
                }
            }
            best.into_iter().for_each(|(_, gap, spot)| tour.insert(gap, (line, spot)));
        }
        self.legs(&tour).map(|(from, to)| self.distance_m(from, to)).sum()
    }

    fn legs(&self, tour: &[(usize, Spot)]) -> impl Iterator<Item = (Spot, Spot)> {
        let stops = tour.iter().map(|stop| stop.1);
        [self.depot].into_iter().chain(stops.clone()).zip(stops.chain([self.depot]))
    }
}
