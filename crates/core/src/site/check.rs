//! Does re-slotting pay? This only reads the state, so asking again gives the same answer.

use reslot_solve::timing::Horizon;

use super::floor::View;
use super::proposal::Proposal;
use super::record::Promise;
use super::timing::{Timing, Weighings};
use super::{Round, Site};
use crate::area::{self, Answer, Broken, Problem, Verified};
use crate::day::Day;
use crate::demand::Forecast;
use crate::event::outgoing::{Cause, Programme, Purpose, rounded};
use crate::plan::{OpenPlan, Stage};

/// Candidates are tried on paper from this many working days on, so the first real one has a record.
const FIRST_TRIAL_DAYS: usize = 5;

pub enum Finding {
    Needs(Box<Problem>),
    Concluded(Box<Conclusion>),
}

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
        Self {
            cause,
            detail: detail.to_string(),
            reason: None,
            programme: None,
            proposal: None,
            trial: None,
            replaces: None,
            notes: Vec::new(),
        }
    }

    pub fn worded(cause: Cause, reason: String) -> Self {
        Self { reason: Some(reason), ..Self::new(cause, "") }
    }
}

impl From<Conclusion> for Finding {
    fn from(conclusion: Conclusion) -> Self {
        Self::Concluded(Box::new(conclusion))
    }
}

impl Site {
    /// `answer` answers the problem that this same call last said it needs.
    pub(super) fn check(
        &self,
        area: usize,
        forecast: &Forecast,
        round: &Round,
        weighings: &Weighings,
        answer: Option<&Answer>,
    ) -> Finding {
        let id = &self.settings().area[area].id;
        // A chain that was begun and never finished keeps its space, but must not hold up all else for ever.
        let is_awaited = |plan: &OpenPlan| {
            plan.purpose == Purpose::Saving && plan.stage != Stage::Finishing && !self.is_overdue(plan, round)
        };
        let open = self.plans.iter().find(|(_, plan)| plan.area == *id && is_awaited(plan));
        let open = open.map(|(plan_id, plan)| (plan_id.as_str(), plan.has_unbegun_chains()));
        let model =
            area::model(self.floor(area, round.effective, open.map_or(View::AsItStands, |(id, _)| View::After(id))).0);
        if model.floor().items.iter().all(|item| item.place.is_none()) {
            return Conclusion::new(Cause::NoStock, "").into();
        }
        let timing = || self.timing(model.as_ref(), forecast, round, &weighings.onward);
        if let Some(conclusion) = self.doubt_about_demand(forecast, round) {
            let is_worth_a_trial = conclusion.cause == Cause::ShortHistory
                && self.history.working_days(round.date).count() >= FIRST_TRIAL_DAYS
                && self.areas.get(id).is_none_or(|memory| memory.is_trial_due(round.effective));
            let trial = is_worth_a_trial.then(|| timing().weighing.trial.clone());
            return Conclusion { trial, ..conclusion }.into();
        }

        let timing = timing();
        let rejected_on = self.areas.get(id).and_then(|memory| memory.saving_rejected_on);
        match (open, timing.now(), rejected_on) {
            (_, Some(_), Some(day)) if self.is_paused(rejected_on, round) => {
                timing.conclusion(Cause::RecentlyRejected, day).into()
            }
            (Some((plan, false)), ..) | (Some((plan, _)), None, _) => timing.conclusion(Cause::PlanOpen, plan).into(),
            (None, Some(_), _) => self.optimise(timing, round, answer),
            (None, None, _) => match timing.weighing.programme.reslot_dates.first().copied() {
                Some(date) => timing.conclusion(Cause::PaysLater, date).into(),
                None => timing.conclusion(Cause::DoesNotPay, "").into(),
            },
            (Some((plan, true)), Some(_), _) => self.check_replacement(area, plan, forecast, round, weighings, answer),
        }
    }

