//! From a problem to its checked solution.

use super::borders::Borders;
use super::bound::{self, Tree};
use super::model::Model;
use super::pools::Classes;
use super::proof::Proof;
use super::search::Found;
use super::search_schedule::{SearchSchedule, bound_allowance};
use super::{Nearest, Parts, Problem, Report, Scale, Solution, check_except_balance, derive_scale, obstacles};
use crate::findings::SEARCH_ENDS;
use crate::solution::PROOF_TOLERANCE;
use crate::{Effort, Status};

/// By the clock, the search gets this long before CBC takes over a small problem.
const STEPS_BEFORE_CBC: u64 = 3_000_000;

/// The shares of the time by which each stage ends.
const POOLED_BOUND_ENDS: f64 = 0.15;
const SEARCH_BEFORE_CBC_ENDS: f64 = 0.2;

/// A step budget that takes about a second at 5,000 SKUs, and less in proportion.
pub fn default_steps(problem: &Problem) -> u64 {
    (650 * problem.skus.len() as u64).max(40_000)
}

/// What the bound, the search and CBC found out together.
struct LoopFindings {
    best: Option<Found>,
    /// Minus infinity proves that there is no balanced layout.
    net_bound: f64,
    /// The same for the hard rules alone.
    pooled_bound: f64,
    exact_failure: Option<String>,
}

pub fn solve(problem: &Problem, effort: &Effort) -> Solution {
    let scale = problem.scale.unwrap_or_else(|| derive_scale(problem));
    let problem = &Problem { scale: Some(scale), ..problem.clone() };
    let model = Model::new(problem, scale);
    let mut report = blank_report(problem, scale);
    let solution = match (Borders::widest(&model), obstacles::plain_proof(problem, &model)) {
        (None, _) => Solution::infeasible(obstacles::pins_out_of_order(problem, &model)),
        (_, Some(cause)) => Solution::infeasible(cause),
        (Some(widest), None) => {
            let classes = Classes::new(&model);
            let gross_bound = bound_without_move_cost(&model, &classes, &widest, effort);
            let findings = investigate(problem, &model, &classes, &widest, effort);
            conclude(problem, &model, findings, gross_bound, &mut report)
        }
    };
    Solution { report: Some(report), ..solution }
}

fn blank_report(problem: &Problem, scale: Scale) -> Report {
    Report {
        scale,
        parts: None,
        net_objective: None,
        net_bound: None,
        stations: Vec::new(),
        fits_no_shelf: obstacles::fits_no_shelf(problem).map(|sku| sku.id.clone()).collect(),
        pinned_misfits: Vec::new(),
        exact_failure: None,
        nearest: None,
    }
}

/// Where moves have a price, the search's own bound is on the net value only.
fn bound_without_move_cost(model: &Model, classes: &Classes, widest: &Borders, effort: &Effort) -> f64 {
    if model.move_cost == 0.0 {
        return f64::INFINITY;
    }
    let mut free = model.clone();
    free.move_cost = 0.0;
    bound::pooled(&free, classes, widest, bound_allowance(effort, POOLED_BOUND_ENDS / 2.0)).bound()
}

fn investigate(problem: &Problem, model: &Model, classes: &Classes, widest: &Borders, effort: &Effort) -> LoopFindings {
    let pooled = bound::pooled(model, classes, widest, bound_allowance(effort, POOLED_BOUND_ENDS));
    let pooled_bound = pooled.bound();
    let mut findings = LoopFindings { best: None, net_bound: pooled_bound, pooled_bound, exact_failure: None };
    if pooled_bound == f64::NEG_INFINITY {
        return findings;
    }
    let (mut tree, mut schedule) = (Tree::new(classes, pooled), SearchSchedule::new(model, effort));
    let proof = Proof { problem, model, effort };
    if proof.is_wanted() {
        schedule.run(
            &mut tree,
            effort.steps.unwrap_or(STEPS_BEFORE_CBC.max(default_steps(problem))),
            SEARCH_BEFORE_CBC_ENDS,
        );
        if schedule.could_improve(tree.bound()) {
            match proof.attempt(&tree, &mut schedule) {
                Ok(bound) => findings.net_bound = findings.net_bound.min(bound),
                Err(failure) => findings.exact_failure = effort.exact.then_some(failure),
            }
        }
    }
    let has_effort_left = effort.steps.is_none() && schedule.could_improve(findings.net_bound.min(tree.bound()));
    if !proof.is_wanted() || has_effort_left {
        schedule.run(&mut tree, effort.steps.unwrap_or(u64::MAX), SEARCH_ENDS);
    }
    LoopFindings { best: schedule.best, net_bound: findings.net_bound.min(tree.bound()), ..findings }
}

/// Has the checker judge the best layout, and words the result.
fn conclude(
    problem: &Problem,
    model: &Model,
    findings: LoopFindings,
    gross_bound: f64,
    report: &mut Report,
) -> Solution {
    report.exact_failure = findings.exact_failure;
    let is_proven = findings.net_bound == f64::NEG_INFINITY;
    let failure = |cause: String| if is_proven { Solution::infeasible(cause) } else { Solution::unknown(cause) };
    let verb = if is_proven { "exists" } else { "was found" };
    let Some(best) = findings.best else {
        let balance = if findings.pooled_bound == f64::NEG_INFINITY { "" } else { "balance, " };
        return failure(format!("no layout {verb} that keeps {balance}{}", obstacles::hard_rules(problem, model)));
    };
    let placements = model.placements(problem, &best.place_of);
    let checked = match check_except_balance(problem, &placements) {
        Ok(checked) => checked,
        Err(broken) => return Solution::refused(&broken),
    };
    report.pinned_misfits.clone_from(&checked.pinned_misfits);
    if let Some(imbalance) = checked.imbalance {
        let cause = format!("no balanced layout {verb}; {}", obstacles::imbalance(problem, model, &checked, imbalance));
        let (deviation, objective, moves) = (imbalance.deviation.abs(), checked.objective, checked.moves);
        report.nearest = Some(Nearest { deviation, objective, moves, stations: checked.stations, placements });
        return failure(cause);
    }

    let net_objective = checked.objective - model.move_cost * checked.moves as f64;
    let net_bound = findings.net_bound.max(net_objective);
    let most_moves = model.max_moves.unwrap_or(model.items.len());
    let bound = gross_bound.min(net_bound + model.move_cost * most_moves as f64).max(checked.objective);
    let mut solution = Solution::found(placements, checked.objective, bound);
    if net_bound - net_objective > PROOF_TOLERANCE * net_bound.abs().max(1.0) {
        solution.status = Status::Feasible;
    }
    report.parts = Some(Parts { importance: checked.importance, efficiency: checked.efficiency });
    (report.net_objective, report.net_bound, report.stations) =
        (Some(net_objective), Some(net_bound), checked.stations);
    Solution { moves: model.has_current.then_some(checked.moves), ..solution }
}
