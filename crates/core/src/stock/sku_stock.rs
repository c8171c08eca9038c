//! All that is known of one SKU's stock, and what a move does to it.

use jiff::Timestamp;
use reslot_solve::PlaceIndex;
use serde::{Deserialize, Serialize};

use super::{Age, Arrangement, Doubt, Holding, Move, NOWHERE, Units};
use crate::config::STAGING;
use crate::day::Day;
use crate::demand::{History, SkuIndex};
use crate::event::{Row, Version};
use crate::warehouse::{Picking, Places};

/// A holding within an area.
pub type Placed<'a> = (PlaceIndex, &'a Holding);

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SkuStock {
    /// In order of location and lot.
    pub holdings: Vec<Holding>,
    /// News from before this is out of date wherever the SKU has no holding, since holdings were forgotten.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub known_since: Option<Timestamp>,
    /// The estimates have the picks up to this day in them, and so many units of it.
    pub picked_through: Option<(Day, Units)>,
    /// The day from which its rest is counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_on: Option<Day>,
    /// The first of the closed days, up to the last, at whose end it had no stock anywhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sold_out_on: Option<Day>,
}

impl SkuStock {
    fn position(&self, location: &str) -> Result<usize, usize> {
        self.holdings.binary_search_by(|held| (held.location.as_str(), held.lot.as_deref()).cmp(&(location, None)))
    }

    /// Also if the stock has gone.
    pub fn record(&self, location: &str) -> Option<&Holding> {
        self.position(location).ok().map(|at| &self.holdings[at])
    }

    pub(super) fn record_mut(&mut self, location: &str) -> &mut Holding {
        let at = self.position(location).unwrap_or_else(|at| {
            let settled = Version(self.known_since.unwrap_or(Timestamp::MIN), String::new());
            self.holdings.insert(at, Holding { location: location.into(), settled, ..Holding::default() });
            at
        });
        &mut self.holdings[at]
    }

    pub fn at(&self, location: &str) -> Option<&Holding> {
        self.record(location).filter(|held| held.is_present())
    }

    pub fn present(&self) -> impl Iterator<Item = &Holding> + Clone {
        self.holdings.iter().filter(|held| held.is_present())
    }

    /// Those within areas.
    pub fn placed<'a>(&'a self, places: &'a Places) -> impl Iterator<Item = Placed<'a>> + Clone {
        self.present().filter_map(|held| Some((places.find(&held.location)?, held)))
    }

    /// Where it is picked in areas of pick faces: the nearest with stock for a usual day, or else the fullest.
    pub fn face<'a>(&'a self, sku: SkuIndex, places: &'a Places, history: &History) -> Option<Placed<'a>> {
        let mut faces = self.placed(places).filter(|&(place, _)| places.rules(place).picking == Picking::OneFace);
        let first = faces.next()?;
        let Some(second) = faces.next() else { return Some(first) };
        let usual = Units::from(history.usual_units(sku)).max(Units::ONE);
        let stock = |held: &Holding| if self.is_picked_empty(held) { Units::ZERO } else { held.quantity.min(usual) };
        [first, second].into_iter().chain(faces).min_by(|a, b| {
            let by_stock = stock(b.1).cmp(&stock(a.1));
            by_stock.then(places.all[a.0].way_m.total_cmp(&places.all[b.0].way_m))
        })
    }

    /// Whether its refills go to one bin, and it has others that picks may use up.
    pub fn has_bins_without_refills(&self) -> bool {
        let mut stocked = self.holdings.iter().filter(|held| held.has_stock());
        stocked.clone().any(|held| held.arrangement.is_refilled) && stocked.any(|held| !held.arrangement.is_refilled)
    }

    /// An estimate counts only where refills are seen to be reported, and to go elsewhere.
    pub fn is_picked_empty(&self, held: &Holding) -> bool {
        !held.estimate.is_positive() && !held.arrangement.is_refilled && self.has_bins_without_refills()
    }

    /// The picks that other bins cannot have served came from the one that is refilled.
    fn pass_on_overdrafts(&mut self) {
        let Some(refilled) = self.holdings.iter().position(|held| held.has_stock() && held.arrangement.is_refilled)
        else {
            return;
        };
        for other in (0..self.holdings.len()).filter(|&other| other != refilled) {
            let overdraft = self.holdings[other].estimate.min(Units::ZERO);
            self.holdings[other].estimate = self.holdings[other].estimate - overdraft;
            self.holdings[refilled].estimate = self.holdings[refilled].estimate + overdraft;
        }
    }

