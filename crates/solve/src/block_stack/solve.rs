//! From a problem to its checked solution.

use super::bound::{NO_PLAN, bound};
use super::check::check;
use super::exact::{self, Exact, flip_objective};
use super::indexed::IndexedBlockStore;
use super::obstacles::obstacle;
use super::problem::{Formulation, Problem};
use super::report::{Partial, Report, Solution};
use super::search::anneal;
use super::stack_sequences::StackSequences;
use super::start::first_layout;
use super::two_phase::first_phase;
use crate::Effort;
use crate::annealing::{Pace, side_by_side};
use crate::proving::{self, ExactSizes};
use crate::solution::PROOF_TOLERANCE;

const SIZES: ExactSizes = ExactSizes { small: 600, largest: 400_000, measure: "arcs" };
/// Enough to solve a small problem, so that the bound can stop as soon as it proves that.
const FIRST_STEPS: u64 = 100_000;
/// The shares of the time at which the stages end.
const FIRST_SEARCH_ENDS: f64 = 0.05;
const BOUND_ENDS: f64 = 0.15;
const SEARCH_BEFORE_EXACT_ENDS: f64 = 0.3;
const SEARCH_ENDS: f64 = 0.98;
/// Each round heats the best layout again.
const ROUNDS: u64 = 3;

/// The effort of a put-away plan.
pub fn default_steps(problem: &Problem) -> u64 {
    (500 * (problem.locations.len() * problem.skus.len()) as u64).clamp(20_000, 2_000_000)
}

pub fn solve(problem: &Problem, effort: &Effort) -> Solution {
    let store = IndexedBlockStore::new(problem);
    let mut solver = Solver {
        problem,
        store: &store,
        effort,
        best: first_layout(&store),
        bound: f64::INFINITY,
        impossible: obstacle(problem, &store),
        stage: 0,
        exact_objective: None,
    };
    // A list that cannot fit still gets a search, for the plan that leaves the least over.
    let steps = effort.steps.unwrap_or(u64::MAX);
    solver.search(FIRST_STEPS.min(steps / 10), FIRST_SEARCH_ENDS);
    solver.prove_by_prices(steps / 10);
    if !effort.exact && SIZES.is_wanted(exact::size(&store, store.skus.len()), effort) {
        // Nobody asked for it, so its failure is no news.
        let _ = solver.run_exact(Formulation::Basic, false);
    }
    let (began, ends) = ((effort.time_used)(), if effort.exact { SEARCH_BEFORE_EXACT_ENDS } else { SEARCH_ENDS });
    for round in 1..=ROUNDS {
        solver.search(steps / 10 * 8 / ROUNDS, began + (ends - began) * round as f64 / ROUNDS as f64);
    }
    let exact_failure = effort.exact.then(|| solver.run_exact(problem.formulation, problem.two_phase).err());
    solver.solution(exact_failure.flatten())
}

struct Solver<'a> {
    problem: &'a Problem,
    store: &'a IndexedBlockStore,
    effort: &'a Effort<'a>,
    best: StackSequences,
    bound: f64,
    /// Why the whole list is proven not to fit.
    impossible: Option<String>,
    stage: u64,
    exact_objective: Option<f64>,
}

impl Solver<'_> {
    /// The objective of the best layout, if that stores everything.
    fn known(&self) -> Option<f64> {
        (self.best.items_left == 0).then(|| self.best.objective(self.store))
    }

    /// The objective from which a layout counts as optimal.
    fn enough(&self) -> f64 {
        self.bound * (1.0 - PROOF_TOLERANCE / 2.0)
    }

    fn is_optimal(&self) -> bool {
        self.known().is_some_and(|known| known >= self.enough())
    }

    fn offer(&mut self, layout: StackSequences) {
        if layout.beats(&self.best, self.store) {
            self.best = layout;
        }
    }

    fn search(&mut self, steps: u64, ends: f64) {
        // A small store has few layouts, and is not worth the whole of the time.
        let size = (self.store.stacks.len() * self.store.skus.len()) as u64;
        let pace = Pace::new(self.effort, steps.min(size.saturating_mul(20_000)), ends);
        let found = side_by_side(self.effort.seed, self.stage, |_, dice| {
            anneal(self.store, &self.best, self.enough(), pace, dice)
        });
        self.stage += 1;
        found.into_iter().for_each(|layout| self.offer(layout));
    }

    fn prove_by_prices(&mut self, steps: u64) {
        if self.impossible.is_none() {
            self.lower_bound_to(bound(self.store, self.known(), steps, BOUND_ENDS, self.effort));
        }
    }

    fn lower_bound_to(&mut self, bound: f64) {
        self.bound = self.bound.min(bound);
        if bound < NO_PLAN {
            let items: i64 = self.store.skus.iter().map(|sku| sku.quantity).sum();
            let rules = if self.store.successors.is_some() { " in an order that `successors` allows" } else { "" };
            self.impossible =
                Some(format!("a stack holds one SKU, and no way of sharing them out{rules} stores all {items} items"));
        }
    }

    fn run_exact(&mut self, formulation: Formulation, is_two_phase: bool) -> Result<(), String> {
        let (store, skus) = (self.store, self.store.largest_first());
        // Whoever names one of the paper's other methods wants to see its plan.
        let is_only_for_proof = formulation == Formulation::Basic && !is_two_phase;
        if self.impossible.is_some() || skus.is_empty() || is_only_for_proof && self.is_optimal() {
            return Ok(());
        }
        SIZES.admit(exact::size(store, skus.len()))?;
        let start = match is_two_phase {
            true => first_phase(store, formulation, self.effort)?,
            false => self.best.clone(),
        };
        let base = StackSequences::new(store);
        let mut exact = Exact::new(store, &base, &skus, formulation);
        if start.items_left == 0 {
            exact.start_from(&start);
        }
        if is_two_phase {
            self.exact_objective = Some(start.objective(store));
            self.offer(start);
        }
        let outcome = proving::run(&mut exact.programme, self.effort)?;
        let layout = exact.layout(&outcome);
        if let Some(layout) = layout.clone() {
            self.exact_objective = Some(layout.objective(store)).filter(|_| self.effort.exact);
            self.offer(layout);
        }
        // SLAP-C can cut off the optimum and SLAP-O has another objective, so neither proves anything.
        if formulation != Formulation::Basic {
            return layout.map(drop).ok_or_else(|| "CBC found no plan in this formulation".into());
        }
        let least_cost = proving::least_cost(&outcome, self.known().map(|known| flip_objective(store, known)))?;
        self.lower_bound_to(flip_objective(store, least_cost));
        Ok(())
    }

    fn solution(self, exact_failure: Option<String>) -> Solution {
        let placements = self.best.placements(self.problem, self.store);
        let checked = match check(self.problem, &placements) {
            Ok(checked) => checked,
            Err(broken) => return Solution::refused(&broken),
        };
        debug_assert_eq!(checked.objective, self.best.objective(self.store));
        let (room_left, preferred_items) = (checked.room_left, checked.preferred_items);
        let report =
            Report { room_left, preferred_items, partial: None, exact_objective: self.exact_objective, exact_failure };
        if checked.left_over.is_empty() {
            return Solution { report: Some(report), ..Solution::found(placements, checked.objective, self.bound) };
        }
        let verdict = match self.impossible {
            Some(cause) => Solution::infeasible(cause),
            None => Solution::unknown(format!("the best plan found leaves {} items over", self.best.items_left)),
        };
        let partial = Some(Partial { left_over: checked.left_over, placements });
        Solution { report: Some(Report { partial, ..report }), ..verdict }
    }
}
