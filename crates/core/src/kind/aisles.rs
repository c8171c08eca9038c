//! An aisles area in a review.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use reslot_solve::aisles::{Case, Instance, Location, Problem, Sku, check, quick, settle};
use reslot_solve::geometry::Geometry;
use reslot_solve::{Answer, Broken, PlaceIndex, Placement, Relocation, Room};

use super::faces::{self, FaceModel};
use super::registration::lack_of_room;
use super::{CostModel, Driver, Offer, Planner, Registration, Repair, Sketch};
use crate::demand::Demand;
use crate::floor::{Floor, Item};
use crate::plan::{Layout, Slot};
use crate::warehouse::{Picking, StockRules};

pub static KIND: Registration = Registration {
    in_words: "an area of aisles",
    measures: &["distance_m"],
    optional_measures: &[],
    labels: &["role"],
    misfits: |_, _, _| Vec::new(),
    stock_rules: |_| StockRules { takes_new_stock: true, ..StockRules::new(Picking::OneFace) },
    geometry: |_, locations| Geometry::from_distances(locations.iter().map(|location| location.measure("distance_m"))),
    planner: |floor, horizon| Box::new(Aisles::new(floor, horizon)),
    obstacles: |records, _, plan| lack_of_room(records, plan, |_, item, place| item.may_stand_alone_at(place)),
};

struct Aisles<'a> {
    floor: Floor<'a>,
    horizon: &'a Demand,
    /// The place of each of a problem's locations, nearest first, and the way back.
    places: Vec<PlaceIndex>,
    location_of_place: Vec<Option<usize>>,
    /// For each place: the way to it, and whether it is blocked or claimed by what may not make way.
    distances_m: Vec<f64>,
    is_closed: Vec<bool>,
    /// The items that have a place of their own, and so take part in plans for a saving.
    placed_items: Vec<usize>,
    /// Further stock that takes part too. The quick policy takes its locations as free, and a repair as closed.
    remnants: Vec<usize>,
    /// Built when the quick policy is first called, since a look for repairs needs none.
    placed: OnceCell<Instance>,
}

impl<'a> Aisles<'a> {
    fn new(floor: Floor<'a>, horizon: &'a Demand) -> Self {
        let all = &floor.places.all;
        let distances_m: Vec<f64> = all.iter().map(|place| place.way_m).collect();
        let mut places: Vec<PlaceIndex> = floor.span.clone().collect();
        places.sort_by(|&a, &b| distances_m[a].total_cmp(&distances_m[b]));
        let mut location_of_place = vec![None; all.len()];
        for (location, &place) in places.iter().enumerate() {
            location_of_place[place] = Some(location);
        }
        let has_own_place = |&item: &usize| floor.items[item].place.is_some() && !floor.items[item].is_sharing;
        let placed_items = (0..floor.items.len()).filter(has_own_place).collect();
        let (mut is_closed, remnants) = (faces::closed(&floor), floor.remnants());
        remnants.iter().filter_map(|&mover| floor.mover(mover).place).for_each(|place| is_closed[place] = false);
        Self {
            floor,
            horizon,
            places,
            location_of_place,
            distances_m,
            is_closed,
            placed_items,
            remnants,
            placed: OnceCell::new(),
        }
    }

    fn walk_s(&self, place: Option<PlaceIndex>, picks: f64) -> f64 {
        place.map_or(0.0, |place| 2.0 * picks * self.distances_m[place] / self.floor.area.cost.walk_m_per_s)
    }

    fn may_stay(&self, item: &Item) -> bool {
        item.place.is_some_and(|at| !self.is_closed[at] && item.may_stand_alone_at(&self.floor.places.all[at]))
    }

