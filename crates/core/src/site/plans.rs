//! A plan's life: proposed, released, and then completed, rejected, superseded or expired.

use jiff::Timestamp;

use super::proposal::Proposal;
use super::stock::NOWHERE;
use super::{Round, Site};
use crate::config::{Execution, STAGING};
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::event::incoming::Verdict;
use crate::event::outgoing::{Ending, Outcome, PlanClosed, PlanProposed, PlanReleased, Purpose, label};
use crate::plan::{self, OpenPlan, Stage};

impl Site {
    pub(super) fn propose(&mut self, id: &str, proposal: Proposal, round: &Round) {
        let Proposal { event, moves, transfers, promise, lot_promise } = proposal;
        let (area, purpose, list_id) = (event.area.clone(), event.purpose, event.list_id.clone());
        for part in plan::split(PlanProposed { plan_id: id.into(), ..event }, self.progress.message_limit) {
            self.publish(id, &format!("proposed.{}", part.part), round.time, Outcome::PlanProposed(Box::new(part)));
        }
        if purpose == Purpose::Saving {
            let memory = self.areas.edit_or_default(area.clone());
            memory.last_plan = Some(round.date);
            (memory.promises.proposed, memory.lot_promises.proposed) = (promise, lot_promise);
        }
        let begun_chains = Default::default();
        let plan = OpenPlan {
            area,
            purpose,
            effective: round.effective,
            stage: Stage::Proposed,
            moves,
            transfers,
            list_id,
            begun_chains,
            skus_moved: 0,
            closes: 0,
        };
        self.plans.insert(id.into(), plan);
        let is_assumed = self.settings().execution == Execution::Assumed;
        if is_assumed || !self.settings().approval {
            self.release(id, round.time, None);
        }
        if is_assumed {
            self.assume_done(id, round);
        }
    }

    fn release(&mut self, id: &str, time: Timestamp, approved_by: Option<String>) {
        let soonest = self.calendar.day_of(time) + self.settings().lead_days();
        let Some(plan) = self.plans.edit(&id.to_owned()) else { return };
        // After a late approval the crew still needs its lead time, and a weekday with moves. Arrivals cannot wait.
        if plan.purpose != Purpose::PutAway {
            let (earliest, rules) = (plan.effective.max(soonest), &self.spec.settings.rules);
            plan.effective =
                Day::each(earliest..earliest + 7).find(|&day| rules.allows_moves_on(day)).unwrap_or(earliest);
        }
        plan.stage = Stage::Released;
        let released =
            PlanReleased { plan_id: id.into(), area: plan.area.clone(), effective_date: plan.effective, approved_by };
        if plan.purpose == Purpose::Saving {
            self.areas.edit_or_default(plan.area.clone()).release_promise(plan.effective);
        }
        self.publish(id, "released", time, Outcome::PlanReleased(released));
    }

    fn assume_done(&mut self, id: &str, round: &Round) {
        let Some(plan) = self.plans.edit(&id.to_owned()) else { return };
        let moves = std::mem::take(&mut plan.moves);
        plan.skus_moved = moves.len();
        let moves = moves.into_iter().map(|(sku, open)| (sku, open.from.unwrap_or_default(), open.to)).collect();
        self.carry_all(moves, &Version(round.time, String::new()), round.effective);
        self.assume_transfers(id, round);
        self.end(id, Ending::Completed, "This site takes its plans as carried out.".into(), None, round.time);
    }

    /// Keeps an open plan up with stock that has turned up at `location`.
    pub(super) fn note_arrival(&mut self, sku: SkuIndex, location: &str, version: &Version) {
        let Some((id, open)) = self.open_move(sku).map(|(id, open)| (id.to_owned(), open.clone())) else { return };
        if location != STAGING && location != open.to {
            return;
        }
        // A count at the target confirms the move as well as a move event does.
        for source in [open.from.as_deref().unwrap_or(NOWHERE), STAGING] {
            if source != location
                && self.stock.holding(sku, source).is_some_and(|holding| holding.version.0 <= version.0)
            {
                self.leave(sku, source, version, self.calendar.day_of(version.0));
            }
        }
        self.stock.skus.edit_or_default(sku).moved_on = Some(self.calendar.day_of(version.0));
        let Some(plan) = self.plans.edit(&id) else { return };
        if location == STAGING {
            plan.begin(sku)
        } else {
            plan.finish(sku)
        }
        if plan.moves.is_empty() {
            self.end(&id, Ending::Completed, "Every move is confirmed.".into(), None, version.0);
        }
    }

