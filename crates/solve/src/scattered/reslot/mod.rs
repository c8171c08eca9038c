//! Re-slots the stock that stands: holdings trade places or are halved, at a price for each move.

mod holding_assignment;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use self::holding_assignment::HoldingAssignment;
use super::check::check;
use super::indexed::IndexedScatteredStore;
use super::proposals::Proposer;
use super::{Problem, Solution, Standing, bound};
use crate::Effort;
use crate::annealing::{Annealing, Dice, Pace, Round, side_by_side, temperature};
use crate::findings::SEARCH_ENDS;
use crate::proving::ExactReport;

const STEPS_PER_HOLDING: u64 = 1000;
const MOST_STEPS: u64 = 3_000_000;
const STEPS_PER_ROUND: u64 = 200;
/// As shares of what the lines of an average holding cost at the start.
const HOT: f64 = 0.05;
const COLD: f64 = 0.002;
/// From here on, only gains are accepted.
const CLOSING: f64 = 0.85;

/// The effort of a review.
pub fn default_steps(problem: &Problem) -> u64 {
    MOST_STEPS.min(STEPS_PER_HOLDING * problem.standing.as_ref().map_or(0, |standing| standing.lots.len()) as u64)
}

pub fn solve(store: &IndexedScatteredStore, standing: &Standing, effort: &Effort) -> Solution {
    let problem = store.problem;
    let stocked: BTreeSet<&String> = standing.lots.iter().map(|holding| &holding.sku).collect();
    for order in &problem.orders {
        if let Some(line) = order.lines.iter().find(|line| !stocked.contains(&line.sku)) {
            return Solution::infeasible(format!("order {:?} needs SKU {:?}, which has no lot", order.id, line.sku));
        }
    }
    let (start, proposer) = (HoldingAssignment::new(store, standing), Proposer::new(store, None));
    let pace = Pace::new(effort, effort.steps.unwrap_or(u64::MAX), SEARCH_ENDS);
    let found = side_by_side(effort.seed, 0, |_, dice| {
        let mut run = Run {
            assignment: start.clone(),
            proposer: &proposer,
            scale_m: start.cost_m / start.movable_holdings() as f64,
        };
        run.run(pace, dice);
        run.assignment
    });
    let best = found.iter().fold(&start, |best, other| if other.cost_m < best.cost_m { other } else { best });
    let placements = best.placements();
    match check(problem, &placements) {
        Ok(cost_m) => {
            let moves = placements.iter().filter(|at| at.from.as_ref() != Some(&at.location)).count();
            let report = ExactReport::lacking("the exact model fills an empty store", effort);
            let found = Solution::found(placements, cost_m, bound::least_distance_m(store).min(cost_m));
            Solution { moves: Some(moves), report: Some(report), ..found }
        }
        Err(broken) => Solution::refused(&broken),
    }
}

struct Run<'a> {
    assignment: HoldingAssignment<'a>,
    proposer: &'a Proposer<'a>,
    /// What the lines of an average holding cost at the start.
    scale_m: f64,
}

impl Annealing for Run<'_> {
    fn next_round(&mut self, progress: f64, _: u64) -> Option<Round> {
        let share = if progress < CLOSING { temperature(HOT, COLD, progress / CLOSING) } else { 0.0 };
        self.scale_m.is_normal().then_some(Round { temperature: self.scale_m * share, steps: STEPS_PER_ROUND })
    }

    fn step(&mut self, temperature_m: f64, dice: &mut Dice) {
        let tolerated_m = dice.tolerated_loss(temperature_m);
        self.assignment.step(self.proposer, tolerated_m, dice);
    }
}
