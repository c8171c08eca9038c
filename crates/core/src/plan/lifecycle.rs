//! A plan's life: proposed, released, and then completed, rejected, superseded or expired.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;

use super::{OpenPlan, Plans, Proposal, Stage, Step, StorageList};
use crate::config::STAGING;
use crate::day::Day;
use crate::event::id::without_hash;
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
    /// Opens a plan that has been named.
    pub fn propose(&mut self, proposal: Proposal, time: Timestamp) {
        let Proposal { event, moves, promise, parts } = proposal;
        for part in parts {
            let step = format!("proposed.{}", part.part);
            self.outbox.publish(&event.plan_id, &step, time, Outcome::PlanProposed(Box::new(part)));
        }
        if !self.outbox.terms.release.is_first() {
            self.plans.proposals.insert(event.plan_id.clone(), event.clone());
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
            approved_by: None,
            continues: BTreeMap::new(),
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
        self.release_as_dated(id, time, approved_by);
    }

    fn release_as_dated(&mut self, id: &str, time: Timestamp, approved_by: Option<String>) {
        let Some(plan) = self.plans.open.edit(&id.to_owned()) else { return };
        (plan.stage, plan.approved_by) = (Stage::Released, approved_by.clone());
        if plan.promise.is_some() {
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
        let (id, day) = (&self.plans.id_for_verdict(&verdict.plan_id), self.warehouse.calendar.day_of(time));
        let plan = self.plans.unclosed(id)?;
        let (area, purpose, is_for_gain) =
            (plan.area.clone(), plan.purpose, plan.purpose.is_for_gain() || plan.promise.is_some());
        let record = self.plans.areas.edit_or_default(area);
        record.saving_rejected_on = is_for_gain.then_some(day).or(record.saving_rejected_on);
        record.repair_rejected_on = (purpose == Purpose::Repair).then_some(day).or(record.repair_rejected_on);
        self.end(id, Ending::Rejected, given_reason(verdict.reason.as_deref()), Some(verdict.by.0.clone()), time);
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

    /// Gives up the `spoilt` chains, of its own accord or because somebody says so. The begun ones among the others
    /// go on under the closed plan, and the rest in a successor.
    pub fn supersede(
        &mut self,
        id: &str,
        spoilt: &BTreeSet<usize>,
        reason: String,
        by: Option<String>,
        time: Timestamp,
    ) {
        let Some(old) = self.plans.open.get(id).cloned() else { return };
        let sound = Vec::from_iter(&(&old.chains() - spoilt) - &old.begun_chains);
        let proposed = self.plans.proposals.get(id).filter(|_| !sound.is_empty());
        let successor = proposed.map(|event| Proposal::successor(event, &old, &sound, self.warehouse)).filter(|next| {
            old.stage == Stage::Released
                || !old.purpose.is_for_gain()
                || next.event.saving.seconds > next.event.cost.seconds
        });
        // What a put-away plan will not finish needs stacks all the same.
        let is_owed = |chain: &usize| {
            if spoilt.contains(chain) { by.is_none() } else { successor.is_none() && sound.contains(chain) }
        };
        let owed = Vec::from_iter(old.all_moves().filter(|open| is_owed(&open.chain)).map(|open| &open.step));
        if let Some((list_id, last)) = old.list_id.clone().zip(owed.last()) {
            let mut list =
                StorageList { area: old.area.clone(), list_id, from: last.from.clone(), time, items: BTreeMap::new() };
            owed.iter().for_each(|step| *list.items.entry(step.sku).or_default() += whole(step.units().get()));
            self.plans.storage_lists.edit().push_back(list);
        }
        if let Some(plan) = self.plans.open.edit(&id.to_owned()) {
            plan.retain_chains(|chain| !spoilt.contains(&chain));
            plan.begun_chains.retain(|chain| !spoilt.contains(chain));
        }
        self.end(id, Ending::Superseded, reason, by, time);
        successor.into_iter().for_each(|successor| self.hand_over(id, &old, successor, &sound, time));
    }

    /// Opens a successor, with the `chains`, the date and the approval of the plan `id`.
    fn hand_over(&mut self, id: &str, old: &OpenPlan, successor: Proposal, chains: &[usize], time: Timestamp) {
        let numbers_there =
            |numbers: &Vec<usize>| chains.iter().filter_map(|chain| numbers.get(chain - 1).copied()).collect();
        let earlier = old.continues.iter().map(|(id, numbers)| (id.clone(), numbers_there(numbers)));
        let continues: BTreeMap<String, Vec<usize>> = earlier.chain([(id.into(), chains.to_vec())]).collect();
        let first = continues.keys().map(|id| without_hash(id)).min_by_key(|name| name.len()).unwrap_or(id);
        let successor = successor.named(&format!("{first}.rest{}", continues.len()), self.outbox);
        let new_id = successor.event.plan_id.clone();
        self.propose(successor, time);
        if let Some(plan) = self.plans.open.edit(&new_id) {
            (plan.made_at, plan.continues) = (old.made_at, continues);
        }
        if old.stage == Stage::Released {
            self.release_as_dated(&new_id, time, old.approved_by.clone());
        }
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
        self.plans.proposals.remove(&id.to_owned());
        let is_cut_short = outcome != Ending::Completed && !self.outbox.terms.release.is_first();
        let finished_chains =
            if is_cut_short { Vec::from_iter(&plan.begun_chains - &plan.chains()) } else { Vec::new() };
        // No move waits for an arrival, so pallets that never come must not keep their stacks.
        if plan.purpose == Purpose::PutAway && matches!(outcome, Ending::Rejected | Ending::Expired) {
            plan.moves.clear();
        }
        if plan.stage != Stage::Finishing || outcome != Ending::Completed {
            plan.closes += 1;
            self.plans.closed.insert(id.into(), (self.warehouse.calendar.day_of(time), outcome));
            let (area, skus_moved, continuing_chains) = (plan.area.clone(), plan.skus_moved, plan.wind_up());
            let closed = PlanClosed {
                plan_id: id.into(),
                area,
                outcome,
                reason,
                by,
                skus_moved,
                continuing_chains,
                finished_chains,
            };
            self.outbox.publish(id, &format!("closed.{}", plan.closes), time, Outcome::PlanClosed(closed));
        }
        if !plan.moves.is_empty() {
            self.plans.open.insert(id.into(), plan);
        }
    }
}

/// An operator's reason, as it is published.
pub fn given_reason(reason: Option<&str>) -> String {
    reason.unwrap_or("No reason was given.").chars().take(1000).collect()
}
