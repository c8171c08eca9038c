//! A pick loop in a review, together with the aisles that hold what the loop leaves out.

mod imbalance;
mod labour;
mod problem;
mod quick;
mod ranks;
mod repair;
mod shelves;

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::pick_loop::{check, check_except_balance};

use self::shelves::Shelves;
use crate::area::{
    self, Broken, Floor, Item, Layout, Model, PlaceIndex, Placement, Relocation, Repair, Room, Verified,
};
use crate::config;
use crate::demand::Demand;

pub struct PickLoop<'a> {
    floor: Floor<'a>,
    settings: config::PickLoop,
    shelves: Shelves,
    /// For each place: the way to it, and the seconds that a pick there takes beyond its handling.
    distances_m: Vec<f64>,
    pick_times_s: Vec<f64>,
    /// The overflow area's locations that are neither blocked nor claimed, nearest first.
    overflow: Vec<PlaceIndex>,
    /// For each item, whether the overflow area could take it.
    may_leave: Vec<bool>,
}

impl<'a> PickLoop<'a> {
    pub fn new(floor: Floor<'a>) -> Self {
        let settings = floor.area.pick_loop.clone().unwrap_or_default();
        let (distances_m, pick_times_s): (Vec<f64>, Vec<f64>) =
            floor.places.all.iter().map(|place| labour::way_and_time(place, &floor, &settings)).unzip();
        let is_closed = floor.closed();
        let is_open =
            |&place: &PlaceIndex| Some(floor.places.all[place].area) == floor.overflow_index && !is_closed[place];
        let mut overflow: Vec<PlaceIndex> = (0..is_closed.len()).filter(is_open).collect();
        overflow.sort_by(|&a, &b| distances_m[a].total_cmp(&distances_m[b]));
        let shelves = Shelves::new(&floor, &settings);
        let mut area = Self { shelves, floor, settings, distances_m, pick_times_s, overflow, may_leave: Vec::new() };
        let free = area.free_overflow(&area.floor.layout());
        let may_leave = |item: &Item| {
            // It may count on a location that another SKU vacates only if any location would do.
            let suits = |&place: &PlaceIndex| item.may_stand_alone_at(&area.floor.places.all[place]);
            item.zones.is_none() && item.weight_kg().is_none()
                || free.iter().any(suits)
                || area.overflow.iter().all(suits)
        };
        area.may_leave = area.floor.items.iter().map(may_leave).collect();
        area
    }

    /// The overflow locations that nothing stands in under `layout`, nearest first.
    fn free_overflow(&self, layout: &Layout) -> Vec<PlaceIndex> {
        let mut is_taken = vec![false; self.distances_m.len()];
        for place in layout.0.iter().filter_map(|slot| slot.1) {
            is_taken[place] = true;
        }
        self.overflow.iter().copied().filter(|&place| !is_taken[place]).collect()
    }

    /// Finds the items that leave the loop a place in the overflow area. Those with least choice go first.
    fn send_out(
        &self,
        layout: &mut Layout,
        mut leaving: Vec<usize>,
        picks: impl Fn(usize) -> f64,
    ) -> Result<(), Broken> {
        let (items, mut free) = (&self.floor.items, self.free_overflow(layout));
        let choices = |item: usize| items[item].zones.as_ref().map_or(usize::MAX, Vec::len);
        let is_fussy =
            |item: usize| free.iter().any(|&place| !items[item].may_stand_alone_at(&self.floor.places.all[place]));
        leaving.sort_by(|&a, &b| picks(b).total_cmp(&picks(a)));
        leaving.sort_by_cached_key(|&item| (choices(item), items[item].weight_kg().is_none() || !is_fussy(item)));
        for item in leaving {
            let at = free.iter().position(|&place| items[item].may_stand_alone_at(&self.floor.places.all[place]));
            let at = at.ok_or_else(|| {
                Broken(format!("{:?} has no free location for SKU {:?}", self.settings.overflow, items[item].id))
            })?;
            layout.0[item].1 = Some(free.remove(at));
        }
        Ok(())
    }
}

