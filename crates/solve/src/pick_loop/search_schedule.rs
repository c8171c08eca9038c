//! Shares the effort among the bound, the rank borders, and the runs of the search.

use super::bound::Tree;
use super::dual::Dual;
use super::model::Model;
use super::search::{Found, anneal};
use crate::Effort;
use crate::annealing::{Pace, SEARCHES, side_by_side};
use crate::solution::PROOF_TOLERANCE;

/// A step of the search takes as long as the bound needs to weigh about a hundred offers.
const BOUND_WORK_PER_STEP: u64 = 16;
const LEAST_BOUND_WORK: u64 = 300_000;
/// A trial of some borders needs this long to tell them from others.
const TRIAL_STEPS_PER_ITEM: u64 = 100;
const SHORTEST_TRIAL: u64 = 5_000;
const MOST_CANDIDATES: usize = 64;
const MOST_BARRED: usize = 15;

/// The shares of the remaining time that each stage may take.
const BOUND_SHARE: f64 = 0.25;
const BOUND_EXTENSION_SHARE: f64 = 0.12;
const TRIALS_SHARE: f64 = 0.3;
const BOUND_EXTENSIONS: usize = 4;

pub struct SearchSchedule<'a> {
    model: &'a Model,
    effort: &'a Effort<'a>,
    pub best: Option<Found>,
    /// For each search.
    steps_done: u64,
    rounds: u64,
    /// How many awkward SKUs the second search does without.
    barred: usize,
}

/// Says when the bound has had its part of a step budget, or the `share` of the time.
pub fn bound_allowance(effort: &Effort, share: f64) -> impl FnMut(u64) -> bool {
    let most = effort.steps.map_or(u64::MAX, |steps| steps.saturating_mul(BOUND_WORK_PER_STEP).max(LEAST_BOUND_WORK));
    let mut work = 0;
    move |more| {
        work += more;
        work > most || effort.is_past(share)
    }
}

impl<'a> SearchSchedule<'a> {
    pub fn new(model: &'a Model, effort: &'a Effort<'a>) -> Self {
        Self { model, effort, best: None, steps_done: 0, rounds: 0, barred: 0 }
    }

    /// The net value of the best balanced layout.
    pub fn to_beat(&self) -> f64 {
        self.best.as_ref().map_or(f64::NEG_INFINITY, Found::balanced_value)
    }

    pub fn could_improve(&self, bound: f64) -> bool {
        bound - PROOF_TOLERANCE * bound.abs().max(1.0) > self.to_beat()
    }

    pub fn offer(&mut self, found: Found) {
        if self.best.as_ref().is_none_or(|best| found.beats(best)) {
            self.best = Some(found);
        }
    }

    /// Searches until the share `ends` of the time, or until `steps` in all have been taken.
    pub fn run(&mut self, tree: &mut Tree, steps: u64, ends: f64) {
        let trial = (TRIAL_STEPS_PER_ITEM * self.model.items.len() as u64).max(SHORTEST_TRIAL);
        self.choose_borders(tree, ends);
        let fallbacks = tree.fallbacks();
        let mut guides = tree.candidates();
        // Borders from where stock stands are the ones sure to yield a nearest layout.
        let needs_fallback =
            |fallback: &&Dual| guides.iter().all(|guide| guide.relaxation.borders != fallback.relaxation.borders);
        let extra: Vec<&Dual> = fallbacks.iter().filter(needs_fallback).collect();
        let hopeful = guides.len();
        guides.extend(extra);

        let trial_steps = self.steps_done.saturating_add(steps.saturating_sub(self.steps_done) / 4);
        let ranked = self.try_out(&guides, hopeful, trial, trial_steps, self.share_until(ends, TRIALS_SHARE));
        // Past this length a run gains less than a fresh start does.
        let longest = trial.saturating_mul((self.model.items.len() as u64 / 4).max(4));
        // Trials are noisy, so the highest bound gets a full run beside their winner.
        let mut pair = [ranked[0], 0];
        let mut turns = ranked.iter().copied().cycle();
        while self.steps_done < steps && (self.rounds == 0 || !self.effort.is_past(ends)) {
            let is_worth_a_run = |guide: &usize| self.is_worth_a_run(&guides, hopeful, *guide);
            let Some(leader) = ranked.iter().copied().find(is_worth_a_run) else { return };
            let chosen = pair.map(|guide| guides[Some(guide).filter(is_worth_a_run).unwrap_or(leader)]);
            let left = steps - self.steps_done;
            let mut pace = Pace::new(self.effort, if left / 2 < longest { left } else { longest }, ends);
            if self.is_stuck() {
                // Some effort is kept back, to try again without more of the awkward SKUs.
                self.barred = if self.barred < MOST_BARRED { 2 * self.barred + 1 } else { 0 };
                pace = pace.halved(trial);
            }
            let unbarred = self.round(chosen, pace).swap_remove(0);
            if !self.is_stuck() && unbarred.is_some_and(|found| found.balanced_value() >= self.to_beat()) {
                self.barred = 0;
            }
            let is_next = |&guide: &usize| guide == leader || self.is_worth_a_run(&guides, hopeful, guide);
            pair = pair.map(|_| turns.find(is_next).unwrap_or(leader));
        }
    }

