//! Moves that free room: two stacks of a SKU become one, or a stack goes where it is less in the way.

use reslot_solve::block_stack::check::check;
use reslot_solve::block_stack::problem::Capacity;
use reslot_solve::words::duration;
use reslot_solve::{Broken, Leg, PlaceIndex};

use super::store::BlockStore;
use crate::floor::Stock;
use crate::kind::Housekeeping;
use crate::plan::Chain;
use crate::stock::{Move, whole};

struct Tidying<'a> {
    store: &'a BlockStore<'a>,
    is_vacant: Vec<bool>,
    /// Gaps that this plan makes are not filled by it, so that no move waits for another.
    was_vacant: Vec<bool>,
    /// Stacks that are free to move, carry no top, and have no part in the plan yet.
    is_loose: Vec<bool>,
}

impl BlockStore<'_> {
    pub fn free_room(&self) -> Result<Housekeeping, Broken> {
        let floor = &self.floor;
        let settings = floor.area.block_stack.clone().unwrap_or_default();
        let is_vacant = floor.vacancies();
        let (whole_room, room_left) =
            (self.checked_room(&vec![true; is_vacant.len()])?, self.checked_room(&is_vacant)?);
        let is_tight = (room_left as f64) < settings.housekeeping_below * whole_room as f64;

        let mut is_covered = vec![false; is_vacant.len()];
        for (stack, (_, over)) in floor.stock.iter().filter_map(|stack| Some((stack, self.top_of(stack)?))) {
            (is_covered[stack.place], is_covered[over]) = (true, true);
        }
        let is_loose = |stack: &Stock| {
            floor.is_free(stack)
                && !is_covered[stack.place]
                && stack.arrangement.allocated.is_none()
                && !floor.must_leave(stack)
        };
        let mut tidying = Tidying {
            store: self,
            was_vacant: is_vacant.clone(),
            is_vacant,
            is_loose: floor.stock.iter().map(is_loose).collect(),
        };
        let most = if is_tight { floor.max_moves.unwrap_or(usize::MAX) } else { 0 };
        let chains: Vec<Chain> = std::iter::from_fn(|| tidying.best_move(settings.room_worth_s)).take(most).collect();
        let room_freed = self.checked_room(&tidying.is_vacant)? - room_left;
        let left = format!("There is room for {room_left} more items, of {whole_room} in all.");
        let (cost_s, worth_s) =
            (floor.area.cost.per_plan_s + Chain::moving_s(&chains), room_freed as f64 * settings.room_worth_s);
        let (cost, worth) = (duration(cost_s), duration(worth_s));
        let reason = match chains.len() {
            0 if is_tight => format!("{left} No move would free room worth its cost."),
            0 => format!("{left} That is enough."),
            moves => {
                format!("{left} Moving {moves} stacks costs {cost}, and frees room for {room_freed}, worth {worth}.")
            }
        };
        Ok(Housekeeping { chains: if worth_s > cost_s { chains } else { Vec::new() }, reason })
    }

    fn checked_room(&self, is_vacant: &[bool]) -> Result<i64, Broken> {
        let ground = |place| Capacity::Same(self.floor.measure(place, "capacity") as i64);
        let problem = self.problem_of(is_vacant, ground, |[a, b]| Capacity::Same(self.top(a, b) as i64));
        Ok(check(&problem, &[])?.room_left)
    }
}

impl Tidying<'_> {
    /// Makes the move whose room is worth most beyond its cost, if there is one.
    fn best_move(&mut self, room_worth_s: f64) -> Option<Chain> {
        let (store, floor) = (self.store, &self.store.floor);
        let cost = &floor.area.cost;
        let mut holes: Vec<(f64, PlaceIndex)> = floor
            .span
            .clone()
            .filter(|&at| self.is_vacant[at] && self.was_vacant[at])
            .map(|at| (store.room_of(at, &self.is_vacant), at))
            .collect();
        holes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Option<(f64, f64, usize, PlaceIndex)> = None;
        for (index, stack) in floor.stock.iter().enumerate().filter(|&(index, _)| self.is_loose[index]) {
            let freed = store.room_of(stack.place, &self.is_vacant);
            let into_hole = holes.iter().find(|&&(_, hole)| whole(stack.quantity) <= floor.room(stack.item, hole));
            let into_hole = into_hole.map(|&(lost, hole)| (freed - lost - store.top(stack.place, hole), hole));
            let Some((freed, to)) = self.partner(index).map(|partner| (freed, partner.place)).or(into_hole) else {
                continue;
            };
            let gain_s = freed * room_worth_s - cost.move_s(0.0, stack.quantity);
            if gain_s > best.map_or(0.0, |best| best.0) {
                best = Some((gain_s, freed, index, to));
            }
        }
        let (_, freed, index, to) = best?;
        let (stack, joins) = (floor.stock[index], !self.is_vacant[to]);
        for other in floor.items[stack.item].stock.clone() {
            self.is_loose[other] &= ![stack.place, to].contains(&floor.stock[other].place);
        }
        self.is_vacant[to] = false;
        self.is_vacant[stack.place] = true;
        let (item, from) = (&floor.items[stack.item], floor.places.id(stack.place));
        let step = Move {
            empties: true,
            age: Some(stack.arrangement.age),
            ..Move::new(item.sku, from, floor.places.id(to), Some(stack.quantity))
        };
        let how = if joins { "joins the stack next to it in age" } else { "goes where it is less in the way" };
        let reason = format!("{} {how}, which frees room for {freed} items.", item.id);
        Some(Chain {
            saving_s: freed * room_worth_s,
            ..Chain::new(vec![(step, Leg::Direct)], cost, floor.places, reason)
        })
    }

    /// A stack that has room for this one. Only those next to it in age keep the order of retrieval.
    fn partner(&self, index: usize) -> Option<&Stock> {
        let floor = &self.store.floor;
        let stack = &floor.stock[index];
        let near = [index + 1, index.wrapping_sub(1)].into_iter();
        let near = near.filter(|&at| floor.items[stack.item].stock.contains(&at) && self.is_loose[at]);
        near.map(|at| &floor.stock[at]).find(|other| {
            !other.arrangement.is_opened
                && whole(other.quantity + stack.quantity) <= floor.room(stack.item, other.place)
        })
    }
}
