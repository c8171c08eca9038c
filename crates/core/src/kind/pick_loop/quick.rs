//! The dynamic programme's policy for a loop: one greedy pass that keeps every hard rule.
//!
//! The SKUs with most to gain each take their best shelf, pushing off those that earn their width
//! least.

use reslot_solve::capacity::{filled, freed};
use reslot_solve::{Broken, Room, has_room};

use super::area::PickLoop;
use super::imbalance::{Imbalance, LoadChanges};
use super::ranks::Ranks;
use crate::demand::Demand;
use crate::plan::Layout;

const MOST_TRIES: usize = 150;
/// Each copies the whole pass.
const MOST_SECOND_LOOKS: usize = 4;
const MOST_PUSHED: usize = 3;

/// An item goes to a shelf, or with `None` out of the loop.
type Shift = (usize, Option<usize>);

/// An item's shift, and those of the items that it pushes off.
#[derive(Clone, Copy)]
struct Step {
    shifts: [Shift; 1 + MOST_PUSHED],
    length: usize,
    gain_s: f64,
}

#[derive(Clone)]
struct Pass<'a> {
    area: &'a PickLoop<'a>,
    from: &'a Layout,
    demand: &'a Demand,
    per_move_s: f64,
    picks: Vec<f64>,
    outside_s: f64,
    shelf_of: Vec<Option<usize>>,
    /// Each shelf's items that may be pushed off, fewest picks per millimetre first.
    pushable: Vec<Vec<usize>>,
    room: Vec<Room>,
    imbalance: Imbalance,
    ranks: Ranks,
    spare_moves: usize,
    spare_outside: usize,
}

pub fn layout(area: &PickLoop, from: &Layout, demand: &Demand, per_move_s: f64) -> Result<Layout, Broken> {
    let mut pass = Pass::new(area, from, demand, per_move_s);
    let mut second_looks = 0..MOST_SECOND_LOOKS;
    for item in pass.most_promising() {
        match pass.best_step(item) {
            Some(step) if step.gain_s > 0.0 => pass.take(&step),
            Some(step) if second_looks.next().is_some() => pass.take_if_the_pushed_find_shelves(&step),
            _ => {}
        }
    }
    let (mut layout, mut leaving) = (from.clone(), Vec::new());
    for (item, shelf) in pass.shelf_of.iter().enumerate() {
        match shelf {
            Some(shelf) => layout.0[item].1 = Some(area.shelves.all[*shelf].place),
            None => leaving.extend(area.shelves.at(from.0[item].1).map(|_| item)),
        }
    }
    area.send_out(&mut layout, leaving, |item| pass.picks[item])?;
    Ok(layout)
}

impl<'a> Pass<'a> {
    fn new(area: &'a PickLoop, from: &'a Layout, demand: &'a Demand, per_move_s: f64) -> Self {
        let shelves = &area.shelves;
        let shelf_of: Vec<Option<usize>> = from.0.iter().map(|slot| shelves.at(slot.1)).collect();
        let picks: Vec<f64> = from.0.iter().map(|slot| demand.picks(slot.0)).collect();
        let (mut pushable, mut ranks) = (vec![Vec::new(); shelves.all.len()], shelves.ranks.clone());
        for (item, shelf) in shelf_of.iter().enumerate().filter_map(|(item, &shelf)| Some((item, shelf?))) {
            pushable[shelf].extend((shelves.goods[item].is_free && area.may_leave[item]).then_some(item));
            if from.0[item].1 != area.floor.items[item].place {
                ranks.add(shelves.goods[item].rank, shelves.all[shelf].station);
            }
        }
        let density = |item: usize| picks[item] / shelves.goods[item].size[0];
        pushable.iter_mut().for_each(|items| items.sort_by(|&a, &b| density(a).total_cmp(&density(b))));
        Self {
            imbalance: Imbalance::new(area.loads(from, demand), picks.iter().sum(), area.settings.pick_s),
            outside_s: area.outside_pick_time_s(from, demand),
            room: shelves.room_left(from),
            spare_moves: area.floor.max_moves.unwrap_or(usize::MAX),
            spare_outside: area.free_overflow(from).len(),
            area,
            from,
            demand,
            per_move_s,
            picks,
            shelf_of,
            pushable,
            ranks,
        }
    }

    fn station(&self, shelf: usize) -> usize {
        self.area.shelves.all[shelf].station
    }

    fn week(&self, item: usize) -> [f64; 7] {
        self.demand.by_weekday(self.from.0[item].0)
    }

    fn time_s(&self, item: usize, shelf: Option<usize>) -> f64 {
        let own_outside = self.from.0[item].1.filter(|&place| self.area.shelves.at(Some(place)).is_none());
        let place = shelf.map(|shelf| self.area.shelves.all[shelf].place).or(own_outside);
        self.picks[item] * place.map_or(self.outside_s, |place| self.area.pick_times_s[place])
    }

