//! An aisles area in a review.

use super::check::check;
use super::instance::{Case, Instance};
use super::problem::{Location, Problem, Sku};
use super::quick;
use super::settle::settle;
use crate::area::{self, Broken, Floor, Layout, Model, PlaceIndex, Relocation, Repair, Room, Slot, Solution, Verified};
use crate::demand::Demand;

pub struct Aisles<'a> {
    floor: Floor<'a>,
    /// The place of each of the problem's locations, nearest first, and the way back.
    places: Vec<PlaceIndex>,
    location_of_place: Vec<Option<usize>>,
    /// The items that have a place: the SKUs of `placed`.
    placed_items: Vec<usize>,
    /// Without picks. Whatever may not move for a saving is pinned.
    placed: Problem,
    instance: Instance,
}

impl<'a> Aisles<'a> {
    pub fn new(floor: Floor<'a>) -> Self {
        let own = floor.places.all.iter().enumerate().filter(|(_, place)| place.area == floor.area_index);
        let mut by_distance: Vec<(f64, PlaceIndex)> =
            own.map(|(at, place)| (place.location.measure("distance_m"), at)).collect();
        by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
        let places: Vec<PlaceIndex> = by_distance.into_iter().map(|(_, place)| place).collect();
        let mut location_of_place = vec![None; floor.places.all.len()];
        for (location, &place) in places.iter().enumerate() {
            location_of_place[place] = Some(location);
        }
        let placed_items: Vec<usize> =
            (0..floor.items.len()).filter(|&item| floor.items[item].place.is_some()).collect();
        let mut placed = problem_of(&floor, &places, &placed_items);
        let mut instance = Instance::new(&placed);
        for (sku, &item) in placed_items.iter().enumerate() {
            // Stock that a repair could not mend must not stop the rest from being planned.
            let is_misplaced = instance.homes[sku].is_some_and(|home| !instance.fit.allows(sku, home));
            instance.pinned[sku] |= floor.items[item].is_resting || is_misplaced;
            placed.skus[sku].pinned = instance.pinned[sku];
        }
        Self { floor, places, location_of_place, placed_items, placed, instance }
    }

    fn walk_s(&self, place: Option<PlaceIndex>, picks: f64) -> f64 {
        place.map_or(0.0, |place| 2.0 * picks * self.distance_m(place) / self.floor.area.cost.walk_m_per_s)
    }
}

fn problem_of(floor: &Floor, places: &[PlaceIndex], items: &[usize]) -> Problem {
    let mut is_closed = floor.blocked.clone();
    for place in floor.claims.iter().filter_map(|claim| claim.place) {
        is_closed[place] = true;
    }
    let location = |&at: &PlaceIndex| {
        let place = &floor.places.all[at];
        Location {
            id: place.location.id.clone(),
            distance_m: place.location.measure("distance_m"),
            zone: place.zone.clone(),
            max_weight_kg: place.location.max_weight_kg,
            blocked: is_closed[at],
        }
    };
    let sku = |&at: &usize| {
        let item = &floor.items[at];
        Sku {
            id: item.id.into(),
            picks: [0.0; 7],
            pinned: item.is_fixed,
            zones: item.zones.clone(),
            weight_kg: item.weight_kg(),
        }
    };
    Problem {
        locations: places.iter().map(location).collect(),
        skus: items.iter().map(sku).collect(),
        current: Some(items.iter().filter_map(|&item| Some(floor.placement(item, floor.items[item].place?))).collect()),
        move_cost_m: 0.0,
        max_moves: floor.max_moves,
    }
}

