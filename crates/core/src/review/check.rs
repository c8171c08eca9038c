//! Does re-slotting pay? This only reads the records, so asking again gives the same answer.

use std::cell::OnceCell;

use reslot_solve::{Answer, Problem, Status};

use super::conclusion::{Conclusion, Finding, read, solved};
use super::outlook::Outlook;
use super::programme::Weighing;
use super::{Round, Trust, first_release, pricing};
use crate::day::Day;
use crate::demand::{Demand, Forecast};
use crate::event::outgoing::{Cause, Purpose};
use crate::floor::{View, floor};
use crate::kind::{self, CostModel, Driver, Housekeeping, ListPlanner, Planner};
use crate::plan::{Chain, OpenPlan, Proposal, Stage};
use crate::records::Records;

/// Candidates are tried on paper from this many working days on, so the first real one has a record.
const FIRST_TRIAL_DAYS: usize = 5;
/// A new layout's expected life, as a share of the time that the last one took to go stale. Under a
/// steady drift the best rhythm of plans comes out at one half; demand that also jumps wants more.
const LIFE_SHARE: f64 = 0.7;

/// A new plan needs a new approval, so it must gain this many times as much as what is left of the open one.
const GAIN_TO_REPLACE: f64 = 2.0;

/// Those of one area's review.
#[derive(Default)]
pub struct Weighings {
    /// Of the floor as any open plan would leave it.
    onward: OnceCell<Weighing>,
    /// Of the floor without the open plan.
    afresh: OnceCell<Weighing>,
}

pub struct Check<'a> {
    pub records: &'a Records,
    pub area: usize,
    pub round: &'a Round,
    pub forecast: &'a Forecast,
    /// The demand within the area's horizon.
    pub horizon: &'a Demand,
    pub trust: &'a Trust,
    pub weighings: &'a Weighings,
    /// To the problem that this same check last said it needs.
    pub answer: Option<&'a Answer>,
}

