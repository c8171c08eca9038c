//! A plan's life: proposed, released, and then completed, rejected, superseded or expired.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;

use super::{OpenPlan, Plans, Proposal, Stage, Step, StorageList};
use crate::config::STAGING;
use crate::day::Day;
use crate::event::incoming::Verdict;
use crate::event::outgoing::{Ending, Outcome, PlanClosed, PlanReleased, Purpose};
use crate::outbox::Outbox;
use crate::stock::{Units, whole};
use crate::warehouse::Warehouse;

/// The plans, with all that it takes to change them and to tell of it.
pub struct Lifecycle<'a> {
    pub plans: &'a mut Plans,
    pub warehouse: &'a Warehouse,
    pub outbox: &'a mut Outbox,
}

impl Lifecycle<'_> {
    /// `date` is that of the review that has named the proposal.
    pub fn propose(&mut self, proposal: Proposal, date: Day, time: Timestamp) {
        let Proposal { event, moves, promise, parts } = proposal;
        for part in parts {
            let step = format!("proposed.{}", part.part);
            self.outbox.publish(&event.plan_id, &step, time, Outcome::PlanProposed(Box::new(part)));
        }
        if event.purpose == Purpose::Saving {
            self.plans.areas.edit_or_default(event.area.clone()).last_plan = Some(date);
        }
        let plan = OpenPlan {
            area: event.area,
            purpose: event.purpose,
            made_at: self.warehouse.progress.clock.unwrap_or(time),
            effective: event.effective_date,
            stage: Stage::Proposed,
            moves,
            list_id: event.list_id,
            promise,
            begun_chains: BTreeSet::new(),
            skus_moved: 0,
            closes: 0,
        };
        self.plans.open.insert(event.plan_id, plan);
    }

    pub fn release(&mut self, id: &str, time: Timestamp, approved_by: Option<String>) {
        let (settings, today) = (self.warehouse.settings(), self.warehouse.calendar.day_of(time));
        let Some(plan) = self.plans.open.edit(&id.to_owned()) else { return };
        // After a late approval the crew still needs its lead time, and a weekday with moves. Arrivals cannot wait.
        if plan.purpose != Purpose::PutAway {
            plan.effective = settings.rules.next_day_with_moves(plan.effective.max(today + settings.lead_days()));
        }
        plan.stage = Stage::Released;
        if plan.purpose == Purpose::Saving {
            let promises = &mut self.plans.areas.edit_or_default(plan.area.clone()).promises;
            for earlier in promises.iter_mut() {
                earlier.days.truncate(usize::try_from(plan.effective - earlier.first_day).unwrap_or(0));
            }
            promises.extend(plan.promise.take());
        }
        let released =
            PlanReleased { plan_id: id.into(), area: plan.area.clone(), effective_date: plan.effective, approved_by };
        self.outbox.publish(id, "released", time, Outcome::PlanReleased(released));
    }

    pub fn reject(&mut self, verdict: &Verdict, time: Timestamp) -> Result<(), String> {
        let (id, day) = (&self.plans.full_id(&verdict.plan_id), self.warehouse.calendar.day_of(time));
        let (area, purpose) = self.plans.unclosed(id).map(|plan| (plan.area.clone(), plan.purpose))?;
        let record = self.plans.areas.edit_or_default(area);
        match purpose {
            Purpose::Saving | Purpose::Housekeeping => record.saving_rejected_on = Some(day),
            Purpose::Repair => record.repair_rejected_on = Some(day),
            Purpose::PutAway => {}
        }
        let reason = verdict.reason.as_deref().unwrap_or("No reason was given.").chars().take(1000).collect();
        self.end(id, Ending::Rejected, reason, Some(verdict.by.0.clone()), time);
        Ok(())
    }

    /// Notes that a move's stock is on the cart.
    pub fn stage(&mut self, step: &Step) {
        if let Some(open) = self.plans.open.edit(&step.plan_id).and_then(|plan| plan.begin(step.planned.sku, step.at)) {
            open.from = STAGING.into();
        }
    }

    /// Strikes off a move, or only a `part` of its units, and closes a plan that has none left.
    pub fn strike_off(&mut self, step: &Step, part: Option<Units>, time: Timestamp) {
        let Some(plan) = self.plans.open.edit(&step.plan_id) else { return };
        plan.strike_off(step.planned.sku, step.at, part);
        if plan.moves.is_empty() {
            self.end(&step.plan_id, Ending::Completed, "Every move is confirmed.".into(), None, time);
        }
    }

    /// Gives up the `spoilt` chains. What a put-away plan will not finish needs stacks all the same.
    pub fn supersede(&mut self, id: &str, spoilt: &BTreeSet<usize>, reason: String, time: Timestamp) {
        let Some(plan) = self.plans.open.edit(&id.to_owned()) else { return };
        if let Some(list_id) = plan.list_id.clone() {
            let mut list =
                StorageList { area: plan.area.clone(), list_id, from: String::new(), time, items: BTreeMap::new() };
            for open in plan.all_moves().filter(|open| spoilt.contains(&open.chain) || !plan.is_begun(open)) {
                *list.items.entry(open.step.sku).or_default() += whole(open.step.units().get());
                list.from.clone_from(&open.step.from);
            }
            self.plans.storage_lists.edit().push_back(list);
        }
        plan.retain_chains(|chain| !spoilt.contains(&chain));
        self.end(id, Ending::Superseded, reason, None, time);
    }

    /// `date` is the last closed day.
    pub fn expire(&mut self, date: Day, time: Timestamp) {
        let days = self.warehouse.settings().plan_expiry_days;
        let may_expire = |plan: &OpenPlan| plan.has_unbegun_chains() || plan.purpose == Purpose::PutAway;
        for id in self.plans.ids(|plan| plan.is_overdue(date, days) && may_expire(plan)) {
            self.end(&id, Ending::Expired, format!("It was not carried out within {days} days."), None, time);
        }
    }

    /// Publishes the close. Chains that are begun stay open until they are finished, and the close is
    /// published again if one of them must be given up.
    pub fn end(&mut self, id: &str, outcome: Ending, reason: String, by: Option<String>, time: Timestamp) {
        let Some(mut plan) = self.plans.open.remove(&id.to_owned()) else { return };
        // No move waits for an arrival, so pallets that never come must not keep their stacks.
        if plan.purpose == Purpose::PutAway && matches!(outcome, Ending::Rejected | Ending::Expired) {
            plan.moves.clear();
        }
        if plan.stage != Stage::Finishing || outcome != Ending::Completed {
            plan.closes += 1;
            self.plans.closed.insert(id.into(), (self.warehouse.calendar.day_of(time), outcome));
            let (area, skus_moved, continuing_chains) = (plan.area.clone(), plan.skus_moved, plan.wind_up());
            let closed = PlanClosed { plan_id: id.into(), area, outcome, reason, by, skus_moved, continuing_chains };
            self.outbox.publish(id, &format!("closed.{}", plan.closes), time, Outcome::PlanClosed(closed));
        }
        if !plan.moves.is_empty() {
            self.plans.open.insert(id.into(), plan);
        }
    }
}
