//! The forecast as periods and honest costs for the dynamic programme.
//!
//! The paper's programme knows future demand. This one has a forecast, so it corrects the saving
//! that rests on history in two ways. Announced demand is taken at its word.
//!
//! - Only the share that has arrived of earlier promises is believed.
//! - A layout ages. Past its expected life it would take another plan to keep its advantage, so it
//!   is charged that plan's cost by the day. Without this, a plan would be made the moment that it
//!   broke even, and the next one a day later.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use reslot_solve::timing::Horizon;

use crate::config::Rules;
use crate::day::Day;
use crate::demand::{Demand, Forecast};
use crate::kind::{CostModel, Sketch};
use crate::plan::{Layout, Promise};

/// Each turn in announced demand adds periods, and the programme's work grows with their square.
const MOST_TURNS: usize = 3;
/// With less trust than this a plan rarely pays at all, and its moves need no higher bar.
const LEAST_TRUST_FOR_MOVES: f64 = 0.5;

#[derive(Clone)]
pub struct Candidate {
    pub sketch: Arc<Sketch>,
    /// `None` for the layout that stands.
    pub effective: Option<Day>,
}

pub struct Period {
    pub days: Range<Day>,
    usual: Demand,
    /// The demand with announcements, if there are any.
    announced: Option<Demand>,
    /// Picking `usual` under the layout that stands.
    keep_usual_s: f64,
}

impl Period {
    fn demand(&self) -> &Demand {
        self.announced.as_ref().unwrap_or(&self.usual)
    }
}

pub struct Outlook<'a> {
    pub model: &'a dyn CostModel,
    forecast: &'a Forecast,
    rules: &'a Rules,
    pub standing: Candidate,
    pub periods: Vec<Period>,
    pub life_days: i32,
    pub trust: f64,
    typical_move_s: f64,
}

/// The days on which announced demand turns, and the last days with moves before them.
pub fn turning_points(forecast: &Forecast, rules: &Rules, days: Range<Day>) -> impl Iterator<Item = Day> {
    forecast.turning_days(days.start + 1..days.end).into_iter().take(MOST_TURNS).flat_map(move |turn| {
        Day::each(days.start..turn + 1).rfind(|&day| rules.allows_moves_on(day)).into_iter().chain([turn])
    })
}

impl<'a> Outlook<'a> {
    /// `life_days` is how long a layout lasts before it is outdated, if the rules let another follow.
    pub fn new(model: &'a dyn CostModel, forecast: &'a Forecast, effective: Day, life_days: i32) -> Self {
        let (floor, rules) = (model.floor(), &model.floor().records.settings().rules);
        let end = effective + floor.area.horizon_days;
        let next_allowed = |from: Day| rules.next_day_with_moves(from).min(end);
        let life_days = next_allowed(effective + life_days.max(rules.rest_days).max(1)) - effective;
        let mut bounds = BTreeSet::from([effective, next_allowed(effective), effective + life_days, end]);
        bounds.extend([1, 2].map(|thirds| next_allowed(effective + (end - effective) * thirds / 3)));
        bounds.extend(turning_points(forecast, rules, effective..end));
        let standing =
            Candidate { sketch: Arc::new(Sketch { layout: floor.layout(), ..Sketch::default() }), effective: None };
        let period = |(&start, &end): (&Day, &Day)| {
            let usual = forecast.usual(start..end);
            let keep_usual_s = model.picking_s(&standing.sketch.layout, &usual);
            Period { days: start..end, announced: forecast.announced(start..end), usual, keep_usual_s }
        };
        let periods = bounds.iter().zip(bounds.iter().skip(1)).map(period).collect();
        let typical_move_s = floor.typical_move_s();
        Self { model, forecast, rules, standing, periods, life_days, trust: 1.0, typical_move_s }
    }

    pub fn demand(&self, block: Range<usize>) -> Demand {
        Demand::sum(self.periods[block].iter().map(Period::demand))
    }

    /// The demand of the first `periods`, or of as many more as the area needs.
    pub fn demand_to_optimise(&self, periods: usize) -> Demand {
        let least_end = self.periods[0].days.start + self.model.shortest_block_days();
        self.demand(0..periods.max(self.periods.partition_point(|period| period.days.start < least_end)))
    }

