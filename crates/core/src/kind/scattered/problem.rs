//! The optimiser's task: the stock as it stands, and the baskets that may shape a layout.

use reslot_solve::scattered::{Holding, Line, Location, Order, Policy, Problem, Sku, Standing, Variant};

use super::tours::Scattered;
use crate::demand::Demand;
use crate::stock::whole;

/// A move must promise this many times its cost on the fitted baskets, where every layout looks better than it is.
const MOVE_BAR: f64 = 2.0;
/// Even a free move must promise this many metres, or the search would shuffle stock for nothing.
const LEAST_MOVE_M: f64 = 1.0;

impl Scattered<'_> {
    pub(super) fn reslot_problem(&self, demand: &Demand, per_move_s: f64) -> Problem {
        let (floor, geometry) = (&self.floor, self.geometry);
        let stock = floor.stock.iter().filter(|stock| !floor.reserved[stock.place]);
        let mut items: Vec<usize> = stock.clone().map(|stock| stock.item).collect();
        items.dedup();
        let id = |item: usize| floor.items[item].id.to_owned();
        let location = |place| Location {
            id: floor.places.id(place).into(),
            aisle: floor.places.all[place].spot.aisle as i64,
            depth_m: floor.places.all[place].spot.depth_m,
            capacity: floor.capacity(&items, |item| floor.room(item, place)),
        };
        let order = |(number, basket): (usize, &Vec<usize>)| {
            let lines = basket.iter().filter(|line| items.binary_search(line).is_ok());
            Order { id: number.to_string(), lines: lines.map(|&line| Line { sku: id(line), quantity: 1 }).collect() }
        };
        let standing = stock.map(|stock| Holding {
            sku: id(stock.item),
            location: floor.places.id(stock.place).into(),
            quantity: whole(stock.quantity),
            pinned: !floor.is_free(stock),
        });
        Problem {
            aisle_spacing_m: geometry.aisle_spacing_m,
            aisle_length_m: geometry.aisle_length_m,
            policy: Policy::Scattered,
            variant: Variant::default(),
            max_nodes: None,
            locations: floor.span.clone().filter(|&place| !floor.reserved[place]).map(location).collect(),
            skus: items.iter().map(|&item| Sku { id: id(item) }).collect(),
            orders: self.sample().fitted.iter().enumerate().map(order).collect(),
            standing: Some(Standing {
                lots: standing.collect(),
                move_cost_m: self.move_cost_m(demand, per_move_s + floor.area.cost.per_staging_s / 2.0),
                max_moves: floor.max_moves,
                depot_aisle: Some(geometry.depot.aisle as i64),
            }),
        }
    }

    /// A move's labour, in the objective's metres between pairs of stops.
    fn move_cost_m(&self, demand: &Demand, move_s: f64) -> f64 {
        // A stop is in one pair for each line of its order, counting the depot, but has only two legs of the tour.
        let fitted = &self.sample().fitted;
        let pairs: usize = fitted.iter().map(|lines| lines.len() * lines.len()).sum();
        let legs: usize = fitted.iter().map(|lines| 2 * lines.len()).sum();
        let tour_m = move_s * fitted.len() as f64 / self.seconds_per_m(demand).max(1e-3);
        (MOVE_BAR * tour_m * pairs as f64 / legs.max(1) as f64).clamp(LEAST_MOVE_M, 1e12)
    }
}