    /// Even the open plan's layout would be worth changing. Is it better to start afresh?
    fn check_replacement(
        &self,
        area: usize,
        plan: &str,
        forecast: &Forecast,
        round: &Round,
        weighings: &Weighings,
        answer: Option<&Answer>,
    ) -> Finding {
        let model = area::model(self.floor(area, round.effective, View::Without(plan)).0);
        let timing = self.timing(model.as_ref(), forecast, round, &weighings.afresh);
        if timing.now().is_none() {
            return timing.conclusion(Cause::PlanOpen, plan).into();
        }
        match self.optimise(timing, round, answer) {
            Finding::Concluded(conclusion) => Conclusion { replaces: Some(plan.into()), ..*conclusion }.into(),
            needs => needs,
        }
    }

    /// Why the demand that is known is no ground for a plan.
    pub(super) fn doubt_about_demand(&self, forecast: &Forecast, round: &Round) -> Option<Conclusion> {
        let working_days: Vec<Day> = self.history.working_days(round.date).collect();
        let history_days = working_days.first().zip(working_days.last()).map_or(0, |(&first, &last)| last - first + 1);
        let least_days = self.settings().min_history_days;
        if history_days < least_days || 3 * (working_days.len() as i32) < least_days {
            return Some(Conclusion::new(Cause::ShortHistory, working_days.len()));
        }
        self.is_silence_odd(forecast, &working_days, round).then(|| Conclusion::new(Cause::SilentDay, round.date))
    }

    /// Whether a day that is usually worked has passed without picks since the last that had some.
    fn is_silence_odd(&self, forecast: &Forecast, working_days: &[Day], round: &Round) -> bool {
        let first_not_due = round.date + 1 - self.history.usual_delay_days();
        working_days
            .last()
            .is_some_and(|&last| Day::each(last + 1..first_not_due).any(|day| forecast.volume(day) > 0.0))
    }

    /// After a rejection nothing like it is proposed for a while, unless somebody asks.
    pub(super) fn is_paused(&self, rejected_on: Option<Day>, round: &Round) -> bool {
        round.requested_by.is_none()
            && rejected_on.is_some_and(|day| round.date + 1 - day < self.settings().plan_expiry_days)
    }

    /// Asks for the optimiser's layout or, given it, sees whether it still pays.
    fn optimise(&self, timing: Timing, round: &Round, answer: Option<&Answer>) -> Finding {
        let outlook = &timing.outlook;
        let block_end = timing.now().map_or(outlook.periods(), |reslot| reslot.block.end);
        let problem = outlook.model.problem(&outlook.demand_to_optimise(block_end), outlook.bar_per_move_s());
        let Some(answer) = answer else { return Finding::Needs(Box::new(problem)) };
        let price = |verified: Verified| {
            // A layout for a promotion may pay only until the re-slot that is scheduled to follow it.
            let until_next = timing.weighing.reslots.get(1).map(|next| next.block.start);
            let spans = [Some(outlook.periods()), until_next].into_iter().flatten();
            let mut proposals = spans.map(|periods| self.saving_proposal(outlook, &verified.layout, periods, round));
            Ok((proposals.find_map(Result::transpose).transpose()?, verified))
        };
        let pays = |priced: &Result<(Option<Proposal>, Verified), Broken>| matches!(priced, Ok((Some(_), _)));
        let mut priced = outlook.model.verified(&problem, answer).and_then(price);
        if !pays(&priced) {
            let second_best = timing.now().and_then(|now| outlook.model.second_best(&problem, &now.layout.layout));
            priced = second_best.map(price).filter(pays).unwrap_or(priced);
        }
        match priced {
            Ok((mut proposal, Verified { gap, shortfall, .. })) => {
                if let Some(Proposal { event, .. }) = &mut proposal {
                    (event.gap, event.shortfall) = (gap.map(|gap| rounded(gap, 6)), shortfall.clone());
                }
                let cause = if proposal.is_some() { Cause::Pays } else { Cause::PlanDoesNotPay };
                Conclusion { proposal, notes: shortfall.into_iter().collect(), ..timing.conclusion(cause, "") }
            }
            Err(broken) => timing.conclusion(Cause::NoLayout, answer.cause().unwrap_or(&broken.0)),
        }
        .into()
    }
}
