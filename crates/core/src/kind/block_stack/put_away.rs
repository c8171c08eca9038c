//! From a storage list to its problem, and from the answer to moves.

use std::collections::BTreeMap;

use jiff::Timestamp;
use reslot_solve::block_stack::Solution;
use reslot_solve::block_stack::check::check;
use reslot_solve::block_stack::faults::MOST_ITEMS;
use reslot_solve::block_stack::problem::{Capacity, Problem, Sku};
use reslot_solve::block_stack::report::Placement;
use reslot_solve::{Broken, Leg, PlaceIndex};

use super::store::BlockStore;
use crate::floor::Stock;
use crate::plan::Chain;
use crate::stock::{Age, Move, whole};

impl BlockStore<'_> {
    /// `list` has the items to store, by position in the floor's.
    pub fn problem_for(&self, list: &BTreeMap<usize, i64>) -> Problem {
        let (floor, listed) = (&self.floor, list.keys().copied().collect::<Vec<usize>>());
        let part_filled: BTreeMap<PlaceIndex, &Stock> =
            listed.iter().filter_map(|&item| self.part_filled(item)).map(|stack| (stack.place, stack)).collect();
        let mut is_listed = floor.vacancies();
        part_filled.keys().for_each(|&place| is_listed[place] = true);
        let ground = |place: PlaceIndex| match part_filled.get(&place) {
            Some(stack) => Capacity::Same((floor.room(stack.item, place) - whole(stack.quantity)).min(MOST_ITEMS)),
            None => floor.capacity(&listed, |item| floor.room(item, place).min(MOST_ITEMS)),
        };
        let top = |[a, b]: [PlaceIndex; 2]| {
            floor.capacity(&listed, |index| {
                let item = &floor.items[index];
                let still_borne = |at: PlaceIndex| item.units_borne_by(&floor.places.all[at]) - floor.room(index, at);
                item.scaled(self.top(a, b)).min(still_borne(a)).min(still_borne(b)).min(MOST_ITEMS)
            })
        };
        let mut problem = self.problem_of(&is_listed, ground, top);
        for location in &mut problem.locations {
            let stack = floor.places.find(&location.id).and_then(|place| part_filled.get(&place));
            location.holds = stack.map(|stack| floor.items[stack.item].id.into());
        }
        let sku = |(&item, &items): (&usize, &i64)| {
            let item = &floor.items[item];
            let preferred = item.master.iter().flat_map(|master| &master.preferred_departments);
            let preferred_departments = preferred.map(|department| department.to_lowercase()).collect();
            Sku { id: item.id.into(), quantity: items.min(MOST_ITEMS), preferred_departments }
        };
        Problem {
            preference_weight: floor.area.block_stack.clone().unwrap_or_default().preference_weight,
            successors: self.successors(&is_listed),
            skus: list.iter().map(sku).collect(),
            ..problem
        }
    }

    /// Only a SKU's newest stack is filled further, and only while nothing else is under way with it.
    fn part_filled(&self, item: usize) -> Option<&Stock> {
        let floor = &self.floor;
        floor.stock_of(item).last().filter(|stack| {
            let is_closed =
                stack.arrangement.is_opened || stack.arrangement.allocated.is_some() || floor.reserved[stack.place];
            !is_closed && !floor.items[item].is_moving && whole(stack.quantity) < floor.room(item, stack.place)
        })
    }

    fn successors(&self, is_listed: &[bool]) -> Option<Vec<[String; 2]>> {
        let (places, span) = (self.floor.places, self.floor.span.clone());
        places.all[span.clone()].iter().find(|place| place.location.label("successors").is_some())?;
        let pairs = span.filter(|&place| is_listed[place]).flat_map(|place| {
            let next =
                places.all[place].location.successors().filter(|id| places.find(id).is_some_and(|at| is_listed[at]));
            next.map(move |next| [places.id(place).to_owned(), next.to_owned()])
        });
        Some(pairs.collect())
    }

    /// One chain for each SKU that the solution stores, wholly or in part.
    pub fn chains_for(
        &self,
        problem: &Problem,
        solution: &Solution,
        from: &str,
        time: Timestamp,
    ) -> Result<Vec<Chain>, Broken> {
        let partial = solution.report.as_ref().and_then(|report| report.partial.as_ref());
        let placements = partial.map_or(&solution.placements, |partial| &partial.placements);
        check(problem, placements)?;
        let mut sequences = BTreeMap::<usize, Vec<&Placement>>::new();
        for placement in placements {
            sequences
                .entry(self.floor.find(&placement.sku).ok_or_else(Broken::other_kind)?)
                .or_default()
                .push(placement);
        }
        Ok(sequences.into_iter().map(|(item, sequence)| self.fill(item, &sequence, from, time)).collect())
    }

    fn fill(&self, item: usize, sequence: &[&Placement], from: &str, time: Timestamp) -> Chain {
        let floor = &self.floor;
        let (item, records) = (&floor.items[item], floor.records);
        let standing = floor.stock[item.stock.clone()].iter().map(|stack| stack.arrangement.age);
        let mut age = standing.chain(records.plans.moves_of(item.sku).filter_map(|step| step.age)).max();
        let (mut steps, mut previous) = (Vec::new(), None);
        for Placement { location, quantity, on_top, .. } in sequence {
            age = Some(Age::after(age, time));
            let step = |items: i64| Move { age, ..Move::new(item.sku, from, location, Some(items as f64)) };
            steps.push((step(*quantity), Leg::Direct));
            steps.extend((*on_top > 0).then(|| (Move { over: previous, ..step(*on_top) }, Leg::Direct)));
            previous = Some(location.clone());
        }
        let (ground, on_top) =
            sequence.iter().fold((0, 0), |sum, stack| (sum.0 + stack.quantity, sum.1 + stack.on_top));
        let stacks = if sequence.len() == 1 { "one stack".into() } else { format!("{} stacks", sequence.len()) };
        let reason = format!("{} goes into {stacks}: {ground} on the ground and {on_top} on top.", item.id);
        Chain::new(steps, &floor.area.cost, floor.places, reason)
    }
}