    /// The rules for some items, without ids or picks. Whatever may not move for a saving is pinned,
    /// so that stock which a repair could not mend does not stop the rest from being planned.
    fn rules(&self, items: &[usize]) -> Problem {
        let location = |&at: &PlaceIndex| {
            let place = &self.floor.places.all[at];
            let (zone, max_weight_kg) = (place.zone.clone(), place.location.max_weight_kg);
            Location {
                id: String::new(),
                distance_m: self.distances_m[at],
                zone,
                max_weight_kg,
                blocked: self.is_closed[at],
            }
        };
        let sku = |&at: &usize| {
            let item = self.floor.mover(at);
            let pinned = item.is_fixed || item.is_resting || !self.may_stay(item);
            Sku { pinned, zones: item.zones.clone(), weight_kg: item.weight_kg(), ..Sku::default() }
        };
        Problem {
            locations: self.places.iter().map(location).collect(),
            skus: items.iter().map(sku).collect(),
            current: Some(Vec::new()),
            move_cost_m: 0.0,
            max_moves: self.floor.max_moves,
        }
    }

    fn instance(&self, items: &[usize], closed: &[usize]) -> Instance {
        let location = |&mover: &usize| self.location_of_place[self.floor.mover(mover).place?];
        let mut rules = self.rules(items);
        closed.iter().filter_map(location).for_each(|at| rules.locations[at].blocked = true);
        Instance::with_homes(&rules, items.iter().map(location).collect())
    }

    /// All that takes part in a plan for a saving, each with its id in the problem. No SKU's begins with a space.
    fn movers(&self) -> Vec<(usize, String)> {
        let id = |mover: usize| self.floor.mover(mover).id;
        let loose = (1..).zip(&self.remnants).map(|(number, &at)| (at, format!(" rest of {} ({number})", id(at))));
        self.placed_items.iter().map(|&item| (item, id(item).into())).chain(loose).collect()
    }

    fn placements(&self, relocations: &[Relocation]) -> Vec<Placement> {
        let targets = BTreeMap::from_iter(relocations.iter().map(|moved| (moved.item, moved.to)));
        let placement = |(mover, sku): (usize, String)| {
            let place = targets.get(&mover).copied().or(self.floor.mover(mover).place)?;
            Some(Placement { sku, location: self.floor.places.id(place).into() })
        };
        self.movers().into_iter().filter_map(placement).collect()
    }

    fn quick_layout(&self, from: &Layout, demand: &Demand, per_move_s: f64) -> Layout {
        let slots = self.placed_items.iter().map(|&item| from.0[item]);
        let picks: Vec<f64> = slots.clone().map(|slot| demand.picks(slot.0)).collect();
        let homes: Vec<Option<usize>> = slots.map(|slot| self.location_of_place[slot.1?]).collect();
        let Some(start) = homes.iter().copied().collect() else { return from.clone() };
        let move_cost_m = per_move_s * self.floor.area.cost.walk_m_per_s;
        let case =
            Case { picks: &picks, homes: &homes, move_cost_m, budget: self.floor.max_moves.unwrap_or(usize::MAX) };
        let locations = self.placed.get_or_init(|| self.instance(&self.placed_items, &[])).improve_once(
            &case,
            start,
            &|line, budget| quick::layout(line, move_cost_m, budget),
        );
        let mut layout = from.clone();
        for (&item, location) in self.placed_items.iter().zip(locations) {
            layout.0[item].1 = Some(self.places[location]);
        }
        layout
    }
}

impl Planner for Aisles<'_> {
    fn floor(&self) -> &Floor<'_> {
        &self.floor
    }

    fn repair(&self) -> Repair {
        let taking_part: Vec<usize> =
            (0..self.floor.items.len()).filter(|&at| !self.floor.items[at].is_sharing).collect();
        let items: Vec<&Item> = taking_part.iter().map(|&at| &self.floor.items[at]).collect();
        if items.iter().all(|item| self.may_stay(item)) {
            return Repair::default();
        }
        let instance = self.instance(&taking_part, &self.remnants);
        let picks: Vec<f64> = items.iter().map(|item| self.horizon.picks(item.sku)).collect();
        let mut fixed: Vec<bool> =
            items.iter().map(|item| item.is_fixed || item.is_resting && self.may_stay(item)).collect();
        let locations = loop {
            let locations = settle(&instance, &picks, &fixed, self.floor.max_moves.unwrap_or(usize::MAX));
            // What finds no place stays where it is, and then nobody else may count on that place.
            let stuck = (0..items.len()).filter(|&item| locations[item].is_none() && instance.homes[item].is_some());
            match stuck.collect::<Vec<usize>>() {
                stuck if stuck.is_empty() => break locations,
                stuck => stuck.into_iter().for_each(|item| fixed[item] = true),
            }
        };
        let (mut layout, mut notes) = (self.floor.layout(), Vec::new());
        for (at, (&item, location)) in taking_part.iter().zip(locations).enumerate() {
            layout.0[item].1 = location.map(|location| self.places[location]);
            if !location.is_some_and(|location| instance.fit.allows(at, location)) && !items[at].is_moving {
                notes.push(faces::stuck_note(&self.floor, item));
            }
        }
        faces::repair(self, &layout, self.horizon, notes)
    }

    fn driver(&self) -> Driver<'_> {
        Driver::Demand(self)
    }
}

