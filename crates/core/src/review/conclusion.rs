//! What a check comes to.

use reslot_solve::{Answer, Broken, Problem};

use crate::event::outgoing::{Cause, Programme};
use crate::plan::{Promise, Proposal};

/// A conclusion, or the problem that must be solved first.
pub type Finding = Result<Conclusion, Box<Problem>>;

pub struct Conclusion {
    pub cause: Cause,
    /// What the wording of the cause names: a plan, a date, a number of days or a broken rule.
    pub detail: String,
    /// The reason in full, where the cause's usual wording does not fit.
    pub reason: Option<String>,
    pub programme: Option<Programme>,
    pub proposal: Option<Proposal>,
    pub trial: Option<Promise>,
    /// The open plan that the proposal supersedes.
    pub replaces: Option<String>,
    pub notes: Vec<String>,
}

impl Conclusion {
    pub fn new(cause: Cause, detail: impl ToString) -> Self {
        let (detail, notes) = (detail.to_string(), Vec::new());
        Self { cause, detail, reason: None, programme: None, proposal: None, trial: None, replaces: None, notes }
    }

    pub fn worded(cause: Cause, reason: String) -> Self {
        Self { reason: Some(reason), ..Self::new(cause, "") }
    }
}

/// A problem with its answer, or why it cannot be posed.
pub type Solved<'a> = Result<(Problem, &'a Answer), Broken>;

/// Asks for the answer to a sound problem, unless that has come.
pub fn solved(problem: Result<Problem, Broken>, answer: Option<&Answer>) -> Result<Solved<'_>, Box<Problem>> {
    match (problem, answer) {
        (Ok(problem), None) => Err(Box::new(problem)),
        (Ok(problem), Some(answer)) => Ok(Ok((problem, answer))),
        (Err(broken), _) => Ok(Err(broken)),
    }
}

/// What `read` makes of an answer. Where it fails, the solver's own cause says more.
pub fn read<T>(solved: &Solved, read: impl FnOnce(&Problem, &Answer) -> Result<T, Broken>) -> Result<T, Broken> {
    let (problem, answer) = solved.as_ref().map_err(Broken::clone)?;
    read(problem, answer).map_err(|broken| answer.cause().map_or(broken, |cause| Broken(cause.into())))
}
