//! Frozen: how release 0.1.0 checked a scattered store or a rack, with no trust and no ageing.
//!
//! Only a journal's entries of that release come here, so that its days can still be audited and replayed.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use reslot_solve::Answer;
use reslot_solve::timing::{Horizon, best_schedule};

use super::Round;
use super::conclusion::{Conclusion, Finding, read, solved};
use super::outlook::turning_points;
use crate::day::Day;
use crate::demand::Forecast;
use crate::event::outgoing::{Cause, Programme, Purpose, rounded};
use crate::kind::{CostModel, Offer};
use crate::plan::{Chain, Layout, Promise, Proposal, Stage};

/// The change from the stock as it stands, and its first day.
type Candidate = (Option<Rc<Offer>>, Option<Day>);

struct Outlook<'a> {
    model: &'a dyn CostModel,
    forecast: &'a Forecast,
    standing: Layout,
    /// The first day of each period, and the end of the last.
    bounds: Vec<Day>,
}

pub fn check(
    model: &dyn CostModel,
    round: &Round,
    forecast: &Forecast,
    doubt: Option<Conclusion>,
    pause: Option<Conclusion>,
    answer: Option<&Answer>,
) -> Finding {
    let (floor, records) = (model.floor(), model.floor().records);
    let (area, settings, effective) = (floor.area, records.settings(), round.effective);
    let awaited = records.plans.open.iter().find(|(_, plan)| {
        let holds_up = floor.places.areas[floor.area_index].rules.has_rows
            || plan.purpose.is_for_gain() && plan.stage != Stage::Finishing;
        plan.area == area.id && holds_up && !plan.is_overdue(round.date, settings.plan_expiry_days)
    });
    let awaited = awaited.map(|(id, _)| Conclusion::new(Cause::PlanOpen, format!("The plan {id} is still open.")));
    if let Some(conclusion) = awaited.or(doubt) {
        return Ok(conclusion);
    }
    let end = effective + area.horizon_days;
    let mut bounds = BTreeSet::from([effective, end, settings.rules.next_day_with_moves(effective).min(end)]);
    bounds.extend(turning_points(forecast, &settings.rules, effective..end));
    let outlook = Outlook { model, forecast, standing: floor.layout(), bounds: bounds.into_iter().collect() };
    let schedule = best_schedule(&outlook, (None, None));
    let reslot_dates: Vec<Day> = schedule.reslots.iter().filter_map(|reslot| reslot.layout.1).collect();
    let first = schedule.reslots.first().filter(|reslot| reslot.block.start == 0);
    let now = first.map_or_else(|| outlook.quick(effective..end).map(Rc::new), |reslot| reslot.layout.0.clone());
    let chains = now.as_ref().map_or(&[][..], |offer| &offer.chains);
    let programme = Programme {
        horizon_days: area.horizon_days,
        layout_life_days: area.horizon_days,
        trust: 1.0,
        keep_s: rounded((0..outlook.periods()).map(|period| outlook.picking_cost(&(None, None), period)).sum(), 1),
        best_s: rounded(schedule.cost, 1),
        reslot_dates,
        now_saving_s: rounded(Chain::saving_s(chains), 1),
        now_cost_s: rounded(area.cost.per_plan_s + Chain::moving_s(chains), 1),
        now_moves: Chain::skus_moved(chains),
    };
    let conclusion = match (first, pause) {
        (Some(_), Some(pause)) => pause,
        (Some(_), None) => {
            outlook.optimise(effective..programme.reslot_dates.get(1).copied().unwrap_or(end), answer)?
        }
        (None, _) => Conclusion::not_now(&programme),
    };
    Ok(Conclusion { programme: Some(programme), ..conclusion })
}

impl Outlook<'_> {
    fn quick(&self, days: Range<Day>) -> Option<Offer> {
        self.model.quick_offer(&self.forecast.expected(days))
    }

    fn optimise(&self, days: Range<Day>, answer: Option<&Answer>) -> Finding {
        let (model, floor, demand) = (self.model, self.model.floor(), self.forecast.expected(days.clone()));
        let solved = solved(model.problem(&demand, floor.typical_move_s()), answer)?;
        let optimised = read(&solved, |problem, answer| model.verified(problem, answer, &demand));
        let notes =
            Vec::from_iter(optimised.as_ref().err().map(|broken| format!("The optimiser found no layout: {broken}.")));
        let cost_s = |offer: &Offer| floor.area.cost.per_plan_s + Chain::moving_s(&offer.chains);
        let gain_s = |offer: &Offer| Chain::saving_s(&offer.chains) - cost_s(offer);
        let offers = self.quick(days.clone()).into_iter().chain(optimised).filter(|offer| gain_s(offer) > 0.0);
        let proposal = offers.max_by(|a, b| gain_s(a).total_cmp(&gain_s(b))).and_then(|mut offer| {
            let (per_pick_s, cost_s) =
                (Chain::saving_s(&offer.chains) / demand.volume.max(f64::MIN_POSITIVE), cost_s(&offer));
            let volumes = Day::each(days.clone()).map(|day| self.forecast.volume(day));
            let promised = volumes.map(|volume| (per_pick_s * volume, volume)).collect();
            Chain::sort_by_payback(&mut offer.chains);
            let mut proposal =
                Proposal::new(&floor.records.warehouse, floor.area_index, Purpose::Saving, days.start, &offer.chains)?;
            proposal.event.gap = offer.gap.map(|gap| rounded(gap, 6));
            let promise =
                Promise { before: self.standing.clone(), after: offer.layout, first_day: days.start, days: promised };
            Some(proposal.promising(promise, cost_s))
        });
        Ok(Conclusion::priced(model, proposal, notes))
    }
}

impl Horizon for Outlook<'_> {
    type Layout = Candidate;

    fn periods(&self) -> usize {
        self.bounds.len() - 1
    }

    fn policy(&self, from: &Candidate, block: Range<usize>) -> Option<Candidate> {
        let (day, rules) = (self.bounds[block.start], &self.model.floor().records.settings().rules);
        if !rules.allows_moves_on(day) || from.1.is_some_and(|last| day - last < rules.rest_days) {
            return None;
        }
        let offer = self.quick(day..self.bounds[block.end]).map(Rc::new);
        (offer.is_some() || from.0.is_some()).then_some((offer, Some(day)))
    }

    fn picking_cost(&self, candidate: &Candidate, period: usize) -> f64 {
        let layout = candidate.0.as_ref().map_or(&self.standing, |offer| &offer.layout);
        self.model.picking_s(layout, &self.forecast.expected(self.bounds[period]..self.bounds[period + 1]))
    }

    fn reslot_cost(&self, from: &Candidate, to: &Candidate) -> f64 {
        let moving_s = from.0.iter().chain(&to.0).map(|offer| Chain::moving_s(&offer.chains));
        self.model.floor().area.cost.per_plan_s + moving_s.sum::<f64>()
    }
}
