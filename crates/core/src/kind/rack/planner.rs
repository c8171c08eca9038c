//! A rack in a review.

use reslot_solve::rack::{Placement, check};
use reslot_solve::words::duration;
use reslot_solve::{Answer, Broken, Problem};

use super::market::Market;
use super::shelves::Rack;
use crate::day::Day;
use crate::demand::Demand;
use crate::event::Row;
use crate::event::outgoing::PlanProposed;
use crate::floor::Floor;
use crate::kind::planner::sound;
use crate::kind::{CostModel, Driver, Offer, Planner, Repair};
use crate::plan::{Chain, Layout};

impl Rack<'_> {
    fn whole_problem(&self, market: &Market) -> Result<Problem, Broken> {
        sound(Problem::Rack(self.problem_of(market, |product| self.may_change(product, market.is_repair))))
    }

    fn answered(&self, problem: &Problem, answer: &Answer, market: &Market) -> Result<Offer, Broken> {
        let (Problem::Rack(problem), Answer::Rack(solution)) = (problem, answer) else {
            return Err(Broken::other_kind());
        };
        check::check(problem, &solution.placements)?;
        let mut planogram = self.standing.clone();
        problem.skus.iter().filter_map(|sku| self.floor.find(&sku.id)).for_each(|at| planogram[at].clear());
        for Placement { sku, location, orientation, facings, caps } in &solution.placements {
            let (product, place) =
                self.floor.find(sku).zip(self.floor.places.find(location)).ok_or_else(Broken::other_kind)?;
            let row = Row { orientation: *orientation, facings: *facings, caps: *caps };
            planogram[product].push((place - self.floor.span.start, row));
            planogram[product].sort_by_key(|row| row.0);
        }
        self.lighten(&mut planogram, market, 0.0)?;
        // The optimiser takes supply for sales. Repair that now is free, and would otherwise be the next plan.
        let planogram = self.retouched_at(planogram, market, self.floor.area.cost.per_move_s);
        Ok(Offer { gap: solution.gap, ..self.offer(planogram, market)? })
    }
}

impl Planner for Rack<'_> {
    fn floor(&self) -> &Floor<'_> {
        &self.floor
    }

    fn repair(&self) -> Repair {
        let (market, mut notes) = (self.market(self.horizon, true), self.notes.clone());
        // The shelves that an open plan is changing may have the room, once it is done.
        let must_wait = self.floor.reserved[self.floor.span.clone()].contains(&true);
        match self.mended(&market, &mut notes).and_then(|planogram| self.offer(planogram, &market)) {
            Ok(offer) => Repair { chains: offer.chains, notes, stuck: None },
            Err(broken) => Repair { chains: Vec::new(), notes, stuck: (!must_wait).then_some(broken.0) },
        }
    }

    fn reset_problem(&self) -> Option<Result<Problem, Broken>> {
        Some(self.whole_problem(&self.market(self.horizon, true)))
    }

    fn reset(&self, problem: &Problem, answer: &Answer) -> Result<Vec<Chain>, Broken> {
        Ok(self.answered(problem, answer, &self.market(self.horizon, true))?.chains)
    }

    fn driver(&self) -> Driver<'_> {
        Driver::Demand(self)
    }
}

impl CostModel for Rack<'_> {
    /// The profit that is lost as the rack stands, less what a change may be believed to earn.
    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        let (market, before, after) =
            (self.market(demand, false), self.shown(&self.layout(&self.standing)), self.shown(layout));
        let lost_s: f64 = (0..before.len()).map(|at| self.gain_s(at, before[at], i64::MAX, &market)).sum();
        let changed = (0..before.len()).filter(|&at| before[at] != after[at]);
        lost_s - changed.map(|at| self.gain_s(at, before[at], after[at], &market)).sum::<f64>()
    }

    fn saved_s(&self, before: &Layout, after: &Layout, day: Day, _: &Demand) -> f64 {
        let (before, after) = (self.shown(before), self.shown(after));
        let changed = (0..before.len()).filter(|&at| before[at] != after[at]);
        changed.map(|at| self.earned_on_s(at, after[at], day) - self.earned_on_s(at, before[at], day)).sum()
    }

    fn quick_offer(&self, demand: &Demand) -> Option<Offer> {
        let market = self.market(demand, false);
        self.offer(self.retouched(&market), &market).ok().filter(|offer| !offer.chains.is_empty())
    }

    fn problem(&self, demand: &Demand, _: f64) -> Result<Problem, Broken> {
        self.whole_problem(&self.market(demand, false))
    }

    fn verified(&self, problem: &Problem, answer: &Answer, demand: &Demand) -> Result<Offer, Broken> {
        self.answered(problem, answer, &self.market(demand, false))
    }

    fn reason(&self, plan: &PlanProposed) -> Option<String> {
        let (cost, profit, time) = (plan.cost.money?, plan.saving.money?, duration(plan.cost.seconds));
        Some(format!(
            "Resetting {} SKUs takes {time}, which costs {cost:.2}, and should earn {profit:.2} more within {} days.",
            plan.skus_moved, plan.horizon_days
        ))
    }
}