impl CostModel for Aisles<'_> {
    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        let one_way_m =
            |&Slot(sku, place, _): &Slot| place.map_or(0.0, |place| demand.picks(sku) * self.distances_m[place]);
        2.0 * layout.0.iter().map(one_way_m).sum::<f64>() / self.floor.area.cost.walk_m_per_s
    }

    fn sketch(&self, from: &Sketch, demand: &Demand, per_move_s: f64) -> Sketch {
        faces::sketch(&self.floor, from, self.quick_layout(&from.layout, demand, per_move_s))
    }

    fn problem(&self, demand: &Demand, per_move_s: f64) -> Result<reslot_solve::Problem, Broken> {
        let (floor, (movers, ids)): (_, (Vec<usize>, Vec<String>)) = (&self.floor, self.movers().into_iter().unzip());
        let mut problem = self.rules(&movers);
        for (location, &place) in problem.locations.iter_mut().zip(&self.places) {
            location.id = floor.places.id(place).into();
        }
        for ((sku, mover), id) in problem.skus.iter_mut().zip(movers).zip(ids) {
            (sku.id, sku.picks) = (id, floor.items.get(mover).map_or([0.0; 7], |item| demand.by_weekday(item.sku)));
        }
        Ok(reslot_solve::Problem::Aisles(Problem {
            current: Some(self.placements(&[])),
            move_cost_m: per_move_s * floor.area.cost.walk_m_per_s,
            ..problem
        }))
    }

    fn verified(&self, problem: &reslot_solve::Problem, answer: &Answer, demand: &Demand) -> Result<Offer, Broken> {
        let (reslot_solve::Problem::Aisles(problem), Answer::Aisles(solution)) = (problem, answer) else {
            return Err(Broken::other_kind());
        };
        check(problem, &solution.placements)?;
        let locations = BTreeMap::from_iter(solution.placements.iter().map(|it| (&it.sku, &it.location)));
        let relocation = |(item, id): (usize, String)| {
            let (from, to) = (self.floor.mover(item).place, self.floor.places.find(locations.get(&id)?)?);
            (from != Some(to)).then_some(Relocation { item, from, to })
        };
        let wanted = Vec::from_iter(self.movers().into_iter().filter_map(relocation));
        let (offer, made) = faces::offer_of(self, &wanted, demand)?;
        if made.len() == wanted.len() && offer.layout == self.floor.layout().with(wanted) {
            return Ok(Offer { gap: solution.gap, ..offer });
        }
        check(problem, &self.placements(&made)).map(|_| offer)
    }
}

impl FaceModel for Aisles<'_> {
    fn saving_s(&self, relocations: &[Relocation], demand: &Demand) -> f64 {
        let saving_s = |moved: &Relocation| {
            let picks = self.floor.picks(moved.item, demand);
            self.walk_s(moved.from.or(Some(moved.to)), picks) - self.walk_s(Some(moved.to), picks)
        };
        relocations.iter().map(saving_s).sum()
    }

    fn free_room(&self) -> Vec<Room> {
        faces::room_for_one(&self.floor)
    }

    fn suits(&self, item: usize, place: PlaceIndex) -> bool {
        !self.is_closed[place] && self.floor.mover(item).may_stand_alone_at(&self.floor.places.all[place])
    }

    fn size(&self, _: usize, _: PlaceIndex) -> Room {
        [1.0, 0.0]
    }
}
