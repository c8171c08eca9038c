//! How a plan gets under way: at once, on approval, or taken as done.

use jiff::Timestamp;

use super::withdraw_spoilt_plans;
use crate::config::Execution;
use crate::day::Day;
use crate::event::incoming::Verdict;
use crate::event::outgoing::{Ending, Purpose};
use crate::plan::{Proposal, Stage};
use crate::records::Records;
use crate::stock::Move;

/// `date` is that of the review that has named the proposal.
pub fn propose(records: &mut Records, proposal: Proposal, date: Day, time: Timestamp) {
    let (id, is_assumed) = (proposal.event.plan_id.clone(), records.settings().execution == Execution::Assumed);
    if proposal.promise.is_some() {
        records.plans.areas.edit_or_default(proposal.event.area.clone()).last_plan = Some(date);
    }
    records.lifecycle().propose(proposal, time);
    if is_assumed || !records.settings().approval {
        records.lifecycle().release(&id, time, None);
    }
    if let Some(plan) = records.plans.open.edit(&id).filter(|_| is_assumed) {
        let (moves, rest_from) =
            (std::mem::take(&mut plan.moves), (plan.purpose != Purpose::PutAway).then_some(plan.effective));
        plan.skus_moved = moves.len();
        assume(records, moves.values().flatten().map(|open| &open.step), time, rest_from);
        records.lifecycle().end(&id, Ending::Completed, "This site takes its plans as carried out.".into(), None, time);
    }
}

/// Their SKUs rest from the day `rests`.
pub fn assume<'a>(records: &mut Records, moves: impl Iterator<Item = &'a Move>, time: Timestamp, rests: Option<Day>) {
    for step in moves {
        records.bookkeeper().assume(step, time);
        rests.inspect(|&day| records.bookkeeper().rest(step.sku, day));
    }
}

pub fn approve(records: &mut Records, verdict: &Verdict, time: Timestamp) -> Result<(), String> {
    let id = &records.plans.id_for_verdict(&verdict.plan_id);
    if records.plans.unclosed(id)?.stage == Stage::Released {
        return Err(format!("the plan {id:?} is already released"));
    }
    // Stock may have changed since the last review, and nobody should be sent after what is gone.
    withdraw_spoilt_plans(records, time);
    let id = &records.plans.id_for_verdict(id);
    if records.plans.unclosed(id).is_ok() {
        records.lifecycle().release(id, time, Some(verdict.by.0.clone()));
    }
    Ok(())
}
