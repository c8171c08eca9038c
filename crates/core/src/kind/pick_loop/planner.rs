//! A pick loop in a review.

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::pick_loop::{check, check_except_balance};
use reslot_solve::{Answer, Broken, PlaceIndex, Placement, Problem, Relocation, Room};

use super::area::PickLoop;
use super::{quick, repair};
use crate::demand::Demand;
use crate::floor::Floor;
use crate::kind::faces::{self, FaceModel};
use crate::kind::{CostModel, Driver, Offer, Planner, Repair, Sketch};
use crate::plan::Layout;

impl Planner for PickLoop<'_> {
    fn floor(&self) -> &Floor<'_> {
        &self.floor
    }

    fn repair(&self) -> Repair {
        let (layout, notes) = repair::repair(self, self.horizon);
        faces::repair(self, &layout, self.horizon, notes)
    }

    fn driver(&self) -> Driver<'_> {
        Driver::Demand(self)
    }
}

impl CostModel for PickLoop<'_> {
    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        self.labour_s(layout, demand)
    }

    fn sketch(&self, from: &Sketch, demand: &Demand, per_move_s: f64) -> Sketch {
        let layout = quick::layout(self, &from.layout, demand, per_move_s).unwrap_or_else(|_| from.layout.clone());
        faces::sketch(&self.floor, from, layout)
    }

    /// A layout must be balanced on every weekday, also if it is soon replaced.
    fn shortest_block_days(&self) -> i32 {
        7
    }

    fn problem(&self, demand: &Demand, per_move_s: f64) -> Result<Problem, Broken> {
        Ok(Problem::PickLoop(self.loop_problem(demand, per_move_s)))
    }

    fn verified(&self, problem: &Problem, answer: &Answer, demand: &Demand) -> Result<Offer, Broken> {
        let (Problem::PickLoop(problem), Answer::PickLoop(solution)) = (problem, answer) else {
            return Err(Broken::other_kind());
        };
        let Some(report) = &solution.report else {
            return Err(Broken("the optimiser gave no answer for a pick loop".into()));
        };
        let (placements, shortfall) = match (&report.nearest, &solution.cause) {
            (Some(nearest), cause) => {
                (check_except_balance(problem, &nearest.placements).map(|_| &nearest.placements)?, cause.clone())
            }
            (None, Some(cause)) => return Err(Broken(cause.clone())),
            (None, None) => (check(problem, &solution.placements).map(|_| &solution.placements)?, None),
        };
        let real: Vec<Placement> =
            placements.iter().filter(|placement| !placement.sku.starts_with(' ')).cloned().collect();
        let mut layout = faces::layout_with(&self.floor, &real)?;
        let stays: BTreeSet<&str> = real.iter().map(|placement| placement.sku.as_str()).collect();
        let weeks: BTreeMap<&str, f64> =
            problem.skus.iter().map(|sku| (sku.id.as_str(), sku.picks.iter().sum())).collect();
        let items = &self.floor.items;
        let leaves = |&item: &usize| self.shelves.at(items[item].place).is_some() && !stays.contains(items[item].id);
        let picks = |item: usize| weeks.get(items[item].id).copied().unwrap_or(0.0);
        self.send_out(&mut layout, (0..items.len()).filter(leaves).collect(), picks)?;
        // Under a price for moves, only the net figures say how good the layout is.
        let net = report.net_objective.zip(report.net_bound).filter(|&(_, bound)| bound > 0.0);
        let gap = net.map(|(objective, bound)| (bound - objective) / bound);
        let offer = Offer { shortfall, ..faces::offer(self, &layout, demand)? };
        if offer.layout == layout {
            return Ok(Offer { gap, ..offer });
        }
        check_except_balance(problem, &self.placements(&offer.layout)).map(|_| offer)
    }

    /// The optimiser puts balance before any saving, and in a small loop that can cost more than it
    /// gains. The quick layout will then do, if it is no further from balance than the present one.
    fn second_best(&self, problem: &Problem, quick: &Layout, demand: &Demand) -> Option<Offer> {
        let Problem::PickLoop(problem) = problem else { return None };
        let imbalance =
            |layout: &Layout| check_except_balance(problem, &self.placements(layout)).map(|checked| checked.imbalance);
        let shortfall = match imbalance(quick).ok()? {
            None => None,
            Some(left) if left.excess() <= imbalance(&self.floor.layout()).ok()??.excess() + 1e-9 => {
                Some(format!("no balanced layout was found that pays; in this one {left}"))
            }
            Some(_) => return None,
        };
        Some(Offer { shortfall, ..faces::offer(self, quick, demand).ok()? })
    }
}

impl FaceModel for PickLoop<'_> {
    fn saving_s(&self, relocations: &[Relocation], demand: &Demand) -> f64 {
        // Stock that had no place had no cost either, so its arrival is neither a saving nor a loss.
        let arrivals = relocations.iter().copied().filter(|moved| moved.from.is_none());
        let before = self.floor.layout().with(arrivals);
        self.labour_s(&before, demand) - self.labour_s(&before.with(relocations.iter().copied()), demand)
    }

    fn free_room(&self) -> Vec<Room> {
        let mut room = faces::room_for_one(&self.floor);
        for (shelf, left) in self.shelves.all.iter().zip(self.shelves.room_left(&self.floor.layout())) {
            room[shelf.place] = left;
        }
        room
    }

    fn size(&self, item: usize, place: PlaceIndex) -> Room {
        if self.shelves.at(Some(place)).is_some() { self.shelves.goods[item].size } else { [1.0, 0.0] }
    }

    fn suits(&self, item: usize, place: PlaceIndex) -> bool {
        let may_stand_outside =
            || !self.floor.blocked[place] && self.floor.items[item].may_stand_alone_at(&self.floor.places.all[place]);
        self.shelves
            .at(Some(place))
            .map_or_else(may_stand_outside, |shelf| self.shelves.suits(&self.floor, item, shelf))
    }

    /// Balance and the order of ranks only hold once all moves between stations are made.
    fn is_tied(&self, relocation: &Relocation) -> bool {
        let station = |place: Option<PlaceIndex>| self.shelves.at(place).map(|shelf| self.shelves.all[shelf].station);
        relocation.from.is_some() && station(relocation.from) != station(Some(relocation.to))
    }
}
