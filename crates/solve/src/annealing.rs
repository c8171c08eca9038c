//! The annealing loop, and what every search needs besides: portable chance, a pace, and threads.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Effort;

/// How many searches run side by side. It is fixed, so that the core count never changes a result.
pub const SEARCHES: usize = 2;

const TOLERANCE_LEVELS: usize = 1024;

/// Random draws that are the same on every machine.
pub struct Dice {
    generator: ChaCha8Rng,
    /// Quantiles of the exponential distribution, since a logarithm would cost as much as a step.
    tolerances: Vec<f64>,
}

impl Dice {
    /// Each `stream` of a seed is independent of the others.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(stream);
        let quantile = |level| -libm::log((level as f64 + 0.5) / TOLERANCE_LEVELS as f64);
        Self { generator, tolerances: (0..TOLERANCE_LEVELS).map(quantile).collect() }
    }

    #[inline]
    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.generator.next_u32()) * limit as u64) >> 32) as usize
    }

    #[inline]
    pub fn pick<T: Copy>(&mut self, among: &[T]) -> T {
        among[self.below(among.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|at| items.swap(at, self.below(at + 1)));
    }

    /// The greatest loss that this step accepts, by the Metropolis rule.
    #[inline]
    pub fn tolerated_loss(&mut self, temperature: f64) -> f64 {
        let level = self.below(TOLERANCE_LEVELS);
        temperature * self.tolerances[level]
    }
}

/// How far one run has come: by its steps, or by the clock if that is further and may be used.
#[derive(Clone, Copy)]
pub struct Pace<'a> {
    effort: &'a Effort<'a>,
    pub steps: u64,
    began: f64,
    ends: f64,
}

impl<'a> Pace<'a> {
    /// A run of `steps`, which without a step budget also ends at the share `ends` of the time.
    pub fn new(effort: &'a Effort<'a>, steps: u64, ends: f64) -> Self {
        Self { effort, steps, began: (effort.time_used)(), ends }
    }

    /// Half of this run, unless that is too short to be of use: below `fewest_steps`, or a
    /// twentieth of the time.
    pub fn halved(self, fewest_steps: u64) -> Self {
        let half_time = (self.ends - self.began) / 2.0;
        let steps = if self.steps / 2 < fewest_steps { self.steps } else { self.steps / 2 };
        Self { steps, ends: if half_time < 0.05 { self.ends } else { self.began + half_time }, ..self }
    }

    /// From 0 to 1, or `None` once the run is over.
    pub fn progress(&self, steps_done: u64) -> Option<f64> {
        if steps_done >= self.steps || self.effort.is_past(self.ends) {
            return None;
        }
        let by_steps = steps_done as f64 / self.steps as f64;
        if self.effort.steps.is_some() {
            return Some(by_steps);
        }
        Some(by_steps.max(((self.effort.time_used)() - self.began) / (self.ends - self.began)).min(1.0))
    }
}

/// Some steps at one temperature.
pub struct Round {
    pub temperature: f64,
    pub steps: u64,
}

/// A layout and the changes to it that an area's search tries.
pub trait Annealing {
    /// Adjusts to how far the run has come. `None` ends it early.
    fn next_round(&mut self, progress: f64, steps_done: u64) -> Option<Round>;

    /// Tries one change, and keeps it unless it loses more than `Dice::tolerated_loss` allows.
    fn step(&mut self, temperature: f64, dice: &mut Dice);

    fn run(&mut self, pace: Pace, dice: &mut Dice) {
        let mut steps_done = 0;
        while let Some(round) = pace.progress(steps_done).and_then(|progress| self.next_round(progress, steps_done)) {
            for _ in 0..round.steps {
                self.step(round.temperature, dice);
            }
            steps_done += round.steps;
        }
    }
}

/// Geometric cooling.
pub fn temperature(hot: f64, cold: f64, progress: f64) -> f64 {
    hot * libm::pow(cold / hot, progress)
}

/// Runs `search` for each index below `SEARCHES` on a thread of its own, and returns the results in that order.
/// Each index and `stage` of a seed has its own dice.
pub fn side_by_side<T: Send>(seed: u64, stage: u64, search: impl Fn(usize, &mut Dice) -> T + Sync) -> Vec<T> {
    let search = &|index: usize| search(index, &mut Dice::new(seed, stage * SEARCHES as u64 + index as u64));
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..SEARCHES).map(|index| scope.spawn(move || search(index))).collect();
        let results = threads.into_iter().map(|thread| thread.join());
        results.map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    })
}
