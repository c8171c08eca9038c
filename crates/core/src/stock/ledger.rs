//! The stock of all SKUs, by SKU and by location.

use std::collections::BTreeSet;

use reslot_solve::PlaceIndex;
use serde::Serialize;

use super::{Holding, NOWHERE, SkuStock};
use crate::demand::SkuIndex;
use crate::event::{Amount, Bounded};
use crate::tracked::TrackedMap;
use crate::warehouse::{Places, Warehouse};

/// A SKU with one of its holdings.
pub type Held<'a> = (SkuIndex, &'a Holding);

#[derive(Debug, Default)]
pub struct Ledger {
    pub skus: TrackedMap<SkuIndex, SkuStock>,
    /// Follows from `skus`, and is not stored.
    by_place: BTreeSet<(PlaceIndex, SkuIndex)>,
}

/// What a SKU is reported to have in a location.
#[derive(Debug, PartialEq, Serialize)]
pub struct StockLine<'a> {
    pub site: &'a str,
    pub sku: &'a str,
    /// `None` for stock whose whereabouts are not known.
    pub location: Option<&'a str>,
    pub quantity: Amount,
}

impl Ledger {
    /// Call it when the records were restored, or the places have changed.
    pub fn reindex(&mut self, places: &Places) {
        let placed = self.skus.iter().flat_map(|(&sku, stock)| stock.placed(places).map(move |(at, _)| (at, sku)));
        self.by_place = placed.collect();
    }

    pub(super) fn edit<T>(&mut self, sku: SkuIndex, places: &Places, change: impl FnOnce(&mut SkuStock) -> T) -> T {
        let stock = self.skus.edit_or_default(sku);
        for (place, _) in stock.placed(places) {
            self.by_place.remove(&(place, sku));
        }
        let outcome = change(stock);
        stock.free_empty_locations(places);
        self.by_place.extend(stock.placed(places).map(|(place, _)| (place, sku)));
        outcome
    }

    /// Also if the stock has gone.
    pub fn record(&self, sku: SkuIndex, location: &str) -> Option<&Holding> {
        self.skus.get(&sku)?.record(location)
    }

    pub fn holding(&self, sku: SkuIndex, location: &str) -> Option<&Holding> {
        self.skus.get(&sku)?.at(location)
    }

    pub fn holds(&self, sku: SkuIndex, location: &str) -> bool {
        self.holding(sku, location).is_some()
    }

    pub fn at<'a>(&'a self, place: PlaceIndex, places: &'a Places) -> impl Iterator<Item = Held<'a>> {
        let skus = self.by_place.range((place, SkuIndex::FIRST)..(place + 1, SkuIndex::FIRST));
        skus.filter_map(move |&(_, sku)| Some((sku, self.holding(sku, places.id(place))?)))
    }

    /// The other SKUs in a location that is made for one.
    pub fn rivals<'a>(
        &'a self,
        sku: SkuIndex,
        location: &'a str,
        places: &'a Places,
    ) -> impl Iterator<Item = Held<'a>> {
        let place = places.find(location).filter(|&place| places.rules(place).holds_one_sku);
        place.into_iter().flat_map(|place| self.at(place, places)).filter(move |&(other, _)| other != sku)
    }

    /// In order of SKU and location.
    pub fn lines<'a>(&'a self, warehouse: &'a Warehouse) -> impl Iterator<Item = StockLine<'a>> {
        let stocks = warehouse.names.by_name().filter_map(|sku| Some((sku, self.skus.get(&sku)?)));
        stocks.flat_map(|(sku, stock)| stock.present().map(move |held| (sku, held))).map(|(sku, held)| StockLine {
            site: &warehouse.settings().id,
            sku: warehouse.names.name(sku),
            location: Some(held.location.as_str()).filter(|&location| location != NOWHERE),
            quantity: Bounded(held.quantity.get()),
        })
    }
}
