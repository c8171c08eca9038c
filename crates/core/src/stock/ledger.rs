//! The stock of all SKUs, by SKU and by location.

use std::collections::BTreeSet;

use reslot_solve::PlaceIndex;

use super::{Holding, SkuStock};
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::tracked::TrackedMap;
use crate::warehouse::Places;

/// A SKU with one of its holdings.
pub type Held<'a> = (SkuIndex, &'a Holding);

#[derive(Debug, Default)]
pub struct Ledger {
    pub skus: TrackedMap<SkuIndex, SkuStock>,
    /// The newest word on all that a location holds.
    pub snapshots: TrackedMap<String, Version>,
    // These follow from `skus`, and are not stored.
    by_place: BTreeSet<(PlaceIndex, SkuIndex)>,
    pub(super) doubted: BTreeSet<SkuIndex>,
}

impl Ledger {
    /// Call it when the records were restored, or the places have changed.
    pub fn reindex(&mut self, places: &Places) {
        let placed = self.skus.iter().flat_map(|(&sku, stock)| stock.placed(places).map(move |(at, _)| (at, sku)));
        self.by_place = placed.collect();
        self.doubted = self.skus.iter().filter(|(_, stock)| has_doubt(stock)).map(|(&sku, _)| sku).collect();
    }

    pub(super) fn edit<T>(&mut self, sku: SkuIndex, places: &Places, change: impl FnOnce(&mut SkuStock) -> T) -> T {
        let stock = self.skus.edit_or_default(sku);
        for (place, _) in stock.placed(places) {
            self.by_place.remove(&(place, sku));
        }
        let outcome = change(stock);
        stock.free_empty_locations(places);
        self.by_place.extend(stock.placed(places).map(|(place, _)| (place, sku)));
        if has_doubt(stock) {
            self.doubted.insert(sku)
        } else {
            self.doubted.remove(&sku)
        };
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

    /// The SKUs that take up any of some locations, within areas or not.
    pub fn occupants<'a>(&self, locations: &BTreeSet<&'a str>, places: &Places) -> Vec<(SkuIndex, &'a str)> {
        let mut found = Vec::new();
        for (place, &location) in locations.iter().filter_map(|location| Some((places.find(location)?, location))) {
            found.extend(self.at(place, places).map(|(sku, _)| (sku, location)));
        }
        let outside: BTreeSet<&str> = locations.iter().copied().filter(|location| !places.has(location)).collect();
        for (&sku, stock) in self.skus.iter().take_while(|_| !outside.is_empty()) {
            found.extend(stock.present().filter_map(|held| Some((sku, *outside.get(held.location.as_str())?))));
        }
        found
    }
}

fn has_doubt(stock: &SkuStock) -> bool {
    stock.holdings.iter().any(|held| held.doubt.is_some())
}
