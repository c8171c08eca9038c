//! Simulated annealing within fixed rank borders, guided by the bound's prices.
//!
//! Height, zones and ranks always hold. Widths, weights, balance and the counts may be overstepped
//! at a penalty, which rises until the run ends on a layout that keeps them all.

mod awkward;
mod balance;
mod exchange;
mod penalties;
mod proposals;
mod record;
mod shelf_assignment;
mod start;
mod tidy;

use self::balance::BalanceCost;
use self::penalties::Penalties;
use self::proposals::Proposals;
pub use self::record::Found;
use self::record::Record;
use self::shelf_assignment::ShelfAssignment;
use super::dual::Dual;
use crate::annealing::{Annealing, Dice, Pace, Round, temperature};

/// How often in a run the temperature and the penalties change.
const ADJUSTMENTS: u64 = 500;
/// The clock is read at least this often.
const MOST_STEPS_PER_ADJUSTMENT: u64 = 100_000;

/// The first and last temperature, as shares of the price of a typical SKU's space and of a move.
const HOT: (f64, f64) = (0.05, 0.5);
const COLD: (f64, f64) = (0.001, 0.005);

/// The best layout of one run that keeps every hard rule, if it met any. The run does without
/// the `barred` SKUs that are hardest to balance.
pub fn anneal(guide: &Dual, barred: usize, pace: Pace, dice: &mut Dice) -> Option<Found> {
    let (relaxation, prices) = (&guide.relaxation, guide.prices());
    let narrowed = (barred > 0).then(|| awkward::barring(relaxation.model, barred));
    let mut layout = ShelfAssignment::empty(narrowed.as_ref().unwrap_or(relaxation.model), &relaxation.borders);
    let mut record = Record::new(&layout);
    start::keep_current(&mut layout);
    record.consider(&mut layout);
    start::fill(&mut layout, relaxation, &prices);
    record.consider(&mut layout);
    if layout.model.items.is_empty() || layout.model.outside == 0 {
        return record.into_found();
    }

    let mut run = Run {
        proposals: Proposals::new(relaxation, &prices),
        temperatures: temperatures(guide, &layout, dice),
        penalties: Penalties::new(&layout, relaxation, &prices),
        balance: BalanceCost::new(layout.model),
        at_start: record.to_beat(),
        rounds: 0,
        layout,
        record,
    };
    run.run(pace, dice);
    debug_assert!(run.layout.agrees_with_a_recount());
    run.record.into_found().map(|found| tidy::undo_idle_moves(found, relaxation))
}

struct Run<'a> {
    layout: ShelfAssignment<'a>,
    record: Record,
    proposals: Proposals<'a>,
    penalties: Penalties,
    balance: BalanceCost,
    temperatures: (f64, f64),
    at_start: f64,
    rounds: u64,
}

impl Annealing for Run<'_> {
    fn next_round(&mut self, progress: f64, steps_done: u64) -> Option<Round> {
        // The steps so far tell how many the run will have, also when the clock sets its pace.
        let expected = if self.rounds < 2 { 0 } else { (steps_done as f64 / progress.max(1e-6)) as u64 };
        let shortest = 16 + self.layout.model.items.len() as u64 / 8;
        let temperature = temperature(self.temperatures.0, self.temperatures.1, progress);
        self.rounds += 1;
        self.proposals.focus(temperature);
        self.penalties.adjust(&self.layout, temperature, progress);
        self.balance.adjust(&self.layout, temperature, progress, self.record.to_beat() > self.at_start);
        Some(Round { temperature, steps: (expected / ADJUSTMENTS).min(MOST_STEPS_PER_ADJUSTMENT).max(shortest) })
    }

    #[inline]
    fn step(&mut self, temperature: f64, dice: &mut Dice) {
        let Self { layout, penalties, balance, .. } = self;
        let Some(exchange) = self.proposals.draw(layout, penalties, dice) else { return };
        let margin = exchange.gain(layout, penalties) + dice.tolerated_loss(temperature);
        if margin + balance.most_saved_by(&exchange, layout.model) > 0.0
            && margin + balance.saved_by(&exchange, layout) > 0.0
        {
            exchange.apply(layout);
            balance.follow(&exchange, layout);
            self.record.consider(layout);
        }
    }
}

/// From where a typical SKU's space is a small matter, to where a millimetre of it is not.
fn temperatures(guide: &Dual, start: &ShelfAssignment, dice: &mut Dice) -> (f64, f64) {
    let model = start.model;
    let prices = guide.prices();
    let placed = (model.items.len() - start.left_out).max(1) as f64;
    let rent: f64 =
        guide.relaxation.pools.all.iter().zip(&prices.per_um).map(|(pool, price)| pool.room_um * price).sum();
    let mean_worth = model.items.iter().map(|item| item.worth + item.rate).sum::<f64>() / model.items.len() as f64;
    // Where space is plentiful it has no price, and the SKUs' own values set the scale.
    let typical = (rent / placed).max(0.02 * mean_worth).max(1e-30);
    // Few SKUs make a lumpy problem, in which each matters more. No one temperature suits all of
    // those, so their many short runs start from different ones.
    let spread = libm::pow(30.0, dice.below(100) as f64 / 100.0);
    let lumpiness = (150.0 / placed).min(6.0);
    let per_move = prices.per_move + model.move_cost;
    let hot = (HOT.0 * typical * (1.0 + spread * 50.0 / placed)).max(HOT.1 * per_move);
    let cold = (COLD.0 * typical * (1.0 + lumpiness * lumpiness)).max(COLD.1 * per_move);
    (hot, cold)
}
