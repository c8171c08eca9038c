//! A scattered store in a review.

use reslot_solve::scattered::{check, default_steps, solve};
use reslot_solve::{Answer, Broken, Effort, Problem};

use super::tours::Scattered;
use crate::day::Day;
use crate::demand::Demand;
use crate::floor::Floor;
use crate::kind::planner::sound;
use crate::kind::rehousing::rehouse;
use crate::kind::{CostModel, Driver, Offer, Planner, Repair};
use crate::plan::Layout;

const FEWEST_BASKETS: usize = 30;
/// The quick policy's part of the optimiser's steps.
const QUICK_DIVISOR: u64 = 25;
/// Of one day, to see what a plan has saved.
const BASKETS_SCORED: usize = 500;

impl Planner for Scattered<'_> {
    fn floor(&self) -> &Floor<'_> {
        &self.floor
    }

    fn repair(&self) -> Repair {
        let (floor, all) = (&self.floor, &self.floor.places.all);
        let leaving = |item: usize| {
            floor
                .stock_of(item)
                .iter()
                .filter(|stock| floor.must_leave(stock) && (stock.quantity > 0.0 || !floor.reserved[stock.place]))
                .map(|&stock| (stock, stock.quantity))
                .collect()
        };
        // The fewest moves come first, and then the nearest place.
        rehouse(floor, leaving, |units, place, units_over| {
            let from = units.stock.map_or(self.geometry.depot, |stock| all[stock.place].spot);
            1e6 * units_over as f64 + self.geometry.distance_m(from, all[place].spot)
        })
    }

    fn driver(&self) -> Driver<'_> {
        Driver::Demand(self)
    }
}

impl CostModel for Scattered<'_> {
    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        let standing_m = &self.sample().standing_m;
        self.seconds_per_m(demand)
            * (standing_m.iter().sum::<f64>() / standing_m.len().max(1) as f64 - self.gain_m(layout))
    }

    fn saved_s(&self, before: &Layout, after: &Layout, day: Day, _: &Demand) -> f64 {
        let ((baskets, orders), before, after) =
            (self.baskets(day..day + 1, BASKETS_SCORED), self.spots(before), self.spots(after));
        let saved_m: f64 =
            baskets.iter().map(|(basket, _)| self.tour_m(&before, basket) - self.tour_m(&after, basket)).sum();
        saved_m * orders as f64 / baskets.len().max(1) as f64 / self.floor.area.cost.walk_m_per_s
    }

    fn lack_of_evidence(&self) -> Option<String> {
        let (fitted, held_out) = (self.sample().fitted.len(), self.sample().held_out.len());
        (fitted.min(held_out) < FEWEST_BASKETS).then(|| {
            format!(
                "A layout needs {FEWEST_BASKETS} orders to shape it and as many to judge it, and there are {fitted} \
                 and {held_out}. Daily totals do not tell which SKUs are ordered together."
            )
        })
    }

    fn prices_chains_alone(&self) -> bool {
        false
    }

    /// One search, for the whole horizon, serves every block of days. They differ in the chains that pay.
    fn quick_offer(&self, demand: &Demand) -> Option<Offer> {
        let placements = self.quick.get_or_init(|| {
            let problem = self.reslot_problem(self.horizon, self.floor.typical_move_s());
            let effort = Effort::counted(default_steps(&problem) / QUICK_DIVISOR);
            if problem.faults().or(()).is_ok() { solve(&problem, &effort).placements } else { Vec::new() }
        });
        self.offer(placements, demand).ok().filter(|offer| !offer.chains.is_empty())
    }

    fn problem(&self, demand: &Demand, per_move_s: f64) -> Result<Problem, Broken> {
        sound(Problem::Scattered(self.reslot_problem(demand, per_move_s)))
    }

    fn verified(&self, problem: &Problem, answer: &Answer, demand: &Demand) -> Result<Offer, Broken> {
        let (Problem::Scattered(problem), Answer::Scattered(solution)) = (problem, answer) else {
            return Err(Broken::other_kind());
        };
        check::check(problem, &solution.placements)?;
        Ok(Offer { gap: solution.gap, ..self.offer(&solution.placements, demand)? })
    }
}
