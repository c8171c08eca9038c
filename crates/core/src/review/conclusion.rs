//! What a check comes to, and why in plain words.

use reslot_solve::words::duration;
use reslot_solve::{Answer, Broken, Problem};

use crate::day::Day;
use crate::event::outgoing::{Cause, PlanProposed, Programme, Purpose};
use crate::kind::CostModel;
use crate::plan::{Promise, Proposal};

/// A conclusion, or the problem that must be solved first.
pub type Finding = Result<Conclusion, Box<Problem>>;

pub struct Conclusion {
    pub cause: Cause,
    pub reason: String,
    pub programme: Option<Programme>,
    pub proposal: Option<Proposal>,
    /// The repair that is due, if no moves for a gain have joined it in `proposal`.
    pub repair: Option<Proposal>,
    pub trial: Option<Promise>,
    /// The open plan that the proposal supersedes.
    pub replaces: Option<String>,
    pub notes: Vec<String>,
}

impl Conclusion {
    pub fn new(cause: Cause, reason: impl Into<String>) -> Self {
        let (reason, notes) = (reason.into(), Vec::new());
        Self { cause, reason, programme: None, proposal: None, repair: None, trial: None, replaces: None, notes }
    }

    pub fn infeasible(why: &str) -> Self {
        Self::new(Cause::Infeasible, format!("The stock does not fit: {why}."))
    }

    pub fn no_layout(broken: Broken) -> Self {
        Self::new(Cause::NoLayout, format!("A re-slot would pay, but no layout was found: {broken}."))
    }

    pub fn later(day: Day) -> Self {
        Self::new(Cause::PaysLater, format!("Re-slotting pays best with effect from {day}."))
    }

    /// Where the programme does not say "now".
    pub fn not_now(programme: &Programme) -> Self {
        let Programme { now_moves, now_saving_s, now_cost_s, horizon_days, .. } = *programme;
        let (cost, saving) = (duration(now_cost_s), duration(now_saving_s.max(0.0)));
        let but = if now_saving_s > now_cost_s { ", but waiting for a larger gain is worth more" } else { "" };
        let why =
            format!("Moving {now_moves} SKUs would cost {cost} and save {saving} within {horizon_days} days{but}.");
        match programme.reslot_dates.first() {
            Some(&day) => Self::later(day),
            None if now_moves == 0 => Self::new(Cause::DoesNotPay, "No move would save what it costs."),
            None => Self::new(Cause::DoesNotPay, why),
        }
    }

    /// Where it has said "now", with the plan if one pays.
    pub fn priced(model: &dyn CostModel, proposal: Option<Proposal>, notes: Vec<String>) -> Self {
        let Some(plan @ PlanProposed { skus_moved, horizon_days, .. }) = proposal.as_ref().map(|it| &it.event) else {
            let why = "A re-slot looked worthwhile, but the optimised plan does not cover its cost.";
            return Self { notes, ..Self::new(Cause::PlanDoesNotPay, why) };
        };
        let (cost, saving) = (duration(plan.cost.seconds), duration(plan.saving.seconds));
        let reason = model.reason(plan).unwrap_or_else(|| {
            format!(
                "Moving {skus_moved} SKUs costs {cost} and should save {saving} of picking within {horizon_days} days."
            )
        });
        let joined =
            if plan.purpose == Purpose::Repair { "A repair is due, and moves that pay have joined it. " } else { "" };
        Self { proposal, notes, ..Self::new(Cause::Pays, format!("{joined}{reason}")) }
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
