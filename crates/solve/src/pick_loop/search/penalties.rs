//! What overstepping a shelf's limits, or a count, costs the search.
//!
//! Each limit has its own penalty, which rises while the limit is overstepped by more than a
//! tolerance and falls otherwise. The tolerance shrinks to nothing, and then penalties only rise.

use super::shelf_assignment::ShelfAssignment;
use crate::pick_loop::model::Item;
use crate::pick_loop::relaxation::{Prices, Relaxation};

/// The first tolerance on a shelf, as a share of the mean item's size.
const SHELF_TOLERANCE: f64 = 0.17;
/// The progress at which no excess is tolerated any more. It comes before balance gets strict,
/// since two kinds of limit that harden at once only trade their excess.
const STRICT_FROM: f64 = 0.6;
/// From half of that progress, the least surcharge grows by this factor in each further half.
const HARDENING: f64 = 100.0;
const RISE: f64 = 1.1;
const FALL: f64 = 0.953;
const RISE_WHEN_STRICT: f64 = 1.3;
const MOST_GROWTH: f64 = 1e14;

/// The bound's price for a limit, and a surcharge that adapts.
#[derive(Debug, Clone, Copy)]
struct Penalty {
    price: f64,
    /// The excess that is tolerated at first.
    tolerance: f64,
    /// The surcharge on that excess, in temperatures.
    growth: f64,
}

/// The point in a run, as the penalties see it.
struct Phase {
    temperature: f64,
    /// From 1 to 0.
    leniency: f64,
    least_growth: f64,
}

impl Penalty {
    fn new(price: f64, tolerance: f64) -> Self {
        Self { price, tolerance: tolerance.max(1e-9), growth: 1.0 }
    }

    fn adjusted(&mut self, excess: f64, phase: &Phase) -> f64 {
        let factor = match (excess > self.tolerance * phase.leniency, phase.leniency > 0.0) {
            (true, true) => RISE,
            (true, false) => RISE_WHEN_STRICT,
            (false, true) => FALL,
            (false, false) => 1.0,
        };
        self.growth = (self.growth * factor).clamp(phase.least_growth, MOST_GROWTH);
        self.price + self.growth * phase.temperature / self.tolerance
    }
}

#[derive(Default)]
pub struct Penalties {
    /// For each place.
    pub per_um: Vec<f64>,
    pub per_g: Vec<f64>,
    pub per_move: f64,
    pub per_left_out: f64,
    pub per_missing: f64,
    widths: Vec<Penalty>,
    weights: Vec<Penalty>,
    counts: Vec<Penalty>,
}

impl Penalties {
    pub fn new(layout: &ShelfAssignment, relaxation: &Relaxation, prices: &Prices) -> Self {
        let (model, pools) = (layout.model, &relaxation.pools);
        let count = model.items.len() as f64;
        let mean = |of: fn(&Item) -> f64| model.items.iter().map(of).sum::<f64>() / count;
        let for_shelves = |prices: &[f64], size: f64| {
            pools.of_shelf.iter().map(|&pool| Penalty::new(prices[pool], SHELF_TOLERANCE * size)).collect()
        };
        // Moves, SKUs left out, and required SKUs left out.
        let counts = [(prices.per_move, 2.0), (prices.per_left_out, 2.0), (0.0, 0.02)];
        Self {
            per_um: vec![0.0; model.places.len()],
            per_g: vec![0.0; model.places.len()],
            widths: for_shelves(&prices.per_um, mean(|item| item.width_um)),
            weights: for_shelves(&prices.per_g, mean(|item| item.weight_g)),
            counts: counts.map(|(price, tolerance)| Penalty::new(price, tolerance)).into(),
            ..Self::default()
        }
    }

    pub fn adjust(&mut self, layout: &ShelfAssignment, temperature: f64, progress: f64) {
        let leniency = (1.0 - progress / STRICT_FROM).max(0.0);
        let least_growth = libm::pow(HARDENING, (2.0 * progress / STRICT_FROM - 1.0).max(0.0));
        let phase = Phase { temperature, leniency, least_growth };
        for (shelf, (width, weight)) in self.widths.iter_mut().zip(&mut self.weights).enumerate() {
            self.per_um[shelf] = width.adjusted(-layout.free_um[shelf], &phase);
            self.per_g[shelf] = weight.adjusted(-layout.free_g[shelf], &phase);
        }
        let over = |count: usize, most: Option<usize>| most.map_or(0.0, |most| count as f64 - most as f64);
        self.per_move = self.counts[0].adjusted(over(layout.moves(), layout.model.max_moves), &phase);
        self.per_left_out = self.counts[1].adjusted(over(layout.left_out, layout.model.max_left_out), &phase);
        self.per_missing = self.counts[2].adjusted(layout.missing as f64, &phase);
    }
}