    /// The saving that one move must promise.
    pub fn bar_per_move_s(&self) -> f64 {
        self.typical_move_s / self.trust.max(LEAST_TRUST_FOR_MOVES)
    }

    /// The saving on usual demand, as the forecast has it.
    pub fn usual_saving_s(&self, layout: &Layout, period: usize) -> f64 {
        self.periods[period].keep_usual_s - self.model.picking_s(layout, &self.periods[period].usual)
    }

    /// The saving to expect, once the part that rests on history is discounted.
    pub fn believed_saving_s(&self, layout: &Layout, periods: Range<usize>) -> f64 {
        let believed_s = |period: usize| {
            let (demand, standing) = (self.periods[period].demand(), &self.standing.sketch.layout);
            let saving_s = self.model.picking_s(standing, demand) - self.model.picking_s(layout, demand);
            saving_s - (1.0 - self.trust) * self.usual_saving_s(layout, period).max(0.0)
        };
        periods.map(believed_s).sum()
    }

    /// The picking of a period under a new layout, with the saving that is not believed, and its ageing.
    pub fn aged_picking_s(&self, layout: &Layout, effective: Day, period: usize) -> f64 {
        let period = &self.periods[period];
        let usual_s = self.model.picking_s(layout, &period.usual);
        let picking_s = period.announced.as_ref().map_or(usual_s, |demand| self.model.picking_s(layout, demand));
        let saving_s = (period.keep_usual_s - usual_s).max(0.0);
        let days_outdated = (period.days.end - period.days.start.max(effective + self.life_days)).max(0);
        let ageing_s = self.model.floor().area.cost.per_plan_s * f64::from(days_outdated) / f64::from(self.life_days);
        picking_s + (1.0 - self.trust) * saving_s + ageing_s.min(self.trust * saving_s)
    }

    /// The quick policy's layout for some periods.
    pub fn candidate(&self, from: &Candidate, block: Range<usize>) -> Candidate {
        let effective = Some(self.periods[block.start].days.start);
        let sketch = self.model.sketch(&from.sketch, &self.demand(block), self.bar_per_move_s());
        Candidate { sketch: Arc::new(sketch), effective }
    }

    /// A promise for the first `periods`, with each one's saving spread over its days by their volume.
    pub fn promise(&self, layout: &Layout, periods: usize, saving_s: impl Fn(usize) -> f64) -> Promise {
        let mut days = Vec::new();
        for (index, period) in self.periods[..periods].iter().enumerate() {
            let picks: f64 = layout.0.iter().map(|slot| period.usual.picks(slot.0)).sum();
            let volumes = Day::each(period.days.clone()).map(|day| self.forecast.volume(day));
            let (saving_s, total) = (saving_s(index), volumes.clone().sum::<f64>().max(f64::MIN_POSITIVE));
            days.extend(volumes.map(|volume| (saving_s * (volume / total), picks * (volume / total))));
        }
        let (before, first_day) = (self.standing.sketch.layout.clone(), self.periods[0].days.start);
        Promise { before, after: layout.clone(), first_day, days }
    }
}

impl Horizon for Outlook<'_> {
    type Layout = Candidate;

    fn periods(&self) -> usize {
        self.periods.len()
    }

    fn policy(&self, from: &Candidate, block: Range<usize>) -> Option<Candidate> {
        let day = self.periods[block.start].days.start;
        if !self.rules.allows_moves_on(day) || from.effective.is_some_and(|last| day - last < self.rules.rest_days) {
            return None;
        }
        Some(self.candidate(from, block)).filter(|next| next.sketch.layout != from.sketch.layout)
    }

    fn picking_cost(&self, candidate: &Candidate, period: usize) -> f64 {
        match candidate.effective {
            Some(effective) => self.aged_picking_s(&candidate.sketch.layout, effective, period),
            None => self.model.picking_s(&candidate.sketch.layout, self.periods[period].demand()),
        }
    }

    /// The programme only asks this of the layout that a candidate was made from.
    fn reslot_cost(&self, _: &Candidate, to: &Candidate) -> f64 {
        self.model.floor().area.cost.per_plan_s + to.sketch.moving_s
    }
}
