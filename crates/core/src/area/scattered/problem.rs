//! The optimiser's task: the lots that stand, and the baskets that may shape a layout.

use std::ops::Range;

use reslot_solve::scattered::{Line, Location, Lot, Order, Policy, Problem, Sku, Standing, Variant};

use super::Scattered;
use crate::area::lots::whole;
use crate::day::Day;

/// A move must promise this many times its cost on the fitted baskets, where every layout looks better than it is.
const MOVE_BAR: f64 = 2.0;
/// Even a free move must promise this many metres, or the search would shuffle stock for nothing.
const LEAST_MOVE_M: f64 = 1.0;

impl Scattered<'_> {
    pub(super) fn reslot_problem(&self, days: Range<Day>) -> Problem {
        let storage = &self.storage;
        let lots = storage.lots.iter().filter(|lot| !storage.reserved[lot.place]);
        let mut goods: Vec<usize> = lots.clone().map(|lot| lot.goods).collect();
        goods.dedup();
        let id = |goods: usize| storage.goods[goods].item.id.to_owned();
        let location = |place| Location {
            id: storage.places.id(place).into(),
            aisle: self.aisles.spots[place].aisle as i64,
            depth_m: self.aisles.spots[place].depth_m,
            capacity: storage.capacity(&goods, |goods| storage.room(goods, place)),
        };
        let order = |(number, basket): (usize, &Vec<usize>)| {
            let lines = basket.iter().filter(|line| goods.binary_search(line).is_ok());
            Order { id: number.to_string(), lines: lines.map(|&line| Line { sku: id(line), quantity: 1 }).collect() }
        };
        let lots = lots.map(|lot| Lot {
            sku: id(lot.goods),
            location: storage.places.id(lot.place).into(),
            quantity: whole(lot.quantity),
            pinned: !storage.is_free(lot),
        });
        Problem {
            aisle_spacing_m: self.aisles.spacing_m,
            aisle_length_m: self.aisles.length_m,
            policy: Policy::Scattered,
            variant: Variant::default(),
            max_nodes: None,
            locations: storage.span.clone().filter(|&place| !storage.reserved[place]).map(location).collect(),
            skus: goods.iter().map(|&goods| Sku { id: id(goods) }).collect(),
            orders: self.fitted.iter().enumerate().map(order).collect(),
            standing: Some(Standing {
                lots: lots.collect(),
                move_cost_m: self.move_cost_m(days),
                max_moves: storage.max_moves,
                depot_aisle: Some(self.aisles.depot.aisle as i64),
            }),
        }
    }

    /// A usual move's labour, in the objective's metres between pairs of stops.
    fn move_cost_m(&self, days: Range<Day>) -> f64 {
        let (storage, cost) = (&self.storage, &self.storage.area.cost);
        let on_the_spot = storage.lots.iter().map(|lot| self.move_s(lot.place, lot.place, lot.quantity));
        let move_s = on_the_spot.sum::<f64>() / storage.lots.len().max(1) as f64 + cost.per_staging_s / 2.0;
        // A stop is in one pair for each line of its order, counting the depot, but has only two legs of the tour.
        let pairs: usize = self.fitted.iter().map(|lines| lines.len() * lines.len()).sum();
        let legs: usize = self.fitted.iter().map(|lines| 2 * lines.len()).sum();
        let tour_m = move_s * self.fitted.len() as f64 / self.seconds_per_m(days).max(1e-3);
        (MOVE_BAR * tour_m * pairs as f64 / legs.max(1) as f64).clamp(LEAST_MOVE_M, 1e12)
    }

    pub(super) fn move_s(&self, from: usize, to: usize, quantity: f64) -> f64 {
        let (aisles, cost) = (&self.aisles, &self.storage.area.cost);
        let carried_m: f64 = [from, to].iter().map(|&place| aisles.distance_m(aisles.depot, aisles.spots[place])).sum();
        cost.per_move_s + cost.per_carried_m_s * carried_m + cost.per_unit_s * quantity
    }
}