    pub fn has_stock(&self) -> bool {
        self.holdings.iter().any(Holding::has_stock)
    }

    /// Whether pickers are known to find none.
    pub fn is_out(&self, sku: SkuIndex, places: &Places, history: &History) -> bool {
        let was_picked = |held: &Holding| places.has(&held.location) && !places.is_exact(&held.location);
        let has_gap = self.present().any(|held| !held.has_stock());
        match has_gap.then(|| self.face(sku, places, history)).flatten() {
            Some((_, face)) => !face.has_stock(),
            None => !self.has_stock() && (has_gap || self.holdings.iter().any(was_picked)),
        }
    }

    /// Whether it has places, and all are empty. There may be more in reserve.
    pub fn has_empty_shelves(&self, places: &Places) -> bool {
        self.placed(places).next().is_some() && self.placed(places).all(|(_, held)| !held.has_stock())
    }

    /// Brings the estimates up to `today`. Where pickers may take any location, each must allow for every pick.
    pub fn take_off_picks(&mut self, sku: SkuIndex, today: Day, places: &Places, history: &History) {
        let picked_from = |day: Day| Units::from(history.totals(sku, day..today.max(day) + 1).1);
        let picked = self.picked_through.map_or(Units::ZERO, |(day, known)| picked_from(day) - known);
        self.picked_through = Some((today, picked_from(today)));
        if picked.is_zero() {
            return;
        }
        let face = self.face(sku, places, history).map(|(place, _)| place);
        for held in self.holdings.iter_mut().filter(|held| held.has_stock()) {
            let is_picked = |place| Some(place) == face || places.rules(place).picking == Picking::AnyLocation;
            if places.find(&held.location).is_some_and(is_picked) {
                held.estimate = (held.estimate - picked).min(held.quantity);
            }
        }
        self.pass_on_overdrafts();
    }

    /// Makes a move that no report tells of, after all that is known.
    pub fn assume(&mut self, step: &Move, time: Timestamp, places: &Places) {
        self.carry(step, self.holdings.iter().map(Holding::last_heard).fold(time, Ord::max), places);
    }

    /// Without a quantity, a move takes what there was at its time, and something if that is not known.
    pub fn units_of(&self, step: &Move, time: Timestamp) -> Units {
        let was_there = |units: &Units| units.is_positive() || self.at(&step.from).is_some();
        step.quantity.or_else(|| self.record(&step.from)?.quantity_at(time).filter(was_there)).unwrap_or(Units::ONE)
    }

    /// Returns whether it was news at either end.
    pub(super) fn carry(&mut self, step: &Move, time: Timestamp, places: &Places) -> bool {
        let (source, units) = (self.at(&step.from).cloned(), self.units_of(step, time));
        let is_taken = self.take(step, units, time, places);
        // What leaves a block store has been shipped. Other stock waits outside.
        let was_ordered =
            places.is_exact(&step.from) || source.as_ref().is_some_and(|held| held.arrangement.allocated.is_some());
        if was_ordered && step.to != STAGING && !places.has(&step.to) {
            return is_taken;
        }
        let is_from_inside = step.from == STAGING || places.has(&step.from);
        let is_pick_bin = places.rules_at(&step.to).is_some_and(|rules| rules.picking == Picking::OneFace);
        if is_pick_bin && !is_from_inside && self.at(&step.to).is_some_and(|held| held.last_heard() <= time) {
            self.holdings.iter_mut().for_each(|held| held.arrangement.is_refilled = held.location == step.to);
            self.pass_on_overdrafts();
        }
        let source = source.filter(|_| is_from_inside);
        let is_put = self.put(step, units, source.as_ref().map(|held| held.arrangement), time, places);
        if let Some(source) = source.filter(|held| is_put && step.quantity.is_none() && held.quantity == units) {
            // The reported quantity has gone along, and so does what picks have taken of it.
            let target = self.record_mut(&step.to);
            target.estimate = target.estimate - (units - source.estimate);
        }
        is_put || is_taken
    }

