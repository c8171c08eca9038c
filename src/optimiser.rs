//! Solves a review's problem, on behalf of any shell.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use reslot_solve::{Answer, Effort, Problem};

/// Only a safety net: solvers count their own effort, and end long before this.
const DEADLINE: Duration = Duration::from_secs(600);

pub fn solve(problem: &Problem) -> Answer {
    let began = Instant::now();
    let time_used = || began.elapsed().div_duration_f64(DEADLINE);
    // Without CBC, whose versions differ, the same problem gets the same answer on any machine.
    let effort =
        Effort { time_used: &time_used, seed: 0, steps: Some(problem.default_steps()), exact: false, milp: None };
    // A review that cannot end would stop its site for good, since a restart asks the same again.
    let answer = catch_unwind(AssertUnwindSafe(|| problem.solve(&effort)));
    answer.unwrap_or_else(|_| problem.unanswered("the optimiser failed; please report this"))
}
