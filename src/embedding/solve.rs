//! One problem, outside any site.

use super::Error;
use crate::{optimiser, problem_file};

/// Solves a problem of `schemas/problem.schema.json`, and returns its solution as JSON.
///
/// It makes the effort of a review, which is counted in steps and uses no CBC, so a problem gets the
/// same solution on any machine. That a problem has no solution is told by the solution's `status`.
///
/// # Errors
///
/// If the text is not a sound problem. All its faults are told at once.
pub fn solve(problem: &str) -> Result<String, Error> {
    let problem = problem_file::read(problem.trim_start_matches('\u{feff}')).map_err(Error::new)?;
    serde_json::to_string(&optimiser::solve(&problem)).map_err(Error::new)
}
