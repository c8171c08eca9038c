//! One strategy, day by day through a log.

use std::ops::Range;

use reslot_core::config::SiteSpec;
use reslot_core::day::Day;
use reslot_core::demand::Demand;
use reslot_core::event::outgoing::Outcome;
use reslot_core::floor::{View, floor};
use reslot_core::kind::{self, CostModel, Driver};
use reslot_core::plan::Chain;
use reslot_core::site::{Input, Site};

use super::hindsight;
use super::log::Log;
use super::what_if::WhatIf;
use crate::optimiser;

pub const CADENCES: [(&str, i32); 3] = [("weekly", 7), ("monthly", 28), ("quarterly", 84)];

/// A cadence sorts by the days since its last re-slot, but by no fewer than these.
const SHORTEST_LOOK_BACK_DAYS: i32 = 28;

#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    Never,
    Every(i32),
    Reviews,
    Hindsight,
}

/// An area's plans, in a form that can be priced afterwards.
#[derive(Default, Clone, Copy)]
pub struct Plans {
    pub plans: usize,
    pub moves: usize,
    /// Staging and carrying.
    pub extra_s: f64,
}

impl Plans {
    fn add(&mut self, moves: usize, cost_s: f64, cost: &reslot_core::config::Cost) {
        self.plans += 1;
        self.moves += moves;
        self.extra_s += (cost_s - cost.per_plan_s - cost.per_move_s * moves as f64).max(0.0);
    }
}

/// All labour up to some day.
#[derive(Clone)]
pub struct Spent {
    pub picking_s: f64,
    /// For each area.
    pub plans: Vec<Plans>,
}

pub struct Run {
    /// At the close of each scored day.
    pub days: Vec<Spent>,
    pub total: Spent,
}

struct Runner<'a> {
    site: Site,
    spec: &'a SiteSpec,
    log: &'a Log,
    strategy: Strategy,
    /// For each area, the blocks of days that hindsight makes a layout for, once they are worked out.
    blocks: Vec<Option<Vec<Range<Day>>>>,
    run: Run,
}

impl Run {
    pub(super) fn new(spec: &SiteSpec, log: &Log, strategy: Strategy) -> Self {
        let areas = spec.settings.area.len();
        let run = Run { days: Vec::new(), total: Spent { picking_s: 0.0, plans: vec![Plans::default(); areas] } };
        let mut runner = Runner { site: Site::default(), spec, log, strategy, blocks: vec![None; areas], run };
        runner.site.apply(&Input::Configured(Box::new(spec.clone())));
        let mut what_if = WhatIf::scored_from(log.scored.start);
        for input in &log.inputs {
            match input {
                Input::Close { date, .. } => runner.close(*date),
                _ => what_if.apply(&mut runner.site, input),
            }
        }
        runner.run
    }
}

impl Runner<'_> {
    fn close(&mut self, date: Day) {
        let spec = self.spec;
        let areas = (0..spec.settings.area.len()).filter(|&area| kind::has_faces(&spec.settings.area[area]));
        if self.log.scored.contains(&date) {
            let picked = self.log.demand(date..date + 1);
            // A loop prices the picks in its overflow area too.
            let is_overflow =
                |area: usize| areas.clone().any(|other| self.spec.settings.overflow_of(other) == Some(area));
            for area in areas.clone().filter(|&area| !is_overflow(area)) {
                let picking_s = ask(&self.site, area, date, &picked, |model| {
                    Some(model.picking_s(&model.floor().layout(), &picked))
                });
                self.run.total.picking_s += picking_s.unwrap_or(0.0);
            }
            self.run.days.resize((date + 1 - self.log.scored.start) as usize, self.run.total.clone());
        }
        // A plan made after the last day would be paid for and never used.
        let may_plan = date + 1 < self.log.scored.end;
        self.site.apply(&Input::Close { date, review: may_plan && self.strategy == Strategy::Reviews });
        while let Some(solution) = self.site.problem().map(optimiser::solve) {
            self.site.apply(&Input::Solved(solution));
        }
        for event in self.site.take_published() {
            let Outcome::PlanProposed(plan) = event.payload else { continue };
            if let Some(area) = areas.clone().find(|&area| spec.settings.area[area].id == plan.area && plan.part == 1) {
                self.run.total.plans[area].add(plan.skus_moved, plan.cost.seconds, &self.spec.settings.area[area].cost);
            }
        }
        if may_plan && self.strategy != Strategy::Reviews {
            areas.for_each(|area| self.follow_strategy(area, date + 1));
        }
    }

    fn follow_strategy(&mut self, area: usize, day: Day) {
        let (log, rules) = (self.log, &self.spec.settings.rules);
        if !rules.allows_moves_on(day) {
            return;
        }
        let recent = |days: i32| log.demand(day - days.max(SHORTEST_LOOK_BACK_DAYS)..day);
        self.change(area, day, &recent(0), |model, _| Some(model.repair().chains));
        match self.strategy {
            Strategy::Every(days) => {
                // A re-slot that falls on a weekday without moves is made on the next that has them.
                let mut due = Day::each(day - 6..day).rev().take_while(|&day| !rules.allows_moves_on(day)).chain([day]);
                if due.any(|due| due > log.scored.start && (due - log.scored.start) % days == 0) {
                    self.change(area, day, &recent(days), |model, demand| optimised(model, demand, 0.0));
                }
            }
            Strategy::Hindsight if day >= log.scored.start => {
                let work_out =
                    || ask(&self.site, area, day, &Demand::default(), |model| Some(hindsight::blocks(model, log, day)));
                let blocks = self.blocks[area].get_or_insert_with(|| work_out().unwrap_or_default());
                if let Some(block) = blocks.iter().find(|block| block.start == day).cloned() {
                    self.change(area, day, &log.demand(block), |model, demand| {
                        optimised(model, demand, model.floor().typical_move_s())
                    });
                }
            }
            _ => {}
        }
    }

    fn change(
        &mut self,
        area: usize,
        day: Day,
        demand: &Demand,
        choose: impl FnOnce(&dyn CostModel, &Demand) -> Option<Vec<Chain>>,
    ) {
        let chains = ask(&self.site, area, day, demand, |model| choose(model, demand));
        if let Some(chains) = chains.filter(|chains| !chains.is_empty()) {
            let cost = &self.spec.settings.area[area].cost;
            self.run.total.plans[area].add(
                Chain::skus_moved(&chains),
                cost.per_plan_s + Chain::moving_s(&chains),
                cost,
            );
            self.site.assume(&chains, day);
        }
    }
}

/// Puts a question to the model of an area as it stands, with `demand` ahead of it.
fn ask<T>(
    site: &Site,
    area: usize,
    day: Day,
    demand: &Demand,
    question: impl FnOnce(&dyn CostModel) -> Option<T>,
) -> Option<T> {
    match kind::planner(floor(site.records(), area, day, View::AsItStands), demand).driver() {
        Driver::Demand(model) => question(model),
        Driver::Lists(_) => None,
    }
}

/// Every strategy has the same optimiser, so that they differ only in when they call it, and on what demand.
fn optimised(model: &dyn CostModel, demand: &Demand, per_move_s: f64) -> Option<Vec<Chain>> {
    let problem = model.problem(demand, per_move_s).ok()?;
    Some(model.verified(&problem, &optimiser::solve(&problem), demand).ok()?.chains)
}
