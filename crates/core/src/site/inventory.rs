//! Inventory events: the only things, besides an assumed plan, that change stock.

use super::stock::{Holding, NOWHERE};
use super::{Handled, Site};
use crate::config::{Execution, STAGING};
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::incoming::{InventoryCounted, InventoryMoved, LocationUpdated};
use crate::event::{Event, Version};
use crate::plan::OpenPlan;

impl Site {
    pub(super) fn holds_one_sku(&self, location: &str) -> bool {
        self.places.find(location).is_some_and(|place| self.places.all[place].kind.holds_one_sku_per_location())
    }

    /// The other SKUs that are recorded at a location which has room for one.
    pub(super) fn rivals<'a>(
        &'a self,
        sku: SkuIndex,
        location: &'a str,
    ) -> impl Iterator<Item = (SkuIndex, &'a Holding)> {
        self.holds_one_sku(location)
            .then(|| self.stock.at(location))
            .into_iter()
            .flatten()
            .filter(move |&(at, _)| at != sku)
    }

    pub(super) fn count(&mut self, count: &InventoryCounted, event: &Event) -> Result<Handled, String> {
        let (sku, version) = (self.names.intern(&count.sku)?, event.version());
        let quantity = count.quantity.0.max(0.0);
        if let Some(handled) = self.count_lots(sku, count, &version) {
            return Ok(handled);
        }
        // None at all, wherever it may be, means none where it is picked.
        let emptied = self.pick_location(sku).filter(|_| quantity == 0.0).map(String::from);
        let location = count.location.as_deref().or(emptied.as_deref()).unwrap_or(NOWHERE);
        let day = self.calendar.day_of(event.time);
        let day_of = |holding: &Holding| self.calendar.day_of(holding.version.0);
        let departure = self.stock.skus.get(&sku).and_then(|stock| stock.departure.as_ref());
        if departure.is_some_and(|departure| departure.0 > event.time)
            || self.stock.holding(sku, location).is_some_and(|known| known.version > version)
            || self.rivals(sku, location).any(|(_, holding)| holding.quantity > 0.0 && day_of(holding) > day)
        {
            return Ok(Handled::Outdated);
        }
        if quantity == 0.0 && (self.is_retired(sku) || self.rivals(sku, location).next().is_some()) {
            self.stock.take(sku, location);
            return Ok(Handled::Applied);
        }
        // Two SKUs counted in one location on one day may really share it. Reviews report that.
        let replaced =
            self.rivals(sku, location).filter(|(_, holding)| holding.quantity == 0.0 || day_of(holding) < day);
        for rival in replaced.map(|(rival, _)| rival).collect::<Vec<SkuIndex>>() {
            self.stock.take(rival, location);
        }
        self.stock.put(sku, location, Holding::new(quantity, version.clone()));
        self.drop_empty_holdings(sku);
        if quantity > 0.0 {
            self.note_arrival(sku, location, &version);
        }
        Ok(Handled::Applied)
    }

    /// A SKU that is out of stock keeps one place, to be refilled. Other empty locations are free.
    fn drop_empty_holdings(&mut self, sku: SkuIndex) {
        let Some(stock) = self.stock.skus.get(&sku).filter(|stock| stock.holdings.len() > 1) else { return };
        let kept = stock.pick_place(&self.places).map(|(place, _)| self.places.id(place));
        let empty = stock.holdings.iter().filter(|(location, holding)| {
            holding.quantity == 0.0 && kept != Some(location) && self.lot_kind(location).is_none()
        });
        for location in empty.map(|(location, _)| location.clone()).collect::<Vec<String>>() {
            self.stock.take(sku, &location);
        }
    }

    pub(super) fn carry(&mut self, moved: &InventoryMoved, event: &Event) -> Result<Handled, String> {
        let (sku, version) = (self.names.intern(&moved.sku)?, event.version());
        let (from, to) = (moved.from.as_deref().unwrap_or(NOWHERE), &*moved.to);
        if self.lot_kind(from).or(self.lot_kind(to)).is_some()
            || self.stock.holding(sku, from).is_some_and(Holding::is_promised)
        {
            return self.carry_lot(sku, moved, &version);
        }
        // It reports a move that is on record already: as assumed, or through the confirmation that follows it.
        let has_left_since = self
            .stock
            .skus
            .get(&sku)
            .and_then(|stock| stock.departure.as_ref())
            .is_some_and(|left| left.0 >= event.time);
        let is_echo = moved.plan_id.as_ref().is_some_and(|plan| {
            self.settings().execution == Execution::Assumed && !self.plans.contains_key(&plan.0)
                || to == STAGING && has_left_since && self.stock.holding(sku, from).is_none()
        });
        let from = self.source_before_staging(sku, from, to).unwrap_or_else(|| from.to_owned());
        let from = from.as_str();
        let is_overtaken =
            [from, to].iter().any(|at| self.stock.holding(sku, at).is_some_and(|known| known.version.0 > event.time));
        if is_echo || from == to || is_overtaken && self.stock.holding(sku, from).is_none() {
            return Ok(Handled::Outdated);
        }
        self.check_move(sku, from, to)?;

        let known = self.stock.holding(sku, from).map(|holding| holding.quantity);
        let carried = moved.quantity.map(|quantity| quantity.0).or(known).unwrap_or(1.0);
        // Picks do not lower the known quantity, so a planned move empties its source whatever its size.
        let is_planned =
            moved.plan_id.is_some() || to == STAGING || self.open_move(sku).is_some_and(|(_, open)| open.to == to);
        match known.map(|known| known - carried).filter(|&left| left > 0.0 && !is_planned) {
            _ if self.stock.holding(sku, from).is_some_and(|known| known.version.0 > event.time) => {}
            Some(left) => {
                let version = self.stock.holding(sku, from).map(|known| known.version.clone()).unwrap_or_default();
                self.stock.put(sku, from, Holding::new(left, version));
            }
            None => self.leave(sku, from, &version, self.calendar.day_of(event.time)),
        }
        self.arrive(sku, to, carried, &version);
        self.note_arrival(sku, to, &version);
        Ok(Handled::Applied)
    }

    /// Where a SKU is recorded whose way out of staging is confirmed before its way in.
    fn source_before_staging(&self, sku: SkuIndex, from: &str, to: &str) -> Option<String> {
        let (_, open) = self.open_move(sku).filter(|(_, open)| from == STAGING && open.to == to)?;
        open.from.clone().filter(|_| self.stock.holding(sku, STAGING).is_none())
    }

    pub(super) fn check_move(&self, sku: SkuIndex, from: &str, to: &str) -> Result<(), String> {
        let name = self.names.name(sku);
        let remedy = "send wms.inventory.counted for the locations concerned";
        if (from == STAGING || self.places.find(from).is_some()) && self.stock.holding(sku, from).is_none() {
            let known: Vec<&String> =
                self.stock.skus.get(&sku).into_iter().flat_map(|stock| stock.holdings.keys()).take(5).collect();
            return Err(format!("SKU {name:?} cannot leave {from:?}: its known locations are {known:?}; {remedy}"));
        }
        // A crew may confirm the moves of one chain in any order.
        let planned = self.open_move(sku).filter(|(_, open)| open.to == to).map(|(plan, _)| plan);
        let is_leaving = |rival: SkuIndex| planned.is_some() && self.open_move(rival).map(|(plan, _)| plan) == planned;
        let in_the_way = self.rivals(sku, to).filter(|&(rival, holding)| holding.quantity > 0.0 && !is_leaving(rival));
        let in_the_way =
            in_the_way.filter(|&(rival, _)| self.lot_kind(to).is_some() || self.pick_location(rival) == Some(to));
        match in_the_way.map(|(rival, _)| self.names.name(rival)).min() {
            Some(rival) => Err(format!("SKU {name:?} cannot enter {to:?}, which holds {rival:?}; {remedy}")),
            None => Ok(()),
        }
    }

    pub(super) fn pick_location(&self, sku: SkuIndex) -> Option<&str> {
        Some(self.places.id(self.stock.skus.get(&sku)?.pick_place(&self.places)?.0))
    }

    /// Makes moves of (SKU, from, to) all at once.
    pub(super) fn carry_all(&mut self, moves: Vec<(SkuIndex, String, String)>, version: &Version, day: Day) {
        let mut quantities = Vec::new();
        for (sku, from, _) in &moves {
            quantities.push(self.stock.holding(*sku, from).map_or(0.0, |holding| holding.quantity));
            self.leave(*sku, from, version, day);
        }
        for ((sku, _, to), quantity) in moves.iter().zip(quantities) {
            self.arrive(*sku, to, quantity, version);
            self.stock.skus.edit_or_default(*sku).moved_on = Some(day);
        }
    }

    pub(super) fn leave(&mut self, sku: SkuIndex, from: &str, version: &Version, day: Day) {
        if self.places.find(from).is_some() {
            self.stock.depart(sku, from, version);
            self.stock.skus.edit_or_default(sku).moved_on = Some(day);
        } else {
            self.stock.take(sku, from);
        }
    }

    pub(super) fn arrive(&mut self, sku: SkuIndex, to: &str, quantity: f64, version: &Version) {
        let is_gone = |&(rival, holding): &(SkuIndex, &Holding)| {
            self.open_move(rival).is_none() && (holding.quantity == 0.0 || self.pick_location(rival) != Some(to))
        };
        for rival in self.rivals(sku, to).filter(is_gone).map(|(rival, _)| rival).collect::<Vec<SkuIndex>>() {
            self.stock.take(rival, to);
        }
        let holding = match self.stock.holding(sku, to) {
            Some(counted_since) if counted_since.version.0 > version.0 => counted_since.clone(),
            // Picks do not lower the known quantity, so refills must not keep raising it.
            known => Holding::new(known.map_or(quantity, |known| known.quantity.max(quantity)), version.clone()),
        };
        self.stock.put(sku, to, holding);
        self.drop_empty_holdings(sku);
    }

    pub(super) fn block(&mut self, update: &LocationUpdated, event: &Event) -> Result<Handled, String> {
        let location = &update.location.0;
        if self.places.find(location).is_none() {
            return Err(format!("no area has the location {location:?}; add it to a locations file"));
        }
        if self.blocked.get(location).is_some_and(|(known, _)| *known > event.version()) {
            return Ok(Handled::Outdated);
        }
        self.blocked.insert(location.clone(), (event.version(), update.blocked));
        // A crew should hear at once that it is heading for a blocked location.
        let is_heading_there = |plan: &OpenPlan| {
            plan.moves
                .values()
                .map(|open| &open.to)
                .chain(plan.transfers.iter().flat_map(|open| open.transfer.over.iter().chain([&open.transfer.to])))
                .any(|to| to == location)
        };
        if update.blocked && self.plans.values().any(is_heading_there) {
            self.close_overtaken_plans(event.time);
        }
        Ok(Handled::Applied)
    }

    pub(super) fn is_blocked(&self, location: &str) -> bool {
        self.settings().rules.blocked.contains(location)
            || self.blocked.get(location).is_some_and(|&(_, blocked)| blocked)
    }
}