impl Check<'_> {
    pub fn run(&self) -> Finding {
        let prepared = self.round.prepared.as_ref();
        let stuck = prepared.and_then(|prepared| prepared.stuck.as_deref());
        let mut repair = Vec::new();
        if prepared.is_some_and(|prepared| prepared.is_repair_due) {
            repair = self.planner(View::AsItStands).repair().chains;
            Chain::sort_by_payback(&mut repair);
        }
        let reset = stuck.map(|stuck| self.for_reset(self.planner(View::AsItStands).as_ref(), stuck));
        let conclusion = match (reset.transpose()?.flatten(), stuck) {
            (Some(reset), _) => reset,
            (None, None) => self.for_gain(&repair)?,
            // Stock without a place is what a person must hear of first, but no reason to forgo a gain.
            (None, Some(stuck)) => {
                let conclusion = self.for_gain(&repair)?;
                let reason = format!("{} {}", Conclusion::infeasible(stuck).reason, conclusion.reason);
                Conclusion { cause: Cause::Infeasible, reason, ..conclusion }
            }
        };
        let repair = self.proposal(Purpose::Repair, &repair).filter(|_| conclusion.proposal.is_none());
        Ok(Conclusion { repair, ..conclusion })
    }

    fn id(&self) -> &str {
        &self.records.settings().area[self.area].id
    }

    fn planner(&self, view: View) -> Box<dyn Planner + '_> {
        kind::planner(floor(self.records, self.area, self.round.effective, view), self.horizon)
    }

    fn proposal(&self, purpose: Purpose, chains: &[Chain]) -> Option<Proposal> {
        Proposal::new(&self.records.warehouse, self.area, purpose, self.round.effective, chains)
    }

    /// The optimiser must find a layout or prove that there is none, in an area that can be reset.
    fn for_reset(&self, planner: &dyn Planner, stuck: &str) -> Result<Option<Conclusion>, Box<Problem>> {
        let Some(problem) = planner.reset_problem() else { return Ok(None) };
        let (solved, need) = (solved(problem, self.answer)?, format!("The area needs a reset, since {stuck}"));
        let may_repair = self.round.may_repair(self.records, self.id());
        Ok(Some(match (&solved, read(&solved, |problem, answer| planner.reset(problem, answer))) {
            (Ok((_, it)), _) if it.status() == Status::Infeasible => {
                Conclusion::infeasible(it.cause().unwrap_or(stuck))
            }
            (_, Err(broken)) => Conclusion::new(Cause::NoLayout, format!("{need}, but {broken}.")),
            (_, Ok(chains)) => Conclusion {
                proposal: self.proposal(Purpose::Repair, &chains).filter(|_| may_repair),
                ..Conclusion::new(Cause::NeedsReset, format!("{need}."))
            },
        }))
    }

    /// Where a `repair` is due, moves for a gain can only join it.
    fn for_gain(&self, repair: &[Chain]) -> Finding {
        // A chain that was begun and never finished keeps its space, but must not hold up all else.
        let is_awaited = |plan: &OpenPlan| {
            let is_overdue = plan.is_overdue(self.round.date, self.records.settings().plan_expiry_days);
            let has_stalled =
                !plan.has_unbegun_chains() && plan.effective < self.round.date && !self.records.is_first_release();
            plan.area == self.id()
                && plan.purpose.is_for_gain()
                && plan.stage != Stage::Finishing
                && !is_overdue
                && !has_stalled
        };
        let open = self.records.plans.open.iter().find(|(_, plan)| is_awaited(plan) && repair.is_empty());
        let planner = self.planner(open.map_or(View::Beside(repair), |(id, _)| View::After(id)));
        if planner.floor().stock.is_empty() && repair.is_empty() {
            let why = "No stock is known in this area. Send wms.inventory.counted for its locations.";
            return Ok(Conclusion::new(Cause::NoStock, why));
        } else if planner.floor().stock.is_empty() || planner.floor().max_moves == Some(0) {
            return Ok(Conclusion::new(Cause::DoesNotPay, "The repair leaves nothing to move for a gain."));
        }
        match (planner.driver(), open) {
            (Driver::Lists(_), Some((id, _))) => {
                Ok(Conclusion::new(Cause::PlanOpen, format!("The plan {id} is still open.")))
            }
            (Driver::Lists(store), None) => Ok(self.for_room(store, repair)),
            (Driver::Demand(model), _) if self.records.is_first_release() && !model.floor().has_faces() => {
                first_release::check(model, self.round, self.forecast, self.doubt(model), self.pause(), self.answer)
            }
            (Driver::Demand(model), _) => self.for_saving(model, open, repair),
        }
    }

    /// The conclusion if a plan would pay, but one was rejected a short while ago.
    fn pause(&self) -> Option<Conclusion> {
        let (day, days) = (
            self.round.paused_since(self.records, self.id(), Purpose::Saving)?,
            self.records.settings().plan_expiry_days,
        );
        let why = format!("A plan was rejected on {day}. The next waits {days} days, unless a review is requested.");
        Some(Conclusion::new(Cause::RecentlyRejected, why))
    }

    fn for_room(&self, store: &dyn ListPlanner, repair: &[Chain]) -> Conclusion {
        let purpose = if repair.is_empty() { Purpose::Housekeeping } else { Purpose::Repair };
        let day = self.records.settings().rules.next_day_with_moves(self.round.effective);
        store.housekeeping().map_or_else(Conclusion::no_layout, |Housekeeping { chains, reason }| {
            match (self.proposal(purpose, &[repair, &chains].concat()).filter(|_| !chains.is_empty()), self.pause()) {
                (None, _) => Conclusion::new(Cause::DoesNotPay, reason),
                (_, Some(pause)) => pause,
                _ if day > self.round.effective => Conclusion::later(day),
                (proposal, None) => Conclusion { proposal, ..Conclusion::new(Cause::Pays, reason) },
            }
        })
    }

    fn for_saving(&self, model: &dyn CostModel, open: Option<(&String, &OpenPlan)>, repair: &[Chain]) -> Finding {
        if let Some(doubt) = self.doubt(model) {
            let is_worth_a_trial = doubt.cause == Cause::ShortHistory
                && self.records.history.working_days(self.round.date).count() >= FIRST_TRIAL_DAYS
                && self.trust.is_trial_due(self.round.effective)
                && model.lack_of_evidence().is_none();
            let trial = is_worth_a_trial.then(|| self.weigh(model, &self.weighings.onward).1.trial.clone());
            return Ok(Conclusion { trial, ..doubt });
        }
        let (outlook, weighing) = self.weigh(model, &self.weighings.onward);
        let may_join = !repair.is_empty() && weighing.pays_for_its_moves;
        Ok(weighing.supporting(match (weighing.says_now || may_join, self.pause(), open) {
            (true, Some(pause), _) => pause,
            (true, None, Some((id, plan))) if self.may_replace(plan) => return self.for_replacement(id, plan),
            (_, _, Some((id, _))) => still_best(id),
            (true, None, None) => pricing::optimise(&outlook, weighing, repair, self.answer)?,
            (false, _, None) => Conclusion::not_now(&weighing.programme),
        }))
    }

    /// A released plan is a promise to the crew, which has its effective date first.
    fn may_replace(&self, plan: &OpenPlan) -> bool {
        let is_promised = plan.stage == Stage::Released && self.round.date < plan.effective;
        plan.has_unbegun_chains() && (!is_promised || self.records.is_first_release())
    }

    /// Even the open plan's layout would be worth changing. Is it far better to start afresh?
    fn for_replacement(&self, id: &str, plan: &OpenPlan) -> Finding {
        let planner = self.planner(View::Without(id));
        let Driver::Demand(model) = planner.driver() else { return Ok(still_best(id)) };
        let (outlook, weighing) = self.weigh(model, &self.weighings.afresh);
        let chains = Vec::from_iter(self.records.plans.unbegun_chains(id).into_values());
        let layout = outlook.standing.sketch.layout.after(&chains, model.floor().places);
        let organising_s = if plan.stage == Stage::Proposed { model.floor().area.cost.per_plan_s } else { 0.0 };
        let gain_s =
            outlook.believed_saving_s(&layout, 0..outlook.periods.len()) - Chain::moving_s(&chains) - organising_s;
        let is_outdone = weighing.programme.now_saving_s - weighing.programme.now_cost_s > GAIN_TO_REPLACE * gain_s;
        if !weighing.says_now || !is_outdone && !self.records.is_first_release() {
            return Ok(weighing.supporting(still_best(id)));
        }
        let afresh = pricing::optimise(&outlook, weighing, &[], self.answer)?;
        Ok(weighing.supporting(Conclusion { replaces: Some(id.into()), ..afresh }))
    }

    fn weigh<'m>(&'m self, model: &'m dyn CostModel, known: &'m OnceCell<Weighing>) -> (Outlook<'m>, &'m Weighing) {
        let last_plan = self.records.plans.areas.get(self.id()).and_then(|record| record.last_plan);
        let age_working_days =
            self.records.history.working_days(self.round.date).filter(|&day| Some(day) > last_plan).count();
        let age_days = (7 * age_working_days) as f64 / self.forecast.working_weekdays().max(1) as f64;
        let mut outlook =
            Outlook::new(model, self.forecast, self.round.effective, (LIFE_SHARE * age_days).round() as i32);
        let weighing = known.get_or_init(|| Weighing::new(&mut outlook, self.trust));
        outlook.trust = weighing.trust;
        (outlook, weighing)
    }

    /// Why the demand that is known is no ground for a plan.
    fn doubt(&self, model: &dyn CostModel) -> Option<Conclusion> {
        let (history, date) = (&self.records.history, self.round.date);
        let working_days: Vec<Day> = history.working_days(date).collect();
        let history_days = working_days.first().zip(working_days.last()).map_or(0, |(&first, &last)| last - first + 1);
        let least_days = self.records.settings().min_history_days;
        if history_days < least_days || 3 * (working_days.len() as i32) < least_days {
            let why = format!("Nothing moves for a saving until demand spans {least_days} days.");
            return Some(Conclusion::new(
                Cause::ShortHistory,
                format!("{why} Working days so far: {}.", working_days.len()),
            ));
        }
        // A day that is usually worked has passed without picks since the last that had some.
        let mut silent_days = Day::each(*working_days.last()? + 1..date + 1 - history.usual_delay_days());
        if silent_days.any(|day| self.forecast.volume(day) > 0.0) {
            let why = format!("Up to {date}, the expected picks have not arrived. Reviews resume when they do.");
            return Some(Conclusion::new(Cause::SilentDay, why));
        }
        model.lack_of_evidence().map(|lack| Conclusion::new(Cause::FewBaskets, lack))
    }
}

fn still_best(plan_id: &str) -> Conclusion {
    Conclusion::new(Cause::PlanOpen, format!("The plan {plan_id} is still open, and still the best course."))
}