    /// The items that could gain most for their width, by a nearer shelf or a quieter station.
    fn most_promising(&self) -> Vec<usize> {
        let shelves = &self.area.shelves;
        let nearest_s =
            shelves.all.iter().map(|shelf| self.area.pick_times_s[shelf.place]).fold(f64::INFINITY, f64::min);
        let relief_s = self.imbalance.relief_s();
        let promise = |item: usize| {
            let shelf = self.shelf_of[item];
            let gain_s = self.time_s(item, shelf) - self.picks[item] * nearest_s
                + shelf.map_or(0.0, |at| relief_s(self.week(item), self.station(at)));
            ((gain_s - self.per_move_s) / shelves.goods[item].size[0], item)
        };
        let free = (0..self.picks.len()).filter(|&item| shelves.goods[item].is_free);
        // Nearly every SKU outside would like to come in, and must not crowd out those inside.
        let (inside, outside): (Vec<_>, Vec<_>) =
            free.map(promise).filter(|promise| promise.0 > 0.0).partition(|&(_, item)| self.shelf_of[item].is_some());
        let best = |mut promises: Vec<(f64, usize)>| {
            let order = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
            if promises.len() > MOST_TRIES {
                promises.select_nth_unstable_by(MOST_TRIES, order);
                promises.truncate(MOST_TRIES);
            }
            promises.sort_by(order);
            promises.into_iter().map(|(_, item)| item)
        };
        best(outside).chain(best(inside)).collect()
    }

    fn best_step(&self, item: usize) -> Option<Step> {
        let mut best_by_station: Vec<Option<Step>> = vec![None; self.area.shelves.stations.len()];
        for shelf in 0..self.room.len() {
            let best = &mut best_by_station[self.station(shelf)];
            if let Some(step) = self.step(item, shelf).filter(|step| best.is_none_or(|best| step.gain_s > best.gain_s))
            {
                *best = Some(step);
            }
        }
        let with_balance =
            |step: Step| Step { gain_s: step.gain_s - self.imbalance.cost_s(&self.load_changes(&step)), ..step };
        best_by_station.into_iter().flatten().map(with_balance).max_by(|a, b| a.gain_s.total_cmp(&b.gain_s))
    }

    fn may_stand(&self, item: usize, shelf: usize) -> bool {
        self.ranks.allows(self.area.shelves.goods[item].rank, self.station(shelf))
            && self.area.shelves.suits(&self.area.floor, item, shelf)
    }

    /// What it takes to put `item` on `shelf`. Those pushed off go where it was, or else out.
    fn step(&self, item: usize, shelf: usize) -> Option<Step> {
        let (goods, origin) = (&self.area.shelves.goods, self.shelf_of[item]);
        if origin == Some(shelf) || !self.may_stand(item, shelf) {
            return None;
        }
        let mut step = Step { shifts: [(item, Some(shelf)); 1 + MOST_PUSHED], length: 1, gain_s: 0.0 };
        let (mut room, mut room_behind) =
            (self.room[shelf], origin.map(|origin| freed(self.room[origin], goods[item].size)));
        let mut pushable = self.pushable[shelf].iter().take(MOST_PUSHED);
        while !has_room(room, goods[item].size) {
            let &pushed = pushable.next()?;
            let keeps_order =
                |origin: usize| goods[pushed].rank == goods[item].rank || self.station(origin) == self.station(shelf);
            let fits_behind = room_behind.is_some_and(|room| has_room(room, goods[pushed].size));
            let refuge = origin.filter(|&origin| fits_behind && keeps_order(origin) && self.may_stand(pushed, origin));
            room_behind =
                room_behind.map(|room| if refuge.is_some() { filled(room, goods[pushed].size) } else { room });
            room = freed(room, goods[pushed].size);
            (step.shifts[step.length], step.length) = ((pushed, refuge), step.length + 1);
        }
        let shifts = &step.shifts[..step.length];
        let leaving = shifts.iter().filter(|shift| shift.1.is_none()).count();
        let gain_s =
            |&(item, to): &Shift| self.time_s(item, self.shelf_of[item]) - self.time_s(item, to) - self.per_move_s;
        step.gain_s = shifts.iter().map(gain_s).sum();
        (step.length <= self.spare_moves && leaving <= self.spare_outside + usize::from(origin.is_none()))
            .then_some(step)
    }

    fn load_changes(&self, step: &Step) -> LoadChanges {
        let mut changes = LoadChanges::default();
        for &(item, to) in &step.shifts[..step.length] {
            let picks = self.week(item);
            for (shelf, sign) in [(self.shelf_of[item], -1.0), (to, 1.0)] {
                if let Some(shelf) = shelf {
                    changes.add(self.station(shelf), picks, sign);
                }
            }
        }
        changes
    }

    /// A step that loses by pushing good SKUs out may still pay if they push out worse ones elsewhere.
    fn take_if_the_pushed_find_shelves(&mut self, step: &Step) {
        let (mut trial, mut gain_s) = (self.clone(), step.gain_s);
        trial.take(step);
        for &(pushed, _) in step.shifts[1..step.length].iter().filter(|shift| shift.1.is_none()) {
            // Its move has been paid for already.
            if let Some(next) = trial.best_step(pushed).filter(|next| next.gain_s + self.per_move_s > 0.0) {
                trial.take(&next);
                gain_s += next.gain_s + self.per_move_s;
            }
        }
        if gain_s > 0.0 {
            *self = trial;
        }
    }

    fn take(&mut self, step: &Step) {
        self.imbalance.apply(self.load_changes(step));
        for &(item, to) in &step.shifts[..step.length] {
            let goods = &self.area.shelves.goods[item];
            match std::mem::replace(&mut self.shelf_of[item], to) {
                Some(origin) => {
                    self.room[origin] = freed(self.room[origin], goods.size);
                    self.pushable[origin].retain(|&other| other != item);
                }
                None => self.spare_outside += 1,
            }
            match to {
                Some(shelf) => {
                    self.room[shelf] = filled(self.room[shelf], goods.size);
                    self.ranks.add(goods.rank, self.station(shelf));
                }
                None => self.spare_outside -= 1,
            }
        }
        self.spare_moves -= step.length;
    }
}