    pub(super) fn approve(&mut self, verdict: &Verdict, time: Timestamp) -> Result<(), String> {
        let id = &self.full_plan_id(&verdict.plan_id);
        if self.open_plan(id)?.stage == Stage::Released {
            return Err(format!("the plan {id:?} is already released"));
        }
        // Stock may have changed since the last review, and nobody should be sent after what is gone.
        self.close_overtaken_plans(time);
        if self.open_plan(id).is_ok() {
            self.release(id, time, Some(verdict.by.0.clone()));
        }
        Ok(())
    }

    pub(super) fn reject(&mut self, verdict: &Verdict, time: Timestamp) -> Result<(), String> {
        let id = &self.full_plan_id(&verdict.plan_id);
        let plan = self.open_plan(id)?;
        let (area, purpose, day) = (plan.area.clone(), plan.purpose, self.calendar.day_of(time));
        let memory = self.areas.edit_or_default(area);
        match purpose {
            Purpose::Saving | Purpose::Housekeeping => memory.saving_rejected_on = Some(day),
            Purpose::Repair => memory.repair_rejected_on = Some(day),
            Purpose::PutAway => {}
        }
        let reason = verdict.reason.as_deref().unwrap_or("No reason was given.").chars().take(1000).collect();
        self.end(id, Ending::Rejected, reason, Some(verdict.by.0.clone()), time);
        Ok(())
    }

    fn open_plan(&self, id: &str) -> Result<&OpenPlan, String> {
        match (self.plans.get(id).filter(|plan| plan.stage != Stage::Finishing), self.closed_plans.get(id)) {
            (Some(plan), _) => Ok(plan),
            (None, Some((day, ending))) => Err(format!("the plan {id:?} is closed: {} on {day}", label(ending))),
            (None, None) => Err(format!("the plan {id:?} is unknown; `reslot plan list` shows the open ones")),
        }
    }

    /// Publishes the close. Chains that are begun stay open until they are finished, and the close is
    /// published again if one of them must be given up.
    pub(super) fn end(&mut self, id: &str, outcome: Ending, reason: String, by: Option<String>, time: Timestamp) {
        let Some(mut plan) = self.plans.remove(&id.to_owned()) else { return };
        if plan.purpose == Purpose::Saving && plan.stage == Stage::Proposed {
            self.areas.edit_or_default(plan.area.clone()).withdraw_promise();
        }
        // No move waits for an arrival, so pallets that never come must not keep their stacks.
        if plan.purpose == Purpose::PutAway && matches!(outcome, Ending::Rejected | Ending::Expired) {
            plan.retain_chains(|_| false);
        }
        if plan.stage != Stage::Finishing || outcome != Ending::Completed {
            plan.closes += 1;
            self.closed_plans.insert(id.into(), (self.calendar.day_of(time), outcome));
            let (area, skus_moved, continuing_chains) = (plan.area.clone(), plan.skus_moved, plan.wind_up());
            let closed = PlanClosed { plan_id: id.into(), area, outcome, reason, by, skus_moved, continuing_chains };
            self.publish(id, &format!("closed.{}", plan.closes), time, Outcome::PlanClosed(closed));
        }
        if plan.open_moves() > 0 {
            self.plans.insert(id.into(), plan);
        }
    }

    pub(super) fn is_overdue(&self, plan: &OpenPlan, round: &Round) -> bool {
        round.date + 1 >= plan.effective + self.settings().plan_expiry_days
    }

    pub(super) fn expire_plans(&mut self, round: &Round) {
        let reason = format!("It was not carried out within {} days.", self.settings().plan_expiry_days);
        let may_expire = |plan: &OpenPlan| plan.has_unbegun_chains() || plan.purpose == Purpose::PutAway;
        for id in self.plan_ids(|plan| self.is_overdue(plan, round) && may_expire(plan)) {
            self.end(&id, Ending::Expired, reason.clone(), None, round.time);
        }
    }

    pub(super) fn plan_ids(&self, is_wanted: impl Fn(&OpenPlan) -> bool) -> Vec<String> {
        self.plans.iter().filter(|(_, plan)| is_wanted(plan)).map(|(id, _)| id.clone()).collect()
    }
}
