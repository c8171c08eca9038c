//! The search: sweep after sweep over the SKUs, each in a new order and with new settings.

use super::Problem;
use super::arrangement::Planogram;
use super::bound::Bound;
use super::menu::Choice;
use super::sweep::{Picks, Sweep};
use crate::Effort;
use crate::annealing::{Dice, side_by_side};
use crate::solution::PROOF_TOLERANCE;

/// The beam starts narrow, so that a short search has an answer too, and widens with each sweep.
const FIRST_WIDTH: usize = 8;
const WIDEST: usize = 2000;
/// Of states times turns, which bounds the memory of one sweep.
const LONGEST_TRAIL: usize = 4_000_000;
/// In usual SKU widths. A long reach lets a sweep roam, and a short one makes it fit the shelves.
const REACHES: [f64; 6] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0];
/// After this many sweeps with no gain, the search starts afresh.
const PATIENCE: usize = 10;
/// While sweeps end in overflow, its penalty grows by this factor, up to the limit.
const PRESSURE_GROWTH: f64 = 1.5;
const MOST_PRESSURE: f64 = 1e3;

pub struct Search<'a> {
    pub problem: &'a Problem,
    pub bound: &'a Bound,
    pub effort: &'a Effort<'a>,
    pub menus: Vec<Vec<Choice>>,
}

impl Search<'_> {
    /// The best fitting layout found within `steps`, and by the share `ends` of the time. Each
    /// `stage` has its own random draws.
    pub fn run(&self, stage: u64, steps: u64, ends: f64) -> Option<Planogram> {
        let found = side_by_side(self.effort.seed, stage, |_, dice| self.run_one(dice, steps, ends));
        found.into_iter().flatten().max_by(|a, b| a.profit().total_cmp(&b.profit()))
    }

    fn run_one(&self, dice: &mut Dice, steps: u64, ends: f64) -> Option<Planogram> {
        let Self { problem, bound, effort, menus } = self;
        let skus = menus.len().max(1);
        let usual_width_mm = problem.skus.iter().map(|sku| sku.width_mm as f64).sum::<f64>() / skus as f64;
        let dearest = bound.prices.iter().copied().fold(bound.usual_price, f64::max);
        let chosen = vec![0; menus.len()];
        let start = Picks { free_mm: self.layout(&chosen).free_mm(problem), chosen };
        let (mut best, mut current) = (start.clone(), start.clone());
        let (mut steps_done, mut width, mut idle_sweeps, mut pressure) = (0, FIRST_WIDTH, 0, 1.0);
        while steps_done < steps && !effort.is_past(ends) && !self.reaches_bound(&best) {
            let turns = self.turns(&best, dice);
            if turns.is_empty() {
                break;
            }
            let reach_mm = usual_width_mm * dice.pick(&REACHES);
            let sweep = Sweep { menus, prices: &bound.prices, penalty: dearest * pressure, reach_mm, width };
            let (next, steps_taken) = sweep.run(&current, &turns, || effort.is_past(ends));
            steps_done += steps_taken;
            width = (width + width / 4).min(WIDEST).min(LONGEST_TRAIL / skus);

            let verdict = self.verdict(&next);
            pressure = if verdict.0 > 0 { MOST_PRESSURE.min(pressure * PRESSURE_GROWTH) } else { 1.0 };
            idle_sweeps = if verdict < self.verdict(&current) { 0 } else { (idle_sweeps + 1) % PATIENCE };
            let has_stalled = idle_sweeps == PATIENCE - 1;
            if verdict < self.verdict(&best) {
                best = next.clone();
            }
            current = if has_stalled { start.clone() } else { next };
        }
        (self.verdict(&best).0 == 0).then(|| self.layout(&best.chosen))
    }

    /// In random order, the SKUs whose second choice does not by itself lose more than `best` does.
    fn turns(&self, best: &Picks, dice: &mut Dice) -> Vec<usize> {
        let (over_mm, shortfall) = self.verdict(best);
        let is_open =
            |&sku: &usize| self.menus[sku].get(1).is_some_and(|second| over_mm > 0 || second.loss < shortfall);
        let mut turns: Vec<_> = (0..self.menus.len()).filter(is_open).collect();
        dice.shuffle(&mut turns);
        turns
    }

    /// Lower is better: first the overflow, then the shortfall against the bound.
    fn verdict(&self, picks: &Picks) -> (i64, f64) {
        let profit: f64 = self.menus.iter().zip(&picks.chosen).map(|(menu, &at)| menu[at].arrangement.profit).sum();
        (picks.free_mm.iter().map(|free_mm| (-free_mm).max(0)).sum(), self.bound.profit - profit)
    }

    fn reaches_bound(&self, picks: &Picks) -> bool {
        self.verdict(picks) <= (0, PROOF_TOLERANCE * self.bound.profit.max(1.0))
    }

    fn layout(&self, chosen: &[usize]) -> Planogram {
        Planogram(self.menus.iter().zip(chosen).map(|(menu, &at)| menu[at].arrangement.clone()).collect())
    }
}
