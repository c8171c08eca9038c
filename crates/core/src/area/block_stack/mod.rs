//! A block store as it stands. A top belongs to the later of its two stacks, as whatever that has beyond its ground.

mod housekeeping;
mod put_away;
mod retrieval;

use std::collections::BTreeMap;

pub use housekeeping::Housekeeping;
use reslot_solve::block_stack::problem::{Capacity, Location, Neighbours, Problem};

use crate::area::PlaceIndex;
use crate::area::lots::{Lot, Mending, Storage, rehouse};

pub struct BlockStore<'a> {
    pub storage: Storage<'a>,
    /// The usual items that fit over each pair of neighbours, the lower place first.
    tops: BTreeMap<[PlaceIndex; 2], f64>,
    /// For each of the site's places.
    neighbours: Vec<Vec<PlaceIndex>>,
}

impl<'a> BlockStore<'a> {
    pub fn new(storage: Storage<'a>) -> Self {
        let (mut tops, mut neighbours) = (BTreeMap::new(), vec![Vec::new(); storage.span.end]);
        for place in storage.span.clone() {
            let location = &storage.places.all[place].location;
            let Some(other) = location.label("next_to").and_then(|id| storage.places.find(id)) else { continue };
            let smaller = location.measure("capacity").min(storage.measure(other, "capacity"));
            let top = location.measures.get("top").copied().unwrap_or(smaller);
            let known = tops.entry([place.min(other), place.max(other)]).or_insert(top);
            *known = top.min(*known);
        }
        for &[a, b] in tops.keys() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Self { storage, tops, neighbours }
    }

    fn top(&self, a: PlaceIndex, b: PlaceIndex) -> f64 {
        self.tops.get(&[a.min(b), a.max(b)]).copied().unwrap_or(0.0)
    }

    fn ground(&self, goods: usize, place: PlaceIndex) -> f64 {
        self.storage.goods[goods].item.scaled(self.storage.measure(place, "capacity")) as f64
    }

    /// The items of a lot that lie on the top level, and the other stack beneath them.
    pub fn top_of(&self, lot: &Lot) -> Option<(f64, PlaceIndex)> {
        let items = lot.quantity - self.ground(lot.goods, lot.place);
        let own = self.storage.lots_of(lot.goods).iter();
        let mut touching = own.filter(|other| items > 0.0 && self.neighbours[lot.place].contains(&other.place));
        let before = touching.clone().rfind(|other| (other.state.age, other.place) < (lot.state.age, lot.place));
        Some((items, before.or_else(|| touching.next())?.place))
    }

    /// Tops come off before the stacks that must be cleared: lots that have one go first, and of those the newest.
    pub fn repair(&self) -> Mending {
        let storage = &self.storage;
        let leaving = |goods: usize| {
            let lots = storage.lots_of(goods);
            let is_cleared = |place| lots.iter().any(|lot| lot.place == place && storage.must_leave(lot));
            let leaving = |lot: &Lot| match storage.must_leave(lot) {
                true => Some((*lot, lot.quantity)),
                false => self.top_of(lot).filter(|&(_, over)| is_cleared(over)).map(|(items, _)| (*lot, items)),
            };
            let has_any = lots.iter().any(|lot| storage.must_leave(lot));
            let mut leaving: Vec<(Lot, f64)> = lots.iter().rev().filter(|_| has_any).filter_map(leaving).collect();
            leaving.sort_by_key(|(lot, _)| self.top_of(lot).is_none());
            leaving
        };
        let is_vacant = storage.vacancies();
        rehouse(storage, leaving, |_, place, items_over| 1e6 * items_over as f64 + self.room_of(place, &is_vacant))
    }

    /// The room that filling an empty stack costs: its own, and that over it and its empty neighbours.
    fn room_of(&self, place: PlaceIndex, is_vacant: &[bool]) -> f64 {
        let tops =
            self.neighbours[place].iter().filter(|&&other| is_vacant[other]).map(|&other| self.top(place, other));
        self.storage.measure(place, "capacity") + tops.sum::<f64>()
    }

    /// Some stacks, without a list.
    fn problem_of(
        &self,
        is_listed: &[bool],
        ground: impl Fn(PlaceIndex) -> Capacity,
        top: impl Fn([PlaceIndex; 2]) -> Capacity,
    ) -> Problem {
        let places = self.storage.places;
        let location = |place: PlaceIndex| Location {
            id: places.id(place).into(),
            department: places.all[place].location.label("department").unwrap_or_default().to_lowercase(),
            capacity: ground(place),
            holds: None,
        };
        let pair =
            |&pair: &[PlaceIndex; 2]| Neighbours { between: pair.map(|at| places.id(at).into()), top: top(pair) };
        Problem {
            locations: self.storage.span.clone().filter(|&place| is_listed[place]).map(location).collect(),
            neighbours: self.tops.keys().filter(|pair| pair.iter().all(|&place| is_listed[place])).map(pair).collect(),
            ..Problem::default()
        }
    }
}
