//! The ledger as a person reads it: what stands where, since when, and what is in doubt.

use jiff::Timestamp;
use serde::Serialize;

use super::{Doubt, Holding, Ledger, NOWHERE};
use crate::demand::{History, SkuIndex};
use crate::event::{Amount, Bounded};
use crate::warehouse::Warehouse;

/// What a SKU is believed to have in a location.
#[derive(Debug, PartialEq, Serialize)]
pub struct StockLine<'a> {
    pub site: &'a str,
    pub sku: &'a str,
    /// `None` for stock whose whereabouts are not known.
    pub location: Option<&'a str>,
    /// As reported.
    pub quantity: Amount,
    /// Less by the picks since.
    pub estimate: f64,
    /// The time of the last count or move.
    pub since: Timestamp,
    pub doubt: Option<Doubt>,
}

pub struct Listing<'a> {
    pub ledger: &'a Ledger,
    pub warehouse: &'a Warehouse,
    pub history: &'a History,
}

impl<'a> Listing<'a> {
    /// In order of SKU and location. A location that is in doubt is listed even if the SKU has left it.
    pub fn lines(&self) -> Vec<StockLine<'a>> {
        let (Warehouse { names, places, .. }, mut lines) = (self.warehouse, Vec::new());
        for (sku, stock) in names.by_name().filter_map(|sku| Some((sku, self.ledger.skus.get(&sku)?))) {
            let mut picked = stock.clone();
            picked.take_off_picks(sku, self.warehouse.today(), places, self.history);
            for (held, now) in stock.holdings.iter().zip(&picked.holdings) {
                let doubt = self.doubt(sku, held);
                lines.extend((held.is_present() || doubt.is_some()).then(|| StockLine {
                    site: &self.warehouse.settings().id,
                    sku: names.name(sku),
                    location: Some(held.location.as_str()).filter(|&location| location != NOWHERE),
                    quantity: Bounded(held.quantity.get()),
                    estimate: now.estimate.get().max(0.0),
                    since: held.last_heard(),
                    doubt,
                }));
            }
        }
        lines
    }

    /// An area's locations that should be counted, each with a SKU and why, in order of both.
    pub fn doubts(&self, area: usize) -> Vec<(&'a str, &'a str, Doubt)> {
        let (Warehouse { names, places, .. }, mut doubts) = (self.warehouse, Vec::new());
        for (sku, stock) in self.ledger.doubted.iter().filter_map(|&sku| Some((sku, self.ledger.skus.get(&sku)?))) {
            let is_here = |held: &&Holding| places.find(&held.location).is_some_and(|at| places.all[at].area == area);
            let doubted = |held: &'a Holding| Some((held.location.as_str(), names.name(sku), self.doubt(sku, held)?));
            doubts.extend(stock.holdings.iter().filter(is_here).filter_map(doubted));
        }
        doubts.sort_by_key(|&(location, sku, _)| (location, sku));
        doubts
    }

    fn doubt(&self, sku: SkuIndex, held: &Holding) -> Option<Doubt> {
        let (since, doubt) = held.doubt?;
        let is_settled = self.ledger.snapshots.get(&held.location).is_some_and(|snapshot| snapshot.0 >= since)
            || self.history.is_before_window(self.warehouse.calendar.day_of(since));
        // A bin is plainly shared once the SKU that was there first is counted in it again.
        let mut rivals = self.ledger.rivals(sku, &held.location, &self.warehouse.places);
        let is_contested = held.has_stock() && rivals.any(|(_, other)| other.has_stock() && other.settled.0 < since);
        (!is_settled && (doubt != Doubt::BinTaken || is_contested)).then_some(doubt)
    }
}
