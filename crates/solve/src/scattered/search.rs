//! Simulated annealing over the lines' locations, run after run from the same start.

use super::indexed::IndexedScatteredStore;
use super::line_assignment::{Groups, LineAssignment, Shift};
use super::overflow_penalties::OverflowPenalties;
use super::proposals::Proposer;
use crate::Effort;
use crate::annealing::{Annealing, Dice, Pace, Round, side_by_side, temperature};
use crate::solution::PROOF_TOLERANCE;

/// Between two looks at the time, the temperature and the penalties.
const STEPS_PER_ROUND: u64 = 1000;
/// Where room is tight, several runs of this length do better than one long one.
const RUN_STEPS_PER_LINE: u64 = 60_000;
/// The first temperature is a share of what a line costs in a random layout, and the last a share
/// of what it costs at the least.
const HOT: f64 = 0.9;
const COLD: f64 = 0.5;
/// Of random pairs of locations, to learn their usual distance.
const SAMPLES: u32 = 200;
/// From here on, a run works on the overflow that is left.
const CLOSING: f64 = 0.93;

/// A layout that keeps every rule.
pub struct Found {
    pub location_of: Vec<usize>,
    pub distance_m: f64,
}

pub struct Search<'a> {
    pub store: &'a IndexedScatteredStore<'a>,
    pub effort: &'a Effort<'a>,
    pub groups: &'a Groups,
    pub proposer: Proposer<'a>,
    pub start: &'a [usize],
    /// A layout this short ends the search.
    pub bound_m: f64,
}

impl Search<'_> {
    /// The best layout found within `steps`, and by the share `ends` of the time. Each `stage` has
    /// its own random draws.
    pub fn run(&self, stage: u64, steps: u64, ends: f64) -> Option<Found> {
        let found = side_by_side(self.effort.seed, stage, |_, dice| {
            let (mut best, mut steps_left) = (None, steps);
            let usual_steps = RUN_STEPS_PER_LINE * self.store.lines.len() as u64;
            record(&LineAssignment::new(self.store, self.groups, self.start.to_vec()), &mut best);
            while steps_left > 0 && !self.effort.is_past(ends) && !self.is_unbeatable(&best) {
                let run_steps = if steps_left / 2 < usual_steps { steps_left } else { usual_steps };
                self.anneal(Pace::new(self.effort, run_steps, ends), dice, &mut best);
                steps_left -= run_steps;
            }
            best
        });
        found.into_iter().flatten().min_by(|a, b| a.distance_m.total_cmp(&b.distance_m))
    }

    fn is_unbeatable(&self, best: &Option<Found>) -> bool {
        best.as_ref().is_some_and(|best| best.distance_m <= self.bound_m + PROOF_TOLERANCE * self.bound_m.max(1.0))
    }

    fn anneal(&self, pace: Pace, dice: &mut Dice, best: &mut Option<Found>) {
        let mut run = Run {
            search: self,
            layout: LineAssignment::new(self.store, self.groups, self.start.to_vec()),
            best,
            temperatures_m: self.temperatures_m(dice),
            penalties: OverflowPenalties::new(self.store),
            crowded: Vec::new(),
            shifts: Vec::new(),
            steps: pace.steps,
            step: 0,
        };
        run.run(pace, dice);
        record(&run.layout, run.best);
        debug_assert!(run.layout.matches_a_rebuilt_one());
    }

    fn temperatures_m(&self, dice: &mut Dice) -> (f64, f64) {
        let (store, lines) = (self.store, self.store.lines.len() as f64);
        let pairs = (0..store.lines.len()).map(|line| self.groups.mates(line).len() - 1).sum::<usize>() as f64 / 2.0;
        let samples_m = (0..SAMPLES).map(|_| store.distance_m(dice.pick(&store.spots), dice.pick(&store.spots)));
        let random_m = pairs * samples_m.sum::<f64>() / f64::from(SAMPLES);
        let hot_m = if random_m.is_normal() { HOT * random_m / lines } else { 1.0 };
        (hot_m, (COLD * self.bound_m / lines).clamp(hot_m / 1000.0, hot_m / 4.0))
    }
}

struct Run<'a> {
    search: &'a Search<'a>,
    layout: LineAssignment<'a>,
    best: &'a mut Option<Found>,
    temperatures_m: (f64, f64),
    penalties: OverflowPenalties,
    /// While the run is closing, the lines in overfull locations.
    crowded: Vec<usize>,
    shifts: Vec<Shift>,
    steps: u64,
    step: u64,
}

impl Annealing for Run<'_> {
    fn next_round(&mut self, progress: f64, steps_done: u64) -> Option<Round> {
        record(&self.layout, self.best);
        let temperature = temperature(self.temperatures_m.0, self.temperatures_m.1, progress);
        self.crowded.clear();
        if progress >= CLOSING && self.layout.overflow > 0 {
            self.crowded = self.layout.crowded_lines();
            self.penalties.raise_where_overflowing(&self.layout.overflow_of_sku);
        }
        self.penalties.adapt(&self.layout.overflow_of_sku, temperature, progress);
        let steps = STEPS_PER_ROUND.min(self.steps - steps_done);
        (!self.search.is_unbeatable(self.best)).then_some(Round { temperature, steps })
    }

    #[inline]
    fn step(&mut self, temperature_m: f64, dice: &mut Dice) {
        let Self { layout, crowded, shifts, .. } = self;
        let lines = layout.location_of.len();
        let line =
            if self.step.is_multiple_of(4) && !crowded.is_empty() { dice.pick(crowded) } else { dice.below(lines) };
        self.step += 1;
        let is_made = self.search.proposer.propose(layout, line, dice, shifts)
            && layout.attempt(shifts, &self.penalties.per_unit_m, dice.tolerated_loss(temperature_m));
        // Copying a large layout at every gain would cost more than finding the gains.
        if is_made && (lines as u64 <= STEPS_PER_ROUND || !crowded.is_empty() && layout.overflow == 0) {
            record(layout, self.best);
        }
    }
}

#[inline]
fn record(layout: &LineAssignment, best: &mut Option<Found>) {
    if layout.overflow == 0 && best.as_ref().is_none_or(|best| layout.distance_m < best.distance_m) {
        *best = Some(Found { location_of: layout.location_of.clone(), distance_m: layout.distance_m });
    }
}
