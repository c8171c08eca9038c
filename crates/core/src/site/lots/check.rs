//! The review of an area that keeps lots: does a change pay?

use super::outlook::{Now, timing};
use crate::area::lots::{Change, LotModel};
use crate::area::{Answer, Broken};
use crate::config::Kind;
use crate::day::Day;
use crate::demand::Forecast;
use crate::event::outgoing::{Cause, Purpose, rounded};
use crate::plan::Stage;
use crate::site::check::{Conclusion, Finding};
use crate::site::proposal::Proposal;
use crate::site::record::Promise;
use crate::site::{Round, Site, duration, wording};

impl Site {
    /// The open plan that must end before another is made for a gain.
    pub(super) fn awaited_plan(&self, area: usize, round: &Round) -> Option<&str> {
        let area = &self.settings().area[area];
        let mut own = self.plans.iter().filter(|(_, plan)| plan.area == area.id && !self.is_overdue(plan, round));
        let awaited = own
            .find(|(_, plan)| area.kind == Kind::Rack || plan.purpose.is_for_gain() && plan.stage != Stage::Finishing);
        awaited.map(|(id, _)| id.as_str())
    }

    /// Like `check`. `stuck` names stock for which the repair found no room.
    pub(in crate::site) fn check_lots(
        &self,
        area: usize,
        forecast: &Forecast,
        round: &Round,
        stuck: Option<&str>,
        answer: Option<&Answer>,
    ) -> Finding {
        let model = self.lot_model(area, forecast, round.date, round.effective).map(|(model, _)| model);
        let (model, is_rack) = (model.as_deref(), self.settings().area[area].kind == Kind::Rack);
        if let (Some(stuck), Some(model), true) = (stuck, model, is_rack) {
            return self.reset(model, stuck, round, answer);
        }
        // Stock without a place is what a person must hear of first, but no reason to forgo a gain.
        match (self.check_gain(area, model, forecast, round, answer), stuck) {
            (Finding::Concluded(conclusion), Some(stuck)) => {
                let reasons = [&Conclusion::new(Cause::Infeasible, stuck), &conclusion];
                let reason = reasons.map(|part| wording::reason(part, self.settings())).join(" ");
                Conclusion { cause: Cause::Infeasible, reason: Some(reason), ..*conclusion }.into()
            }
            (finding, _) => finding,
        }
    }

    fn check_gain(
        &self,
        area: usize,
        model: Option<&dyn LotModel>,
        forecast: &Forecast,
        round: &Round,
        answer: Option<&Answer>,
    ) -> Finding {
        let settings = &self.settings().area[area];
        if let Some(plan) = self.awaited_plan(area, round) {
            return Conclusion::worded(Cause::PlanOpen, format!("The plan {plan} is still open.")).into();
        }
        let rejected_on = self.areas.get(&settings.id).and_then(|memory| memory.saving_rejected_on);
        let pause = rejected_on
            .filter(|_| self.is_paused(rejected_on, round))
            .map(|day| Conclusion::new(Cause::RecentlyRejected, day));
        let Some(model) = model else { return self.check_housekeeping(area, round, pause).into() };
        if model.storage().lots.is_empty() {
            return Conclusion::new(Cause::NoStock, "").into();
        }
        let lack = || model.lack_of_evidence().map(|lack| Conclusion::worded(Cause::FewBaskets, lack));
        if let Some(conclusion) = self.doubt_about_demand(forecast, round).or_else(lack) {
            return conclusion.into();
        }
        let (programme, now) = timing(model, forecast, &self.settings().rules, round.effective);
        let finding = match (now, pause, programme.reslot_dates.first()) {
            (Some(_), Some(pause), _) => pause.into(),
            (Some(now), None, _) => self.optimise_lots(model, forecast, now, answer),
            (None, _, Some(date)) => Conclusion::new(Cause::PaysLater, date).into(),
            (None, _, None) => Conclusion::new(Cause::DoesNotPay, "").into(),
        };
        match finding {
            Finding::Concluded(conclusion) => Conclusion { programme: Some(programme), ..*conclusion }.into(),
            needs => needs,
        }
    }

    /// Of the optimiser's change and the quick policy's, proposes the one that gains more, if it pays.
    fn optimise_lots(&self, model: &dyn LotModel, forecast: &Forecast, now: Now, answer: Option<&Answer>) -> Finding {
        let Now { days, quick } = now;
        let (area, problem) = (model.storage().area, model.problem(days.clone(), false));
        let optimised = match (problem.faults().or(()), answer) {
            (Err(faults), _) => Err(Broken(faults.to_string())),
            (Ok(()), None) => return Finding::Needs(Box::new(problem)),
            (Ok(()), Some(answer)) => model
                .verified(&problem, answer, days.clone(), false)
                .map_err(|broken| answer.cause().map_or(broken, |cause| Broken(cause.into()))),
        };
        let notes = optimised.as_ref().err().map(|broken| format!("The optimiser found no layout: {broken}."));
        let saving_s = |change: &Change| change.errands.iter().map(|errand| errand.saving_s).sum::<f64>();
        let gain_s = |change: &Change| saving_s(change) - change.moving_s() - area.cost.per_plan_s;
        let changes = quick.into_iter().chain(optimised);
        let best = changes.filter(|change| gain_s(change) > 0.0).max_by(|a, b| gain_s(a).total_cmp(&gain_s(b)));
        let proposal = best.and_then(|change| {
            let volumes = Day::each(days.clone()).map(|day| forecast.volume(day));
            let per_pick_s = saving_s(&change) / volumes.clone().sum::<f64>().max(f64::MIN_POSITIVE);
            let promised = volumes.map(|volume| (per_pick_s * volume, volume)).collect::<Vec<_>>();
            let cost_s = area.cost.per_plan_s + change.moving_s();
            let mut proposal = self.lot_proposal(area, change.errands, Purpose::Saving, days.start)?;
            proposal.pays_back_over(&promised, cost_s);
            proposal.event.gap = change.gap.map(|gap| rounded(gap, 6));
            let promise =
                Promise { before: model.standing(), after: change.after, first_day: days.start, days: promised };
            Some(Proposal { lot_promise: Some(promise), ..proposal })
        });
        let reason = proposal.as_ref().filter(|_| area.kind == Kind::Rack).map(|Proposal { event, .. }| {
            let [cost, profit] = [event.cost, event.saving].map(|labour| labour.money.unwrap_or(0.0));
            format!(
                "Resetting {} SKUs takes {}, which costs {cost:.2}, and should earn {profit:.2} more within {} days.",
                event.skus_moved,
                duration(event.cost.seconds),
                event.horizon_days
            )
        });
        let cause = if proposal.is_some() { Cause::Pays } else { Cause::PlanDoesNotPay };
        Conclusion { reason, proposal, notes: notes.into_iter().collect(), ..Conclusion::new(cause, "") }.into()
    }
}