    pub(super) fn take(&mut self, step: &Move, units: Units, time: Timestamp, places: &Places) -> bool {
        let is_in_area = places.has(&step.from);
        // Elsewhere a record is opened, since word of how the stock came there may yet arrive.
        if !is_in_area && self.record(&step.from).is_none() && (step.from == NOWHERE || places.is_exact(&step.to)) {
            return false;
        }
        // Nobody knows which of several bins was picked from, and a row has too few units to tell chance from intent.
        let are_picks_known = places.rules_at(&step.from).is_none_or(|rules| {
            !rules.has_rows && (rules.picking != Picking::AnyLocation || self.placed(places).count() == 1)
        });
        let held = self.record_mut(&step.from);
        if held.settled.0 > time {
            return false;
        }
        if !held.is_present() && units <= held.unaccounted {
            held.unaccounted = held.unaccounted - units;
            return true;
        }
        let is_contradiction = is_in_area && !held.is_present();
        if step.empties || are_picks_known && units.is_positive() && units == held.estimate && units < held.quantity {
            let unaccounted = held.quantity.less(units);
            held.clear(time);
            held.unaccounted = unaccounted;
        } else {
            held.change_by(-units, time);
        }
        held.doubt = held.doubt.or(is_contradiction.then_some((time, Doubt::NotRecorded)));
        let arrangement = &mut held.arrangement;
        arrangement.deallocate(units);
        (arrangement.is_opened, arrangement.row) = (true, step.row_after().filter(|_| is_in_area).or(arrangement.row));
        held.is_kept = !step.empties && !is_contradiction && (held.is_kept || arrangement.row.is_some());
        true
    }

    /// `stood` is how the units stood before. They keep their age, and on the cart their retrieval order.
    fn put(&mut self, step: &Move, units: Units, stood: Option<Arrangement>, time: Timestamp, places: &Places) -> bool {
        let has_all_come = self.at(&step.from).is_none();
        let newest = self.present().map(|held| held.arrangement.age).max();
        let has_rows = places.rules_at(&step.to).is_some_and(|rules| rules.has_rows);
        let held = self.record_mut(&step.to);
        // Stock that came earlier explains a move that took it away.
        held.doubt = held.doubt.filter(|&(since, doubt)| since < time || doubt != Doubt::NotRecorded);
        if held.settled.0 > time {
            return false;
        }
        if !held.is_present() {
            held.arrangement = Arrangement {
                age: step.age.or(stood.map(|stood| stood.age)).unwrap_or(Age::after(newest, time)),
                is_opened: stood.is_some_and(|stood| stood.is_opened),
                is_refilled: has_all_come && stood.is_some_and(|stood| stood.is_refilled),
                allocated: None,
                row: has_rows.then(|| Row::side_by_side(units.get().max(1.0))),
            };
        }
        if step.rows.is_some() {
            // Such a move tops a row up from what was reported, so it adds to that.
            held.estimate = held.quantity;
        }
        held.change_by(units, time);
        let arrangement = &mut held.arrangement;
        arrangement.row = step.row_after().filter(|_| has_rows).or(arrangement.row);
        if let Some((_, day)) = stood.and_then(|stood| stood.allocated).filter(|_| step.to == STAGING) {
            arrangement.allocated = Some((arrangement.allocated_units() + units, day));
        }
        // A SKU that has run out takes its claim to a location with it.
        held.is_kept = !held.has_stock() && (has_rows || step.empties);
        true
    }

    /// A SKU that has run out keeps its rows, or one location. Its other empty locations are free.
    pub(super) fn free_empty_locations(&mut self, places: &Places) {
        let is_picked = |held: &Holding| places.has(&held.location) && !places.is_exact(&held.location);
        let is_in_stock = self.holdings.iter().any(|held| held.has_stock() && is_picked(held));
        let empty = self.present().filter(|held| !held.has_stock() && !is_in_stock);
        let kept = empty.max_by_key(|held| (is_picked(held), held.last_heard())).map(|held| held.location.clone());
        for held in &mut self.holdings {
            held.is_kept &=
                !held.has_stock() && (held.arrangement.row.is_some() || kept.as_ref() == Some(&held.location));
        }
    }
}
