//! The paper's programme as the paper runs it: on weeks whose demand is known.

use std::ops::Range;

use reslot_core::area::{Layout, Model};
use reslot_core::day::Day;
use reslot_core::demand::Demand;
use reslot_core::plan::{moving_s, typical_move_s};
use reslot_solve::timing::{Horizon, best_schedule};

use super::log::Log;

struct KnownWeeks<'a> {
    model: &'a dyn Model,
    weeks: Vec<(Range<Day>, Demand)>,
}

/// The blocks of days from `first` on that each get a layout of their own.
pub(super) fn blocks(model: &dyn Model, log: &Log, first: Day) -> Vec<Range<Day>> {
    let weeks =
        Day::each(first..log.scored.end).step_by(7).map(|start| (start..start + 7, log.demand(start..start + 7)));
    let known = KnownWeeks { model, weeks: weeks.collect() };
    let reslots = best_schedule(&known, model.floor().layout()).reslots.into_iter();
    reslots.map(|reslot| known.weeks[reslot.block.start].0.start..known.weeks[reslot.block.end - 1].0.end).collect()
}

impl Horizon for KnownWeeks<'_> {
    type Layout = Layout;

    fn periods(&self) -> usize {
        self.weeks.len()
    }

    fn policy(&self, from: &Layout, block: Range<usize>) -> Option<Layout> {
        let demand = Demand::sum(self.weeks[block].iter().map(|(_, demand)| demand));
        Some(self.model.quick_layout(from, &demand, typical_move_s(self.model)))
    }

    fn picking_cost(&self, layout: &Layout, period: usize) -> f64 {
        self.model.picking_s(layout, &self.weeks[period].1)
    }

    fn reslot_cost(&self, from: &Layout, to: &Layout) -> f64 {
        self.model.floor().area.cost.per_plan_s + moving_s(self.model, from.relocations(to))
    }
}
