//! A block store as it stands. A top belongs to the later of its two stacks, as whatever that has beyond its ground.

use std::collections::BTreeMap;

use reslot_solve::PlaceIndex;
use reslot_solve::block_stack::problem::{Capacity, Location, Neighbours, Problem};

use crate::floor::{Floor, Stock};
use crate::kind::Repair;
use crate::kind::rehousing::rehouse;

pub struct BlockStore<'a> {
    pub floor: Floor<'a>,
    /// The usual items that fit over each pair of neighbours, the lower place first.
    tops: BTreeMap<[PlaceIndex; 2], f64>,
    /// For each of the site's places.
    pub neighbours: Vec<Vec<PlaceIndex>>,
}

impl<'a> BlockStore<'a> {
    pub fn new(floor: Floor<'a>) -> Self {
        let (mut tops, mut neighbours) = (BTreeMap::new(), vec![Vec::new(); floor.span.end]);
        for place in floor.span.clone() {
            let location = &floor.places.all[place].location;
            let Some(other) = location.label("next_to").and_then(|id| floor.places.find(id)) else { continue };
            let smaller = location.measure("capacity").min(floor.measure(other, "capacity"));
            let top = location.measures.get("top").copied().unwrap_or(smaller);
            let known = tops.entry([place.min(other), place.max(other)]).or_insert(top);
            *known = top.min(*known);
        }
        for &[a, b] in tops.keys() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Self { floor, tops, neighbours }
    }

    pub fn top(&self, a: PlaceIndex, b: PlaceIndex) -> f64 {
        self.tops.get(&[a.min(b), a.max(b)]).copied().unwrap_or(0.0)
    }

    pub fn ground(&self, item: usize, place: PlaceIndex) -> f64 {
        self.floor.items[item].scaled(self.floor.measure(place, "capacity")) as f64
    }

    /// The items of a stack that lie on the top level, and the other stack beneath them.
    pub fn top_of(&self, stack: &Stock) -> Option<(f64, PlaceIndex)> {
        let items = stack.quantity - self.ground(stack.item, stack.place);
        let own = self.floor.stock_of(stack.item).iter();
        let mut touching = own.filter(|other| items > 0.0 && self.neighbours[stack.place].contains(&other.place));
        let before =
            touching.clone().rfind(|other| (other.arrangement.age, other.place) < (stack.arrangement.age, stack.place));
        Some((items, before.or_else(|| touching.next())?.place))
    }

    /// Tops come off before the stacks that must be cleared: stacks that have one go first, and of those the newest.
    pub fn clear_stacks(&self) -> Repair {
        let floor = &self.floor;
        let leaving = |item: usize| {
            let stacks = floor.stock_of(item);
            let is_cleared = |place| stacks.iter().any(|stack| stack.place == place && floor.must_leave(stack));
            let leaving = |stack: &Stock| match floor.must_leave(stack) {
                true => Some((*stack, stack.quantity)),
                false => self.top_of(stack).filter(|&(_, over)| is_cleared(over)).map(|(items, _)| (*stack, items)),
            };
            let has_any = stacks.iter().any(|stack| floor.must_leave(stack));
            let mut leaving: Vec<(Stock, f64)> = stacks.iter().rev().filter(|_| has_any).filter_map(leaving).collect();
            leaving.sort_by_key(|(stack, _)| self.top_of(stack).is_none());
            leaving
        };
        let is_vacant = floor.vacancies();
        rehouse(floor, leaving, |_, place, items_over| 1e6 * items_over as f64 + self.room_of(place, &is_vacant))
    }

    /// The room that filling an empty stack costs: its own, and that over it and its empty neighbours.
    pub fn room_of(&self, place: PlaceIndex, is_vacant: &[bool]) -> f64 {
        let tops =
            self.neighbours[place].iter().filter(|&&other| is_vacant[other]).map(|&other| self.top(place, other));
        self.floor.measure(place, "capacity") + tops.sum::<f64>()
    }

    /// Some stacks, without a list.
    pub fn problem_of(
        &self,
        is_listed: &[bool],
        ground: impl Fn(PlaceIndex) -> Capacity,
        top: impl Fn([PlaceIndex; 2]) -> Capacity,
    ) -> Problem {
        let places = self.floor.places;
        let location = |place: PlaceIndex| Location {
            id: places.id(place).into(),
            department: places.all[place].location.label("department").unwrap_or_default().to_lowercase(),
            capacity: ground(place),
            holds: None,
        };
        let pair =
            |&pair: &[PlaceIndex; 2]| Neighbours { between: pair.map(|at| places.id(at).into()), top: top(pair) };
        Problem {
            locations: self.floor.span.clone().filter(|&place| is_listed[place]).map(location).collect(),
            neighbours: self.tops.keys().filter(|pair| pair.iter().all(|&place| is_listed[place])).map(pair).collect(),
            ..Problem::default()
        }
    }
}
