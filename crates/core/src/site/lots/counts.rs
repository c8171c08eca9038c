//! Counts of lots.

use jiff::Timestamp;

use crate::area::lots::{Age, LotState, Transfer, whole};
use crate::config::Kind;
use crate::demand::SkuIndex;
use crate::event::incoming::InventoryCounted;
use crate::event::{Row, Version};
use crate::site::stock::Holding;
use crate::site::{Handled, Site};

impl Site {
    /// `None` if the count is not about lots.
    pub(in crate::site) fn count_lots(
        &mut self,
        sku: SkuIndex,
        count: &InventoryCounted,
        version: &Version,
    ) -> Option<Handled> {
        if let Some(location) = &count.location {
            return Some(self.count_lot(sku, location, self.lot_kind(location)?, count, version));
        }
        // None at all, wherever it may be, empties every lot. The count then goes on to the other stock.
        let lots = self.stock.skus.get(&sku).filter(|_| count.quantity.0 <= 0.0)?.lots(&self.places);
        for (location, kind) in
            lots.map(|(at, _)| (self.places.id(at).to_owned(), self.places.all[at].kind)).collect::<Vec<_>>()
        {
            self.count_lot(sku, &location, kind, count, version);
        }
        None
    }

    fn count_lot(
        &mut self,
        sku: SkuIndex,
        location: &str,
        kind: Kind,
        count: &InventoryCounted,
        version: &Version,
    ) -> Handled {
        let calendar = &self.calendar;
        let (quantity, began) = (count.quantity.0.max(0.0), calendar.start_of(calendar.day_of(version.0)));
        let heard_at = |held: &Holding| held.version.0.max(held.lot().moved_at);
        let known = self.stock.holding(sku, location).cloned();
        let left_at = self.stock.skus.get(&sku).and_then(|stock| {
            let retired = stock.departure.as_ref().filter(|_| self.is_retired(sku)).map(|departure| departure.0);
            retired.max(stock.emptied.get(location).copied())
        });
        let is_outdated = match &known {
            Some(known) => known.version > *version || heard_at(known) > version.0,
            None => left_at.is_some_and(|time| time > version.0),
        };
        let is_of_a_later_day = |held: &Holding| calendar.day_of(heard_at(held)) > calendar.day_of(version.0);
        if is_outdated || self.rivals(sku, location).any(|(_, held)| held.quantity > 0.0 && is_of_a_later_day(held)) {
            return Handled::Outdated;
        }
        let before = known.as_ref().map_or(0.0, |known| known.quantity);
        let planned = self.transfers_of(sku).find(|transfer| transfer.to == location).cloned();
        let lot = known.as_ref().map(Holding::lot).unwrap_or(LotState {
            age: planned.as_ref().and_then(|transfer| transfer.age).unwrap_or_else(|| self.turn_at(sku, version.0)),
            ..LotState::default()
        });
        let counted_row = count.facings.map(|facings| Row {
            orientation: count.orientation.unwrap_or_default(),
            facings: facings.into(),
            caps: count.caps.map_or(0, i64::from),
        });
        let first_row = || {
            let planned = planned.as_ref().and_then(|transfer| transfer.rows).map(|[_, after]| after);
            planned.unwrap_or(Row { facings: whole(quantity), ..Row::default() })
        };
        let row = (kind == Kind::Rack).then(|| counted_row.or(lot.row).unwrap_or_else(first_row));
        if self.is_worth_keeping(sku, location, kind, quantity, row) {
            // Two SKUs counted in one location on one day may really share it. Reviews report that.
            self.evict(sku, location, |held| held.quantity == 0.0 || heard_at(held) < began);
            let lot = LotState {
                age: count
                    .received_at
                    .filter(|&time| time != lot.age.0)
                    .map_or(lot.age, |time| self.turn_at(sku, time)),
                is_opened: lot.is_opened || quantity < before,
                promised: lot.promised_after((before - quantity).max(0.0)),
                row,
                ..lot
            };
            self.stock.put(sku, location, Holding { quantity, version: version.clone(), lot: Some(Box::new(lot)) });
        } else if known.is_some() {
            self.stock.take(sku, location);
        }
        self.note_count(sku, location, known.is_none(), quantity - before, row, version);
        // A crew should hear at once that other stock has taken its target.
        let is_taken =
            |open: &Transfer| open.to == location && self.rivals(open.sku, location).any(|(rival, _)| rival == sku);
        if quantity > 0.0 && self.open_transfers().any(is_taken) && !self.is_leaving(sku, location) {
            self.close_overtaken_plans(version.0);
        }
        Handled::Applied
    }

    /// Stacks that date from the same moment take their turns in the order of their counts.
    fn turn_at(&self, sku: SkuIndex, time: Timestamp) -> Age {
        Age::after(self.lots_of(sku).map(|(_, held)| held.lot().age).filter(|age| age.0 == time).max(), time)
    }

    /// A row waits for its refill, and so does a scattered SKU's only lot. An empty stack is free.
    fn is_worth_keeping(&self, sku: SkuIndex, location: &str, kind: Kind, quantity: f64, row: Option<Row>) -> bool {
        match row {
            _ if quantity == 0.0 && self.is_retired(sku) => false,
            Some(row) => row.facings > 0,
            None if quantity > 0.0 => true,
            None => {
                kind == Kind::Scattered
                    && self.lots_of(sku).all(|(place, _)| self.places.id(place) == location)
                    && self.rivals(sku, location).next().is_none()
            }
        }
    }
}
