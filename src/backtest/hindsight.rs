//! The paper's programme as the paper runs it: on weeks whose demand is known.

use std::ops::Range;
use std::rc::Rc;

use reslot_core::day::Day;
use reslot_core::demand::Demand;
use reslot_core::kind::{CostModel, Sketch};
use reslot_solve::timing::{Horizon, best_schedule};

use super::log::Log;

struct KnownWeeks<'a> {
    model: &'a dyn CostModel,
    weeks: Vec<(Range<Day>, Demand)>,
}

/// The blocks of days from `first` on that each get a layout of their own.
pub(super) fn blocks(model: &dyn CostModel, log: &Log, first: Day) -> Vec<Range<Day>> {
    let weeks =
        Day::each(first..log.scored.end).step_by(7).map(|start| (start..start + 7, log.demand(start..start + 7)));
    let known = KnownWeeks { model, weeks: weeks.collect() };
    let reslots = best_schedule(&known, Rc::new(Sketch { layout: model.floor().layout(), ..Sketch::default() }))
        .reslots
        .into_iter();
    reslots.map(|reslot| known.weeks[reslot.block.start].0.start..known.weeks[reslot.block.end - 1].0.end).collect()
}

impl Horizon for KnownWeeks<'_> {
    type Layout = Rc<Sketch>;

    fn periods(&self) -> usize {
        self.weeks.len()
    }

    fn policy(&self, from: &Rc<Sketch>, block: Range<usize>) -> Option<Rc<Sketch>> {
        let demand = Demand::sum(self.weeks[block].iter().map(|(_, demand)| demand));
        Some(Rc::new(self.model.sketch(from, &demand, self.model.floor().typical_move_s())))
    }

    fn picking_cost(&self, sketch: &Rc<Sketch>, period: usize) -> f64 {
        self.model.picking_s(&sketch.layout, &self.weeks[period].1)
    }

    fn reslot_cost(&self, _: &Rc<Sketch>, to: &Rc<Sketch>) -> f64 {
        self.model.floor().area.cost.per_plan_s + to.moving_s
    }
}
