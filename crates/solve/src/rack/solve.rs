//! From a problem to its checked solution.

use super::arrangement::{Planogram, Stance};
use super::bound::Bound;
use super::check::check;
use super::exact::{self, Exact};
use super::search::Search;
use super::{Problem, Solution, menu, obstacles};
use crate::findings::{Findings, SolveMethods};
use crate::milp::Outcome;
use crate::proving::{self, ExactReport, ExactSizes};
use crate::{Broken, Effort};

/// The effort of a review.
pub fn default_steps(problem: &Problem) -> u64 {
    (100_000 * problem.skus.len() as u64).min(30_000_000)
}

pub fn solve(problem: &Problem, effort: &Effort) -> Solution {
    let stances: Vec<_> = problem.skus.iter().map(|sku| Stance::all(problem, sku)).collect();
    if let Some(cause) = obstacles::plain_proof(problem, &stances, effort) {
        return Solution::infeasible(cause);
    }
    let bound = Bound::new(problem, &stances, effort);
    let may_fit = bound.profit > f64::NEG_INFINITY;
    let menus = may_fit.then(|| menu::all(problem, &stances, &bound.prices, effort)).flatten();
    let search = menus.map(|menus| Search { problem, bound: &bound, effort, menus });
    let mut findings = Findings::new(-bound.profit);
    let report = findings.optimise(&Solver { problem, stances: &stances, search, effort }, effort);
    let solution = match findings.best {
        Some((layout, cost)) => Solution::found(layout.placements(problem), -cost, -findings.least_cost.min(cost)),
        None if findings.least_cost == f64::INFINITY => Solution::infeasible(
            "however the minimum facings and caps are shared among the shelves, some shelf is over its width",
        ),
        None => Solution::unknown("no layout was found that gives every SKU its minimum facings and caps"),
    };
    Solution { report: Some(ExactReport { exact_bound: report.exact_bound.map(|cost| -cost), ..report }), ..solution }
}

struct Solver<'a> {
    problem: &'a Problem,
    stances: &'a [Vec<Stance>],
    /// `None` if some SKU has no arrangement to choose.
    search: Option<Search<'a>>,
    effort: &'a Effort<'a>,
}

impl SolveMethods for Solver<'_> {
    type Assignment = Planogram;

    const SIZES: ExactSizes = ExactSizes { small: 100, largest: 200_000, measure: "rows of facings" };
    const SEARCH_BEFORE_CBC_ENDS: f64 = 0.45;

    fn checked_cost(&self, layout: &Planogram) -> Result<f64, Broken> {
        check(self.problem, &layout.placements(self.problem)).map(|profit| -profit)
    }

    fn search(&self, stage: u64, steps: u64, ends: f64) -> Option<Planogram> {
        self.search.as_ref()?.run(stage, steps, ends)
    }

    fn steps_before_cbc(&self) -> u64 {
        20_000_000
    }

    fn exact_size(&self) -> usize {
        exact::size(self.stances)
    }

    fn run_exact(&self, start: Option<&Planogram>) -> Result<(Outcome, Option<Planogram>), String> {
        let mut exact = Exact::new(self.problem, self.stances);
        if let Some(start) = start {
            exact.start_from(start);
        }
        let outcome = proving::run(&mut exact.programme, self.effort)?;
        let layout = exact.layout(&outcome);
        Ok((outcome, layout))
    }
}
