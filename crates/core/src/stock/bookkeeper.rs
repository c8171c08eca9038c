//! Writes counts, moves and retrieval orders into the ledger.

use std::collections::BTreeSet;

use jiff::Timestamp;

use super::{Age, Arrangement, Doubt, Holding, Ledger, Move, SkuStock, Units};
use crate::config::{Counts, STAGING};
use crate::day::Day;
use crate::demand::{History, SkuIndex};
use crate::event::{Row, Version};
use crate::warehouse::Warehouse;

/// With more empty holdings than this, a SKU forgets those that have left the window.
const EMPTY_HOLDINGS_KEPT: usize = 16;

/// For so long a SKU that has sold out keeps its location, even if nobody orders it.
const DAYS_UNTIL_DEAD: i32 = 14;

/// What a SKU has in a location.
pub struct Count<'a> {
    pub sku: SkuIndex,
    pub location: &'a str,
    pub quantity: Units,
    pub version: Version,
    pub received_at: Option<Timestamp>,
    /// With no facings and no stock, the SKU has left the location.
    pub row: Option<Row>,
    /// The move that is planned into the location, which tells how new stock stands there.
    pub planned: Option<&'a Move>,
}

impl<'a> Count<'a> {
    /// That a SKU has left a location.
    pub fn of_departure(sku: SkuIndex, location: &'a str, version: &Version) -> Self {
        let (version, row) = (version.clone(), Some(Row::default()));
        Self { sku, location, quantity: Units::ZERO, version, received_at: None, row, planned: None }
    }

    /// Takes in a further line of the same SKU and location. A stack is as old as its oldest part.
    pub fn add(&mut self, other: &Self) {
        (self.quantity, self.row) = (self.quantity + other.quantity, self.row.or(other.row));
        self.received_at = self.received_at.into_iter().chain(other.received_at).min();
    }
}

/// The ledger, with all that it takes to write in it.
pub struct Bookkeeper<'a> {
    pub ledger: &'a mut Ledger,
    pub warehouse: &'a Warehouse,
    pub history: &'a History,
    pub plans: &'a dyn Departures,
}

/// All that the ledger needs to know of open plans.
pub trait Departures {
    fn is_leaving(&self, sku: SkuIndex, location: &str) -> bool;
}

