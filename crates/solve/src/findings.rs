//! The course of a solve that has a bound, a search and an exact model: search, prove, and search on.

use crate::milp::Outcome;
use crate::proving::{self, ExactReport, ExactSizes};
use crate::solution::PROOF_TOLERANCE;
use crate::{Broken, Effort};

/// The share of the time by which the search ends. The rest is for checking and writing.
pub const SEARCH_ENDS: f64 = 0.97;

/// A kind's ways to a layout. Lower costs are better, so a profit counts as a negative cost.
pub trait SolveMethods {
    type Assignment;

    const SIZES: ExactSizes;
    /// The share of the time by which the search makes way for CBC.
    const SEARCH_BEFORE_CBC_ENDS: f64;

    /// The checker's word.
    fn checked_cost(&self, layout: &Self::Assignment) -> Result<f64, Broken>;

    /// The best layout found within `steps`, and by the share `ends` of the time. Each `stage` has its own
    /// random draws.
    fn search(&self, stage: u64, steps: u64, ends: f64) -> Option<Self::Assignment>;

    /// By the clock, the search gets this long before CBC takes over.
    fn steps_before_cbc(&self) -> u64;

    /// In the measure of `SIZES`.
    fn exact_size(&self) -> usize;

    /// Builds the exact model, hands it to `proving::run`, and reads its layout.
    fn run_exact(&self, start: Option<&Self::Assignment>) -> Result<(Outcome, Option<Self::Assignment>), String>;
}

/// What the bound, the search and CBC have found out so far.
pub struct Findings<M: SolveMethods> {
    /// With the cost that the checker found.
    pub best: Option<(M::Assignment, f64)>,
    /// Infinity proves that there is no layout.
    pub least_cost: f64,
}

impl<M: SolveMethods> Findings<M> {
    pub fn new(least_cost: f64) -> Self {
        Self { best: None, least_cost }
    }

    /// Keeps a layout that passes the checker and beats the best.
    pub fn offer(&mut self, methods: &M, layout: Option<M::Assignment>) {
        if let Some(layout) = layout
            && let Ok(cost) = methods.checked_cost(&layout)
            && self.cost().is_none_or(|best| cost < best)
        {
            self.best = Some((layout, cost));
        }
    }

    /// Spends the effort, unless a proof comes first. The report's bound is a cost.
    pub fn optimise(&mut self, methods: &M, effort: &Effort) -> ExactReport {
        let search = |stage, steps, ends| methods.search(stage, effort.steps.unwrap_or(steps), ends);
        let (wants_cbc, mut proven) = (M::SIZES.is_wanted(methods.exact_size(), effort), None);
        if wants_cbc {
            self.offer(methods, search(0, methods.steps_before_cbc(), M::SEARCH_BEFORE_CBC_ENDS));
            proven = self.is_open().then(|| self.prove(methods));
        }
        if self.is_open() && (!wants_cbc || effort.steps.is_none()) {
            self.offer(methods, search(1, u64::MAX, SEARCH_ENDS));
        }
        // What became of CBC is news only to whoever asked for it.
        match proven.filter(|_| effort.exact) {
            Some(Ok(cost)) if cost.is_finite() => ExactReport { exact_bound: Some(cost), exact_failure: None },
            Some(Err(failure)) => ExactReport { exact_bound: None, exact_failure: Some(failure) },
            _ => ExactReport::default(),
        }
    }

    fn cost(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.1)
    }

    fn is_open(&self) -> bool {
        self.least_cost < self.cost().map_or(f64::INFINITY, |cost| cost - PROOF_TOLERANCE * cost.abs().max(1.0))
    }

    /// Returns the least cost that CBC proved.
    fn prove(&mut self, methods: &M) -> Result<f64, String> {
        M::SIZES.admit(methods.exact_size())?;
        let (outcome, layout) = methods.run_exact(self.best.as_ref().map(|best| &best.0))?;
        self.offer(methods, layout);
        let proven = proving::least_cost(&outcome, self.cost())?;
        self.least_cost = self.least_cost.max(proven);
        Ok(proven)
    }
}
