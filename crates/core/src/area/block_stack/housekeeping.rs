//! Moves that free room: two stacks of a SKU become one, or a stack goes where it is less in the way.

use reslot_solve::block_stack::check::check;
use reslot_solve::block_stack::problem::Capacity;

use super::BlockStore;
use crate::area::lots::{Errand, Lot, Transfer, whole};
use crate::area::{Broken, PlaceIndex};

pub struct Housekeeping {
    /// In items, as the checker counts them.
    pub whole_room: i64,
    pub room_left: i64,
    pub room_freed: i64,
    /// Whether so little room is left that moves were considered.
    pub is_tight: bool,
    /// Each frees what it says once those before it are done.
    pub errands: Vec<Errand>,
}

struct Tidying<'a> {
    store: &'a BlockStore<'a>,
    is_vacant: Vec<bool>,
    /// Gaps that this plan makes are not filled by it, so that no move waits for another.
    was_vacant: Vec<bool>,
    /// Lots that are free to move, carry no top, and have no part in the plan yet.
    is_loose: Vec<bool>,
}

impl BlockStore<'_> {
    pub fn housekeeping(&self) -> Result<Housekeeping, Broken> {
        let storage = &self.storage;
        let settings = storage.area.block_stack.clone().unwrap_or_default();
        let is_vacant = storage.vacancies();
        let (whole_room, room_left) =
            (self.checked_room(&vec![true; is_vacant.len()])?, self.checked_room(&is_vacant)?);
        let is_tight = (room_left as f64) < settings.housekeeping_below * whole_room as f64;

        let mut is_covered = vec![false; is_vacant.len()];
        for (lot, (_, over)) in storage.lots.iter().filter_map(|lot| Some((lot, self.top_of(lot)?))) {
            (is_covered[lot.place], is_covered[over]) = (true, true);
        }
        let is_loose = |lot: &Lot| {
            storage.is_free(lot) && !is_covered[lot.place] && lot.state.promised.is_none() && !storage.must_leave(lot)
        };
        let mut tidying = Tidying {
            store: self,
            was_vacant: is_vacant.clone(),
            is_vacant,
            is_loose: storage.lots.iter().map(is_loose).collect(),
        };
        let most = if is_tight { storage.max_moves.unwrap_or(usize::MAX) } else { 0 };
        let errands = std::iter::from_fn(|| tidying.best_move(settings.room_worth_s)).take(most).collect();
        let room_freed = self.checked_room(&tidying.is_vacant)? - room_left;
        Ok(Housekeeping { whole_room, room_left, room_freed, is_tight, errands })
    }

    fn checked_room(&self, is_vacant: &[bool]) -> Result<i64, Broken> {
        let ground = |place| Capacity::Same(self.storage.measure(place, "capacity") as i64);
        let problem = self.problem_of(is_vacant, ground, |[a, b]| Capacity::Same(self.top(a, b) as i64));
        Ok(check(&problem, &[])?.room_left)
    }
}

impl Tidying<'_> {
    /// Makes the move whose room is worth most beyond its cost, if there is one.
    fn best_move(&mut self, room_worth_s: f64) -> Option<Errand> {
        let (store, storage) = (self.store, &self.store.storage);
        let cost = &storage.area.cost;
        let mut holes: Vec<(f64, PlaceIndex)> = storage
            .span
            .clone()
            .filter(|&at| self.is_vacant[at] && self.was_vacant[at])
            .map(|at| (store.room_of(at, &self.is_vacant), at))
            .collect();
        holes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Option<(f64, f64, usize, PlaceIndex)> = None;
        for (index, lot) in storage.lots.iter().enumerate().filter(|&(index, _)| self.is_loose[index]) {
            let freed = store.room_of(lot.place, &self.is_vacant);
            let into_hole = holes.iter().find(|&&(_, hole)| whole(lot.quantity) <= storage.room(lot.goods, hole));
            let into_hole = into_hole.map(|&(lost, hole)| (freed - lost - store.top(lot.place, hole), hole));
            let Some((freed, to)) = self.partner(index).map(|partner| (freed, partner.place)).or(into_hole) else {
                continue;
            };
            let gain_s = freed * room_worth_s - cost.per_move_s - cost.per_unit_s * lot.quantity;
            if gain_s > best.map_or(0.0, |best| best.0) {
                best = Some((gain_s, freed, index, to));
            }
        }
        let (_, freed, index, to) = best?;
        let (lot, joins) = (storage.lots[index], !self.is_vacant[to]);
        for other in storage.goods[lot.goods].lots.clone() {
            self.is_loose[other] &= ![lot.place, to].contains(&storage.lots[other].place);
        }
        self.is_vacant[to] = false;
        self.is_vacant[lot.place] = true;
        let (item, from) = (&storage.goods[lot.goods].item, storage.places.id(lot.place));
        let transfer = Transfer {
            empties: true,
            age: Some(lot.state.age),
            ..Transfer::new(item.sku, from, storage.places.id(to), lot.quantity)
        };
        let how = if joins { "joins the stack next to it in age" } else { "goes where it is less in the way" };
        let reason = format!("{} {how}, which frees room for {freed} items.", item.id);
        Some(Errand { saving_s: freed * room_worth_s, ..Errand::direct(vec![transfer], cost, reason) })
    }

    /// A stack that has room for this one. Only those next to it in age keep the order of retrieval.
    fn partner(&self, index: usize) -> Option<&Lot> {
        let storage = &self.store.storage;
        let lot = &storage.lots[index];
        let near = [index + 1, index.wrapping_sub(1)].into_iter();
        let near = near.filter(|&at| storage.goods[lot.goods].lots.contains(&at) && self.is_loose[at]);
        near.map(|at| &storage.lots[at]).find(|other| {
            !other.state.is_opened && whole(other.quantity + lot.quantity) <= storage.room(lot.goods, other.place)
        })
    }
}