impl Bookkeeper<'_> {
    fn edit<T>(&mut self, sku: SkuIndex, change: impl FnOnce(&mut SkuStock) -> T) -> T {
        let Self { warehouse, history, .. } = *self;
        self.ledger.edit(sku, &warehouse.places, |stock| {
            stock.take_off_picks(sku, warehouse.today(), &warehouse.places, history);
            change(stock)
        })
    }

    /// Returns whether it was news. A count of one SKU says nothing about another, unless counts replace.
    pub fn count(&mut self, count: &Count) -> bool {
        let Count { sku, location, quantity, ref version, .. } = *count;
        self.apply_later_snapshot(sku, location, version);
        let Self { warehouse, .. } = *self;
        let (places, day) = (&warehouse.places, warehouse.calendar.day_of(version.0));
        let day_of = |held: &Holding| warehouse.calendar.day_of(held.last_heard());
        let replaces = warehouse.counts() == Counts::Replace;
        let rivals = || self.ledger.rivals(sku, location, places);
        if replaces && rivals().any(|(_, held)| held.has_stock() && day_of(held) > day) {
            return false;
        }
        let has_gone = count.row.is_some_and(|row| row.facings == 0);
        let may_stay_empty =
            !(has_gone || warehouse.is_retired(sku) || places.is_exact(location) || rivals().next().is_some());
        let has_rows = places.rules_at(location).is_some_and(|rules| rules.has_rows);
        let quantity = if has_rows && has_gone { Units::ZERO } else { quantity };
        let is_news = self.edit(sku, |stock| {
            // Stock that dates from one moment takes its turns in the order of its counts.
            let dated = count.received_at.unwrap_or(version.0);
            let turn =
                Age::after(stock.present().map(|held| held.arrangement.age).filter(|age| age.0 == dated).max(), dated);
            let has_left = stock.record(location).is_some_and(|held| !held.is_present());
            let held = stock.record_mut(location);
            if held.outdates(version) {
                return false;
            }
            if !held.is_present() {
                let row = count.planned.and_then(Move::row_after).unwrap_or(Row::side_by_side(quantity.get()));
                let age = count.planned.and_then(|step| step.age).unwrap_or(turn);
                held.arrangement = Arrangement { age, row: has_rows.then_some(row), ..Arrangement::default() };
            }
            let before = held.quantity;
            held.settle(quantity, version.clone());
            let arrangement = &mut held.arrangement;
            if count.received_at.is_some_and(|time| time != arrangement.age.0) {
                arrangement.age = turn;
            }
            arrangement.is_opened |= held.quantity < before;
            arrangement.deallocate(before.less(held.quantity));
            arrangement.row = count.row.or(arrangement.row).filter(|_| has_rows);
            held.is_kept = may_stay_empty && arrangement.row.map_or(!has_left, |row| row.facings > 0);

            true
        });
        if is_news {
            self.displace(sku, location, version.0, |held| replaces && day_of(held) < day);
        }
        is_news
    }

    /// A snapshot has also told of the SKUs that it left out. That is written down only when older news of one comes.
    fn apply_later_snapshot(&mut self, sku: SkuIndex, location: &str, news: &Version) {
        let is_unwritten =
            |snapshot: &&Version| self.ledger.record(sku, location).is_none_or(|it| it.settled < **snapshot);
        if let Some(snapshot) =
            self.ledger.snapshots.get(location).filter(|&it| it > news).filter(is_unwritten).cloned()
        {
            self.edit(sku, |stock| stock.record_mut(location).settle(Units::ZERO, snapshot));
        }
    }

    /// Stock in a location for one SKU ends the claims of those that ran out there, and removes the `is_stale`.
    fn displace(&mut self, sku: SkuIndex, location: &str, time: Timestamp, is_stale: impl Fn(&Holding) -> bool) {
        if self.ledger.holding(sku, location).is_some_and(Holding::has_stock) {
            let rivals = self.ledger.rivals(sku, location, &self.warehouse.places);
            let staying = rivals.filter(|&(rival, _)| !self.plans.is_leaving(rival, location));
            let displaced = staying.filter(|(_, held)| !held.has_stock() || is_stale(held));
            for (rival, had_stock) in Vec::from_iter(displaced.map(|(rival, held)| (rival, held.has_stock()))) {
                self.edit(rival, |stock| match stock.record_mut(location) {
                    held if had_stock => held.clear(time),
                    held => held.is_kept = false,
                });
            }
        }
    }

    /// Returns whether it was news at either end.
    pub fn carry(&mut self, step: &Move, time: Timestamp) -> bool {
        let (places, day) = (&self.warehouse.places, self.warehouse.calendar.day_of(time));
        for end in [&step.from, &step.to] {
            self.apply_later_snapshot(step.sku, end, &Version(time, char::MAX.into()));
        }
        let is_in_the_way =
            |(rival, held): (SkuIndex, &Holding)| held.has_stock() && !self.plans.is_leaving(rival, &step.to);
        let is_taken =
            !self.ledger.holds(step.sku, &step.to) && self.ledger.rivals(step.sku, &step.to, places).any(is_in_the_way);
        let is_news = self.edit(step.sku, |stock| {
            let (was_there, is_news) = (stock.at(&step.from).is_some(), stock.carry(step, time, places));
            let is_reslotted = places.has(&step.from) && (step.to == STAGING || places.has(&step.to));
            if is_reslotted && was_there && stock.at(&step.from).is_none() {
                stock.moved_on = stock.moved_on.max(Some(day));
            }
            is_news
        });
        if is_taken && self.ledger.holds(step.sku, &step.to) {
            self.doubt(step.sku, &step.to, time, Doubt::BinTaken);
        }
        self.displace(step.sku, &step.to, time, |_| false);
        is_news
    }

    /// Makes a move that no report tells of.
    pub fn assume(&mut self, step: &Move, time: Timestamp) {
        let places = &self.warehouse.places;
        self.edit(step.sku, |stock| stock.assume(step, time, places));
    }

    /// Takes a move's units from its source, where a count has found them at its target.
    pub fn take(&mut self, step: &Move, time: Timestamp) {
        let places = &self.warehouse.places;
        self.edit(step.sku, |stock| stock.take(step, stock.units_of(step, time), time, places));
    }

    /// Notes that a move does not fit what else is known of a location.
    pub fn doubt(&mut self, sku: SkuIndex, location: &str, time: Timestamp, doubt: Doubt) {
        self.edit(sku, |stock| stock.record_mut(location).doubt = Some((time, doubt)));
    }

    /// Has a SKU rest from `day` on.
    pub fn rest(&mut self, sku: SkuIndex, day: Day) {
        self.ledger.skus.edit_or_default(sku).moved_on = Some(day);
    }

    /// Removes all that was known of a SKU's stock before it was retired.
    pub fn retire(&mut self, sku: SkuIndex, time: Timestamp) {
        self.edit(sku, |stock| {
            let older = stock.holdings.iter_mut().filter(|held| held.settled.0 <= time);
            older.for_each(|held| held.clear(time));
            stock.known_since = stock.known_since.max(Some(time));
        });
    }

    /// Sets items aside for a retrieval order.
    pub fn allocate(&mut self, sku: SkuIndex, location: &str, units: Units, day: Day) {
        self.edit(sku, |stock| {
            let arrangement = &mut stock.record_mut(location).arrangement;
            arrangement.allocated = Some((arrangement.allocated_units() + units, day));
        });
    }

    /// A crew has shipped other items than it was told to, so as many of those named are free again: the newest.
    pub fn deallocate(&mut self, sku: SkuIndex, mut units: Units) {
        let places = &self.warehouse.places;
        self.edit(sku, |stock| {
            let mut stacks =
                Vec::from_iter(stock.holdings.iter_mut().filter(|held| held.has_stock() && places.has(&held.location)));
            stacks.sort_by_key(|held| held.arrangement.age);
            for held in stacks.into_iter().rev() {
                let freed = units.min(held.arrangement.allocated_units());
                held.arrangement.deallocate(freed);
                units = units - freed;
            }
        });
    }

    /// Frees an area's items of retrieval orders from before `day`, and returns their locations and SKUs.
    pub fn lapse_allocations(&mut self, area: usize, day: Day) -> Vec<(String, SkuIndex)> {
        let Warehouse { places, names, .. } = self.warehouse;
        let is_old = |held: &&Holding| held.arrangement.allocated.is_some_and(|(_, ordered_on)| ordered_on < day);
        let is_here = |held: &&Holding| places.find(&held.location).is_some_and(|at| places.all[at].area == area);
        let mut old = Vec::new();
        for (&sku, stock) in self.ledger.skus.iter() {
            old.extend(stock.present().filter(is_old).filter(is_here).map(|held| (held.location.clone(), sku)));
        }
        old.sort_by(|a, b| (&a.0, names.name(a.1)).cmp(&(&b.0, names.name(b.1))));
        for (location, sku) in &old {
            self.edit(*sku, |stock| stock.record_mut(location).arrangement.allocated = None);
        }
        old
    }

    /// Frees the locations of SKUs that have long been without stock and without orders, once `date` is over.
    /// Returns all such SKUs.
    pub fn free_dead_skus(&mut self, date: Day) -> BTreeSet<SkuIndex> {
        let first = date + 1 - DAYS_UNTIL_DEAD.min(self.warehouse.settings().window_days);
        let (mut changed, mut dead) = (Vec::new(), BTreeSet::new());
        for (&sku, stock) in self.ledger.skus.iter() {
            let sold_out_on = (!stock.has_stock()).then(|| stock.sold_out_on.unwrap_or(date));
            let is_dead =
                sold_out_on.is_some_and(|day| day < first) && self.history.totals(sku, first..date + 1).0 == 0.0;
            dead.extend(is_dead.then_some(sku));
            if sold_out_on != stock.sold_out_on || is_dead && stock.present().next().is_some() {
                changed.push((sku, sold_out_on));
            }
        }
        for (sku, sold_out_on) in changed {
            self.edit(sku, |stock| {
                stock.sold_out_on = sold_out_on;
                stock.holdings.iter_mut().for_each(|held| held.is_kept &= !dead.contains(&sku));
            });
        }
        dead
    }

    /// Call it before the days up to `day` leave the window, with their picks.
    pub fn forget_before(&mut self, day: Day) {
        let start = self.warehouse.calendar.start_of(day);
        let is_due = |stock: &SkuStock| {
            stock.picked_through.is_some_and(|(through, _)| through < day) || stock.has_bins_without_refills()
        };
        let is_crowded = |stock: &SkuStock| stock.holdings.len() - stock.present().count() > EMPTY_HOLDINGS_KEPT;
        let is_forgotten = |held: &Holding| !held.is_present() && held.last_heard() < start;
        let may_forget = |stock: &SkuStock| is_crowded(stock) && stock.holdings.iter().any(is_forgotten);
        let due = self.ledger.skus.iter().filter(|(_, stock)| is_due(stock) || may_forget(stock));
        for (sku, forgets) in Vec::from_iter(due.map(|(&sku, stock)| (sku, may_forget(stock)))) {
            self.edit(sku, |stock| {
                let forgotten = stock.holdings.extract_if(.., |held| forgets && is_forgotten(held));
                stock.known_since = forgotten.map(|held| held.last_heard()).max().max(stock.known_since);
            });
        }
    }
}
