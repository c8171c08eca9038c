//! Where each SKU's stock stands.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::area::lots::{Age, LotState};
use crate::area::{PlaceIndex, Places};
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::tracked::TrackedMap;

/// The location of stock whose whereabouts are not known.
pub const NOWHERE: &str = "";
/// No count is expected to be delayed by longer.
const EMPTIED_MEMORY: SignedDuration = SignedDuration::from_hours(7 * 24);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Holding {
    /// As last reported. Picks do not lower it.
    pub quantity: f64,
    /// Of a lot, only counts set it.
    pub version: Version,
    /// In an area that keeps lots.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lot: Option<Box<LotState>>,
}

impl Holding {
    pub fn new(quantity: f64, version: Version) -> Self {
        Self { quantity, version, lot: None }
    }

    /// Whether a retrieval order has named it. It stays so on the cart.
    pub fn is_promised(&self) -> bool {
        self.lot().promised.is_some()
    }

    /// Stock that was there before its area was configured dates from when it was last heard of.
    pub fn lot(&self) -> LotState {
        self.lot.as_deref().copied().unwrap_or(LotState { age: Age(self.version.0, 0), ..LotState::default() })
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct SkuStock {
    /// By location, which may lie outside every area.
    pub holdings: BTreeMap<String, Holding>,
    /// When it last left a location. A count from before then is out of date.
    pub departure: Option<Version>,
    /// When moves emptied its lots, of late. A count of one from before then is out of date.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub emptied: BTreeMap<String, Timestamp>,
    /// The day from which its rest is counted.
    pub moved_on: Option<Day>,
}

impl SkuStock {
    fn within_areas<'a>(&'a self, places: &'a Places) -> impl Iterator<Item = (PlaceIndex, &'a Holding)> {
        self.holdings.iter().filter_map(|(location, holding)| Some((places.find(location)?, holding)))
    }

    /// Its holdings in aisles and pick loops.
    pub fn placed<'a>(&'a self, places: &'a Places) -> impl Iterator<Item = (PlaceIndex, &'a Holding)> {
        self.within_areas(places).filter(|&(place, _)| !places.all[place].kind.keeps_lots())
    }

    /// Its holdings in the other kinds of area.
    pub fn lots<'a>(&'a self, places: &'a Places) -> impl Iterator<Item = (PlaceIndex, &'a Holding)> {
        self.within_areas(places).filter(|&(place, _)| places.all[place].kind.keeps_lots())
    }

    /// Where it is picked: the place last heard of that has stock.
    pub fn pick_place<'a>(&'a self, places: &'a Places) -> Option<(PlaceIndex, &'a Holding)> {
        self.placed(places).max_by_key(|(_, holding)| (holding.quantity > 0.0, &holding.version))
    }

    pub fn is_out(&self, places: &Places) -> bool {
        let is_empty = |holding: &Holding| holding.quantity <= 0.0;
        self.holdings.values().any(is_empty)
            && self
                .pick_place(places)
                .map_or_else(|| self.holdings.values().all(is_empty), |(_, holding)| is_empty(holding))
    }
}

#[derive(Debug, Default)]
pub struct Stock {
    pub skus: TrackedMap<SkuIndex, SkuStock>,
    by_location: BTreeMap<String, BTreeSet<SkuIndex>>,
}

impl Stock {
    pub fn reindex(&mut self) {
        self.by_location.clear();
        for (&sku, stock) in self.skus.iter() {
            for location in stock.holdings.keys() {
                self.by_location.entry(location.clone()).or_default().insert(sku);
            }
        }
    }

    pub fn holding(&self, sku: SkuIndex, location: &str) -> Option<&Holding> {
        self.skus.get(&sku)?.holdings.get(location)
    }

    pub fn is_used(&self, location: &str) -> bool {
        self.by_location.contains_key(location)
    }

    pub fn at<'a>(&'a self, location: &'a str) -> impl Iterator<Item = (SkuIndex, &'a Holding)> {
        let skus = self.by_location.get(location).into_iter().flatten();
        skus.filter_map(move |&sku| Some((sku, self.holding(sku, location)?)))
    }

    pub fn put(&mut self, sku: SkuIndex, location: &str, holding: Holding) {
        self.skus.edit_or_default(sku).holdings.insert(location.to_owned(), holding);
        self.by_location.entry(location.to_owned()).or_default().insert(sku);
    }

    pub fn take(&mut self, sku: SkuIndex, location: &str) -> Option<Holding> {
        let holding = self.skus.edit(&sku)?.holdings.remove(location)?;
        if let Some(skus) = self.by_location.get_mut(location) {
            skus.remove(&sku);
            if skus.is_empty() {
                self.by_location.remove(location);
            }
        }
        Some(holding)
    }

    /// Takes the stock away, and keeps older counts from bringing it back.
    pub fn depart(&mut self, sku: SkuIndex, location: &str, version: &Version) -> Option<Holding> {
        let stock = self.skus.edit_or_default(sku);
        stock.departure = stock.departure.take().max(Some(version.clone()));
        self.take(sku, location)
    }

    /// Like `depart`, without any effect on counts of the SKU's other lots.
    pub fn empty_lot(&mut self, sku: SkuIndex, location: &str, time: Timestamp) {
        let emptied = &mut self.skus.edit_or_default(sku).emptied;
        emptied.retain(|_, &mut when| time.duration_since(when) < EMPTIED_MEMORY);
        emptied.insert(location.to_owned(), time);
        self.take(sku, location);
    }

    /// Removes all that was known of a SKU's stock before `version`.
    pub fn clear(&mut self, sku: SkuIndex, version: &Version) {
        let holdings = self.skus.get(&sku).into_iter().flat_map(|stock| &stock.holdings);
        let older =
            holdings.filter(|(_, holding)| holding.version.0 <= version.0).map(|(location, _)| location.clone());
        for location in older.collect::<Vec<String>>() {
            self.depart(sku, &location, version);
        }
    }
}