    fn share_until(&self, ends: f64, share: f64) -> f64 {
        let now = (self.effort.time_used)();
        now + share * (ends - now)
    }

    fn choose_borders(&self, tree: &mut Tree, ends: f64) {
        let allowance = |share| bound_allowance(self.effort, self.share_until(ends, share));
        // A small problem is lumpy, so its best layout may lie within borders of a much lower bound.
        let wanted = (6000 / self.model.items.len().max(1)).clamp(SEARCHES, MOST_CANDIDATES);
        tree.grow(wanted, self.to_beat(), allowance(BOUND_SHARE));
        // The wrong borders cost more than a shorter search does, so the best get longer to emerge.
        for _ in 0..BOUND_EXTENSIONS {
            tree.grow(1, self.to_beat(), allowance(BOUND_EXTENSION_SHARE));
        }
    }

    /// An empty loop is balanced, and of no use.
    fn is_stuck(&self) -> bool {
        let is_empty = |best: &Found| best.place_of.iter().all(|&place| place as usize == self.model.outside);
        self.best.as_ref().is_none_or(|best| best.imbalance > 0.0 || is_empty(best))
    }

    /// Only the first `hopeful` guides can yield a balanced layout. The rest serve until there is one.
    fn is_worth_a_run(&self, guides: &[&Dual], hopeful: usize, guide: usize) -> bool {
        self.to_beat() == f64::NEG_INFINITY || (guide < hopeful && self.could_improve(guides[guide].bound()))
    }

    /// Gives the guides a short run each, and returns their indexes from best to worst.
    fn try_out(&mut self, guides: &[&Dual], hopeful: usize, trial: u64, steps: u64, ends: f64) -> Vec<usize> {
        let mut waiting: Vec<usize> = (0..guides.len()).collect();
        let mut tried: Vec<(usize, Found)> = Vec::new();
        while self.steps_done < steps && !self.effort.is_past(ends) {
            waiting.retain(|&guide| self.is_worth_a_run(guides, hopeful, guide));
            let Some(&first) = waiting.first() else { break };
            let pair = [first, waiting.get(1).copied().unwrap_or(first)];
            waiting.retain(|guide| !pair.contains(guide));
            let pace = Pace::new(self.effort, trial.min(steps - self.steps_done), ends);
            for (guide, found) in pair.into_iter().zip(self.round(pair.map(|guide| guides[guide]), pace)) {
                if let Some(found) = found {
                    tried.insert(tried.partition_point(|(_, other)| !found.beats(other)), (guide, found));
                }
            }
        }
        let mut ranked = Vec::new();
        for guide in tried.into_iter().map(|(guide, _)| guide).chain(0..guides.len()) {
            if !ranked.contains(&guide) {
                ranked.push(guide);
            }
        }
        ranked
    }

    fn round(&mut self, guides: [&Dual; SEARCHES], pace: Pace) -> Vec<Option<Found>> {
        let barred = [0, self.barred];
        let results = side_by_side(self.effort.seed, self.rounds, |search, dice| {
            anneal(guides[search], barred[search], pace, dice)
        });
        self.rounds += 1;
        self.steps_done = self.steps_done.saturating_add(pace.steps);
        results.iter().flatten().for_each(|found| self.offer(found.clone()));
        results
    }
}
