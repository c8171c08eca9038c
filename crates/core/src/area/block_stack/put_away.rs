//! From a storage list to its problem, and from the answer to moves.

use std::collections::BTreeMap;

use jiff::Timestamp;
use reslot_solve::block_stack::Solution;
use reslot_solve::block_stack::check::check;
use reslot_solve::block_stack::faults::MOST_ITEMS;
use reslot_solve::block_stack::problem::{Capacity, Problem, Sku};
use reslot_solve::block_stack::report::Placement;

use super::BlockStore;
use crate::area::lots::{Age, Errand, Lot, Transfer, whole};
use crate::area::{Broken, PlaceIndex};

impl BlockStore<'_> {
    /// `list` has the items of each of some goods.
    pub fn put_away_problem(&self, list: &BTreeMap<usize, i64>) -> Problem {
        let (storage, listed) = (&self.storage, list.keys().copied().collect::<Vec<usize>>());
        let part_filled: BTreeMap<PlaceIndex, &Lot> =
            listed.iter().filter_map(|&goods| self.part_filled(goods)).map(|lot| (lot.place, lot)).collect();
        let mut is_listed = storage.vacancies();
        part_filled.keys().for_each(|&place| is_listed[place] = true);
        let ground = |place: PlaceIndex| match part_filled.get(&place) {
            Some(lot) => Capacity::Same((storage.room(lot.goods, place) - whole(lot.quantity)).min(MOST_ITEMS)),
            None => storage.capacity(&listed, |goods| storage.room(goods, place).min(MOST_ITEMS)),
        };
        let top = |[a, b]: [PlaceIndex; 2]| {
            storage.capacity(&listed, |goods| {
                let item = &storage.goods[goods].item;
                let still_borne =
                    |at: PlaceIndex| item.units_borne_by(&storage.places.all[at]) - storage.room(goods, at);
                item.scaled(self.top(a, b)).min(still_borne(a)).min(still_borne(b)).min(MOST_ITEMS)
            })
        };
        let mut problem = self.problem_of(&is_listed, ground, top);
        for location in &mut problem.locations {
            let lot = storage.places.find(&location.id).and_then(|place| part_filled.get(&place));
            location.holds = lot.map(|lot| storage.goods[lot.goods].item.id.into());
        }
        let sku = |(&goods, &items): (&usize, &i64)| {
            let item = &storage.goods[goods].item;
            let preferred = item.master.iter().flat_map(|master| &master.preferred_departments);
            let preferred_departments = preferred.map(|department| department.to_lowercase()).collect();
            Sku { id: item.id.into(), quantity: items.min(MOST_ITEMS), preferred_departments }
        };
        Problem {
            preference_weight: storage.area.block_stack.clone().unwrap_or_default().preference_weight,
            successors: self.successors(&is_listed),
            skus: list.iter().map(sku).collect(),
            ..problem
        }
    }

    /// Only a SKU's newest stack is filled further, and only while nothing else is under way with it.
    fn part_filled(&self, goods: usize) -> Option<&Lot> {
        let storage = &self.storage;
        storage.lots_of(goods).last().filter(|lot| {
            let is_closed = lot.state.is_opened || lot.state.promised.is_some() || storage.reserved[lot.place];
            !is_closed && !storage.goods[goods].item.is_moving && whole(lot.quantity) < storage.room(goods, lot.place)
        })
    }

    fn successors(&self, is_listed: &[bool]) -> Option<Vec<[String; 2]>> {
        let (places, span) = (self.storage.places, self.storage.span.clone());
        places.all[span.clone()].iter().find(|place| place.location.label("successors").is_some())?;
        let pairs = span.filter(|&place| is_listed[place]).flat_map(|place| {
            let next =
                places.all[place].location.successors().filter(|id| places.find(id).is_some_and(|at| is_listed[at]));
            next.map(move |next| [places.id(place).to_owned(), next.to_owned()])
        });
        Some(pairs.collect())
    }

    /// One chain for each SKU that the solution stores, wholly or in part.
    pub fn put_away(
        &self,
        problem: &Problem,
        solution: &Solution,
        from: &str,
        time: Timestamp,
    ) -> Result<Vec<Errand>, Broken> {
        let partial = solution.report.as_ref().and_then(|report| report.partial.as_ref());
        let placements = partial.map_or(&solution.placements, |partial| &partial.placements);
        check(problem, placements)?;
        let mut sequences = BTreeMap::<usize, Vec<&Placement>>::new();
        for placement in placements {
            sequences
                .entry(self.storage.find(&placement.sku).ok_or_else(Broken::other_kind)?)
                .or_default()
                .push(placement);
        }
        Ok(sequences.into_iter().map(|(goods, sequence)| self.fill(goods, &sequence, from, time)).collect())
    }

    fn fill(&self, goods: usize, sequence: &[&Placement], from: &str, time: Timestamp) -> Errand {
        let storage = &self.storage;
        let (item, mut age) = (&storage.goods[goods].item, storage.goods[goods].newest);
        let (mut transfers, mut previous) = (Vec::new(), None);
        for Placement { location, quantity, on_top, .. } in sequence {
            age = Some(Age::after(age, time));
            let transfer = |items: i64| Transfer { age, ..Transfer::new(item.sku, from, location, items as f64) };
            transfers.push(transfer(*quantity));
            transfers.extend((*on_top > 0).then(|| Transfer { over: previous, ..transfer(*on_top) }));
            previous = Some(location.clone());
        }
        let (ground, on_top) =
            sequence.iter().fold((0, 0), |sum, stack| (sum.0 + stack.quantity, sum.1 + stack.on_top));
        let stacks = if sequence.len() == 1 { "one stack".into() } else { format!("{} stacks", sequence.len()) };
        let reason = format!("{} goes into {stacks}: {ground} on the ground and {on_top} on top.", item.id);
        Errand::direct(transfers, &storage.area.cost, reason)
    }
}
