//! Annealing over sequences. A SKU may be short of room for a while, at a price that rises as long
//! as it is.

use super::indexed::IndexedBlockStore;
use super::proposals::Proposal;
use super::stack_sequences::StackSequences;
use crate::annealing::{Annealing, Dice, Pace, Round, temperature};

/// As shares of a typical stack.
const HOT: f64 = 0.15;
const COLD: f64 = 0.03;
const STEPS_PER_ADJUSTMENT: u64 = 256;
/// An item takes up at least one item of room, so at a lower price nothing would be stored.
const LOWEST_PRICE: f64 = 1.3;
/// Prices rise faster than they fall, so that all SKUs are often stored at the same time.
const PRICE_RISE: f64 = 1.02;
const PRICE_FALL: f64 = 0.999;
/// However short a run is, a price can rise by this factor within it.
const LEAST_RISE_PER_RUN: f64 = 1e4;

/// The best layout seen, which is `start` at worst. Ends early once it is worth `enough`.
pub fn anneal(
    store: &IndexedBlockStore,
    start: &StackSequences,
    enough: f64,
    pace: Pace,
    dice: &mut Dice,
) -> StackSequences {
    if store.skus.is_empty() || store.stacks.is_empty() {
        return start.clone();
    }
    let mut run = Run {
        store,
        layout: start.clone(),
        best: start.clone(),
        enough,
        proposal: Proposal::default(),
        prices: vec![2.0 * LOWEST_PRICE; store.skus.len()],
        rise: PRICE_RISE.max(libm::pow(LEAST_RISE_PER_RUN, STEPS_PER_ADJUSTMENT as f64 / pace.steps as f64)),
        stack_room: store.mean_stack_room(),
    };
    run.run(pace, dice);
    run.best
}

struct Run<'a> {
    store: &'a IndexedBlockStore,
    layout: StackSequences,
    best: StackSequences,
    enough: f64,
    proposal: Proposal,
    /// For each SKU, of an item that has no place.
    prices: Vec<f64>,
    rise: f64,
    stack_room: f64,
}

impl Annealing for Run<'_> {
    fn next_round(&mut self, progress: f64, steps_done: u64) -> Option<Round> {
        let scale = self.stack_room * self.store.preference_weight.max(1.0);
        let highest_price = LOWEST_PRICE + self.store.room as f64 + 2.0 * scale;
        for (price, sequence) in self.prices.iter_mut().zip(&self.layout.sequences).filter(|_| steps_done > 0) {
            let factor = if sequence.items_left > 0 { self.rise } else { PRICE_FALL };
            *price = (*price * factor).clamp(LOWEST_PRICE, highest_price);
        }
        let is_done = self.best.items_left == 0 && self.best.objective(self.store) >= self.enough;
        let temperature = temperature(HOT * scale, COLD * self.stack_room, progress);
        (!is_done).then_some(Round { temperature, steps: STEPS_PER_ADJUSTMENT })
    }

    #[inline]
    fn step(&mut self, temperature: f64, dice: &mut Dice) {
        let Self { store, layout, proposal, .. } = self;
        proposal.draw(store, layout, dice);
        if try_out(store, layout, proposal, &self.prices, dice.tolerated_loss(temperature))
            && layout.beats(&self.best, store)
        {
            self.best.clone_from(layout);
        }
    }
}

/// Applies the proposal, unless it loses more than is tolerated.
fn try_out(
    store: &IndexedBlockStore,
    layout: &mut StackSequences,
    proposal: &mut Proposal,
    prices: &[f64],
    tolerated_loss: f64,
) -> bool {
    let changes = proposal.changes();
    let shortfalls =
        changes.iter().map(|(sku, new)| prices[*sku] * (new.items_left - layout.sequences[*sku].items_left) as f64);
    let least_objective = layout.objective(store) + shortfalls.sum::<f64>() - tolerated_loss;
    layout.trade(store, changes);
    let is_kept = layout.objective(store) >= least_objective;
    if !is_kept {
        layout.trade(store, changes);
    }
    is_kept
}