impl Model for PickLoop<'_> {
    fn floor(&self) -> &Floor<'_> {
        &self.floor
    }

    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        self.labour_s(layout, demand)
    }

    fn saving_s(&self, relocations: &[Relocation], demand: &Demand) -> f64 {
        // Stock that had no place had no cost either, so its arrival is neither a saving nor a loss.
        let arrivals = relocations.iter().copied().filter(|moved| moved.from.is_none());
        let before = self.floor.layout().with(arrivals);
        self.labour_s(&before, demand) - self.labour_s(&before.with(relocations.iter().copied()), demand)
    }

    fn quick_layout(&self, from: &Layout, demand: &Demand, per_move_s: f64) -> Layout {
        quick::layout(self, from, demand, per_move_s).unwrap_or_else(|_| from.clone())
    }

    /// A layout must be balanced on every weekday, also if it is soon replaced.
    fn shortest_block_days(&self) -> i32 {
        7
    }

    fn problem(&self, demand: &Demand, per_move_s: f64) -> area::Problem {
        area::Problem::PickLoop(self.loop_problem(demand, per_move_s))
    }

    fn verified(&self, problem: &area::Problem, answer: &area::Answer) -> Result<Verified, Broken> {
        let (area::Problem::PickLoop(problem), area::Answer::PickLoop(solution)) = (problem, answer) else {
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
        let mut layout = self.floor.layout_with(&real)?;
        let stays: BTreeSet<&str> = real.iter().map(|placement| placement.sku.as_str()).collect();
        let weeks: BTreeMap<&str, f64> =
            problem.skus.iter().map(|sku| (sku.id.as_str(), sku.picks.iter().sum())).collect();
        let items = &self.floor.items;
        let leaves = |&item: &usize| self.shelves.at(items[item].place).is_some() && !stays.contains(items[item].id);
        let picks = |item: usize| weeks.get(items[item].id).copied().unwrap_or(0.0);
        self.send_out(&mut layout, (0..items.len()).filter(leaves).collect(), picks)?;
        // Under a price for moves, only the net figures say how good the layout is.
        let net = report.net_objective.zip(report.net_bound).filter(|&(_, bound)| bound > 0.0);
        Ok(Verified { layout, gap: net.map(|(objective, bound)| (bound - objective) / bound), shortfall })
    }

    /// The optimiser puts balance before any saving, and in a small loop that can cost more than it
    /// gains. The quick layout will then do, if it is no further from balance than the present one.
    fn second_best(&self, problem: &area::Problem, quick: &Layout) -> Option<Verified> {
        let area::Problem::PickLoop(problem) = problem else { return None };
        let imbalance =
            |layout: &Layout| check_except_balance(problem, &self.placements(layout)).map(|checked| checked.imbalance);
        let shortfall = match imbalance(quick).ok()? {
            None => None,
            Some(left) if left.excess() <= imbalance(&self.floor.layout()).ok()??.excess() + 1e-9 => {
                Some(format!("no balanced layout was found that pays; in this one {left}"))
            }
            Some(_) => return None,
        };
        Some(Verified { layout: quick.clone(), gap: None, shortfall })
    }

    fn needs_repair(&self) -> bool {
        !repair::displaced(self).is_empty()
    }

    fn repair(&self, demand: &Demand) -> Repair {
        repair::repair(self, demand)
    }

    fn free_room(&self) -> Vec<Room> {
        let mut room = vec![[1.0, 0.0]; self.distances_m.len()];
        let outside = self.floor.items.iter().chain(&self.floor.claims).filter_map(|item| item.place);
        outside.for_each(|place| room[place][0] -= 1.0);
        for (shelf, left) in self.shelves.all.iter().zip(self.shelves.room_left(&self.floor.layout())) {
            room[shelf.place] = left;
        }
        room
    }

    fn size(&self, item: usize, place: PlaceIndex) -> Room {
        if self.shelves.at(Some(place)).is_some() { self.shelves.goods[item].size } else { [1.0, 0.0] }
    }

    /// Balance and the order of ranks only hold once all moves between stations are made.
    fn is_tied(&self, relocation: &Relocation) -> bool {
        let station = |place: Option<PlaceIndex>| self.shelves.at(place).map(|shelf| self.shelves.all[shelf].station);
        relocation.from.is_some() && station(relocation.from) != station(Some(relocation.to))
    }

    fn distance_m(&self, place: PlaceIndex) -> f64 {
        self.distances_m[place]
    }
}
