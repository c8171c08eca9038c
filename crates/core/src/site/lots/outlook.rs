//! The forecast as periods and costs for the dynamic programme, in a scattered store or a rack.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use reslot_solve::timing::{Horizon, best_schedule};

use crate::area::lots::{Change, LotModel};
use crate::config::Rules;
use crate::day::Day;
use crate::demand::Forecast;
use crate::event::outgoing::{Programme, rounded};
use crate::site::outlook::turning_points;

#[derive(Clone, Default)]
struct Candidate {
    /// From the lots that stand; `None` for those themselves.
    change: Option<Rc<Change>>,
    effective: Option<Day>,
}

struct Outlook<'a> {
    model: &'a dyn LotModel,
    rules: &'a Rules,
    /// The first day of each period, and the end of the last.
    bounds: Vec<Day>,
}

/// The programme's word to re-slot now.
pub struct Now {
    /// Until its next re-slot.
    pub days: Range<Day>,
    /// The quick policy's change for those days.
    pub quick: Option<Change>,
}

pub fn timing(model: &dyn LotModel, forecast: &Forecast, rules: &Rules, effective: Day) -> (Programme, Option<Now>) {
    let area = model.storage().area;
    let end = effective + area.horizon_days;
    let mut bounds = BTreeSet::from([effective, end]);
    bounds.extend(Day::each(effective..end).find(|&day| rules.allows_moves_on(day)));
    bounds.extend(turning_points(forecast, rules, effective..end));
    let outlook = Outlook { model, rules, bounds: bounds.into_iter().collect() };

    let schedule = best_schedule(&outlook, Candidate::default());
    let reslot_dates: Vec<Day> = schedule.reslots.iter().filter_map(|reslot| reslot.layout.effective).collect();
    let days = effective..reslot_dates.get(1).copied().unwrap_or(end);
    let first = schedule.reslots.first().filter(|_| reslot_dates.first() == Some(&effective));
    let now = first.map_or_else(|| model.quick(effective..end).map(Rc::new), |reslot| reslot.layout.change.clone());
    let errands = now.iter().flat_map(|change| &change.errands);
    let programme = Programme {
        horizon_days: area.horizon_days,
        layout_life_days: area.horizon_days,
        trust: 1.0,
        keep_s: rounded((0..outlook.periods()).map(|at| outlook.picking_cost(&Candidate::default(), at)).sum(), 1),
        best_s: rounded(schedule.cost, 1),
        reslot_dates,
        now_saving_s: rounded(errands.clone().map(|errand| errand.saving_s).sum(), 1),
        now_cost_s: rounded(area.cost.per_plan_s + errands.clone().map(|errand| errand.cost_s).sum::<f64>(), 1),
        now_moves: errands.flat_map(|errand| errand.transfers()).map(|open| open.sku).collect::<BTreeSet<_>>().len(),
    };
    // A layout may be kept beyond the block that it was made for.
    let is_made_for_days = first.map(|reslot| outlook.bounds[reslot.block.end] == days.end);
    let quick = is_made_for_days.map(|is_so| if is_so { now.as_deref().cloned() } else { model.quick(days.clone()) });
    (programme, quick.map(|quick| Now { days, quick }))
}

impl Horizon for Outlook<'_> {
    type Layout = Candidate;

    fn periods(&self) -> usize {
        self.bounds.len() - 1
    }

    fn policy(&self, from: &Candidate, block: Range<usize>) -> Option<Candidate> {
        let day = self.bounds[block.start];
        if !self.rules.allows_moves_on(day) || from.effective.is_some_and(|last| day - last < self.rules.rest_days) {
            return None;
        }
        let change = self.model.quick(day..self.bounds[block.end]).map(Rc::new);
        (change.is_some() || from.change.is_some()).then_some(Candidate { change, effective: Some(day) })
    }

    fn picking_cost(&self, candidate: &Candidate, period: usize) -> f64 {
        let days = self.bounds[period]..self.bounds[period + 1];
        let saving_s = candidate.change.as_ref().map_or(0.0, |change| self.model.saving_s(&change.after, days.clone()));
        self.model.keep_s(days) - saving_s
    }

    /// At most, one change is undone and the other made.
    fn reslot_cost(&self, from: &Candidate, to: &Candidate) -> f64 {
        let changes = from.change.iter().chain(&to.change);
        self.model.storage().area.cost.per_plan_s + changes.map(|change| change.moving_s()).sum::<f64>()
    }
}
