//! From a problem to its checked solution.

use super::check::check;
use super::exact::{self, Exact};
use super::indexed::IndexedScatteredStore;
use super::line_assignment::Groups;
use super::proposals::Proposer;
use super::search::Search;
use super::{Policy, Problem, Solution, baseline, bound, obstacles, packing, reslot};
use crate::findings::{Findings, SolveMethods};
use crate::milp::Outcome;
use crate::proving::{self, ExactReport, ExactSizes};
use crate::{Broken, Effort};

pub fn solve(problem: &Problem, effort: &Effort) -> Solution {
    let store = &IndexedScatteredStore::new(problem);
    if let Some(standing) = &problem.standing {
        return reslot::solve(store, standing, effort);
    }
    if let Some(cause) = obstacles::plain_proof(store) {
        return Solution::infeasible(cause);
    }
    let solver = Solver { store, effort, bound_m: bound::least_distance_m(store) };
    let mut findings = Findings::new(solver.bound_m);
    let report = if problem.policy == Policy::Scattered {
        findings.optimise(&solver, effort)
    } else {
        findings.offer(&solver, baseline::run(store, solver.bound_m, effort).map(|found| found.location_of));
        ExactReport::lacking("a baseline policy has no exact model", effort)
    };
    let solution = match findings.best {
        Some((layout, distance_m)) => {
            Solution::found(store.placements(&layout), distance_m, findings.least_cost.min(distance_m))
        }
        None if findings.least_cost == f64::INFINITY => {
            Solution::infeasible("however the SKUs share the locations, some order line finds no room")
        }
        None => Solution::unknown("no layout was found that has room for every order line"),
    };
    Solution { report: Some(report), ..solution }
}

struct Solver<'a> {
    store: &'a IndexedScatteredStore<'a>,
    effort: &'a Effort<'a>,
    bound_m: f64,
}

impl SolveMethods for Solver<'_> {
    /// Each line's location.
    type Assignment = Vec<usize>;

    const SIZES: ExactSizes = ExactSizes { small: 8000, largest: 3_000_000, measure: "terms" };
    const SEARCH_BEFORE_CBC_ENDS: f64 = 0.3;

    fn checked_cost(&self, layout: &Vec<usize>) -> Result<f64, Broken> {
        check(self.store.problem, &self.store.placements(layout))
    }

    fn search(&self, stage: u64, steps: u64, ends: f64) -> Option<Vec<usize>> {
        let Self { store, effort, bound_m } = *self;
        let (groups, start) = (&Groups::by_order(store), &packing::pack(store, packing::serpentine(store)));
        let search = Search { store, effort, groups, proposer: Proposer::new(store, None), start, bound_m };
        Some(search.run(stage, steps, ends)?.location_of)
    }

    fn steps_before_cbc(&self) -> u64 {
        200_000 * self.store.lines.len() as u64
    }

    fn exact_size(&self) -> usize {
        exact::size(self.store)
    }

    fn run_exact(&self, start: Option<&Vec<usize>>) -> Result<(Outcome, Option<Vec<usize>>), String> {
        let mut exact = Exact::new(self.store, self.store.problem.variant);
        if let Some(start) = start {
            exact.start_from(start);
        }
        exact.programme.max_nodes = self.store.problem.max_nodes;
        let outcome = proving::run(&mut exact.programme, self.effort)?;
        let layout = exact.layout(&outcome);
        Ok((outcome, layout))
    }
}