impl Model for Aisles<'_> {
    fn floor(&self) -> &Floor<'_> {
        &self.floor
    }

    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        layout.0.iter().map(|&Slot(sku, place)| self.walk_s(place, demand.picks(sku))).sum()
    }

    fn saving_s(&self, relocations: &[Relocation], demand: &Demand) -> f64 {
        let saving_s = |moved: &Relocation| {
            let picks = demand.picks(self.floor.items[moved.item].sku);
            self.walk_s(moved.from.or(Some(moved.to)), picks) - self.walk_s(Some(moved.to), picks)
        };
        relocations.iter().map(saving_s).sum()
    }

    fn quick_layout(&self, from: &Layout, demand: &Demand, per_move_s: f64) -> Layout {
        let slots = self.placed_items.iter().map(|&item| from.0[item]);
        let picks: Vec<f64> = slots.clone().map(|slot| demand.picks(slot.0)).collect();
        let homes: Vec<Option<usize>> = slots.map(|slot| self.location_of_place[slot.1?]).collect();
        let Some(start) = homes.iter().copied().collect() else { return from.clone() };
        let move_cost_m = per_move_s * self.floor.area.cost.walk_m_per_s;
        let case =
            Case { picks: &picks, homes: &homes, move_cost_m, budget: self.floor.max_moves.unwrap_or(usize::MAX) };
        let locations =
            self.instance.improve_once(&case, start, &|line, budget| quick::layout(line, move_cost_m, budget));
        let mut layout = from.clone();
        for (&item, location) in self.placed_items.iter().zip(locations) {
            layout.0[item].1 = Some(self.places[location]);
        }
        layout
    }

    fn problem(&self, demand: &Demand, per_move_s: f64) -> area::Problem {
        let mut problem =
            Problem { move_cost_m: per_move_s * self.floor.area.cost.walk_m_per_s, ..self.placed.clone() };
        for (sku, &item) in problem.skus.iter_mut().zip(&self.placed_items) {
            sku.picks = demand.by_weekday(self.floor.items[item].sku);
        }
        area::Problem::Aisles(problem)
    }

    fn verified(&self, _: &area::Problem, solution: &Solution) -> Result<Verified, Broken> {
        check(&self.placed, &solution.placements)?;
        Ok(Verified { layout: self.floor.layout_with(&solution.placements)?, gap: solution.gap, shortfall: None })
    }

    fn needs_repair(&self) -> bool {
        let is_misplaced =
            |(sku, home): (usize, &Option<usize>)| home.is_some_and(|home| !self.instance.fit.allows(sku, home));
        self.placed_items.len() < self.floor.items.len() || self.instance.homes.iter().enumerate().any(is_misplaced)
    }

    fn repair(&self, demand: &Demand) -> Repair {
        let mut repair = Repair { layout: self.floor.layout(), notes: Vec::new() };
        if !self.needs_repair() {
            return repair;
        }
        let items = &self.floor.items;
        let instance = Instance::new(&problem_of(&self.floor, &self.places, &(0..items.len()).collect::<Vec<usize>>()));
        let picks: Vec<f64> = items.iter().map(|item| demand.picks(item.sku)).collect();
        let may_stay = |item: usize| instance.homes[item].is_some_and(|home| instance.fit.allows(item, home));
        let mut fixed: Vec<bool> =
            (0..items.len()).map(|at| items[at].is_fixed || items[at].is_resting && may_stay(at)).collect();
        let locations = loop {
            let locations = settle(&instance, &picks, &fixed, self.floor.max_moves.unwrap_or(usize::MAX));
            // What finds no place stays where it is, and then nobody else may count on that place.
            let stuck = (0..items.len()).filter(|&item| locations[item].is_none() && instance.homes[item].is_some());
            match stuck.collect::<Vec<usize>>() {
                stuck if stuck.is_empty() => break locations,
                stuck => stuck.into_iter().for_each(|item| fixed[item] = true),
            }
        };
        for (at, (item, location)) in items.iter().zip(locations).enumerate() {
            repair.layout.0[at].1 = location.map(|location| self.places[location]);
            if !location.is_some_and(|location| instance.fit.allows(at, location)) && !item.is_moving {
                repair.notes.push(self.floor.stuck_note(at));
            }
        }
        repair
    }

    fn free_room(&self) -> Vec<Room> {
        let mut room = vec![[1.0, 0.0]; self.floor.places.all.len()];
        for place in self.floor.items.iter().chain(&self.floor.claims).filter_map(|item| item.place) {
            room[place][0] -= 1.0;
        }
        room
    }

    fn size(&self, _: usize, _: PlaceIndex) -> Room {
        [1.0, 0.0]
    }

    fn distance_m(&self, place: PlaceIndex) -> f64 {
        self.location_of_place.get(place).copied().flatten().map_or(0.0, |location| self.instance.distances_m[location])
    }
}
