//! What a review needs to know about an area whose lots are arranged for its demand.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Errand, Storage};
use crate::area::{Answer, Broken, PlaceIndex, Problem, rack, scattered};
use crate::config::Kind;
use crate::day::Day;
use crate::demand::{Basket, Forecast, History, SkuIndex};

/// Each SKU's places, with the units that each shows if it is a rack's shelf.
pub type Arrangement = BTreeMap<SkuIndex, Vec<(PlaceIndex, i64)>>;

/// What is known of demand.
pub struct Evidence<'a> {
    pub history: &'a History,
    pub forecast: &'a Forecast,
    /// The last closed day.
    pub date: Day,
    /// The days within which a plan must pay.
    pub horizon: Range<Day>,
    pub baskets: Vec<&'a Basket>,
    /// The orders that the area has for each of the site's picks.
    pub orders_per_pick: f64,
    pub labour_rate_per_hour: Option<f64>,
}

/// The smallest change that gives stock a place that it may keep.
#[derive(Default)]
pub struct Mending {
    pub errands: Vec<Errand>,
    /// What a person should see to.
    pub notes: Vec<String>,
    /// The stock for which it found no room.
    pub stuck: Option<String>,
}

/// A checked way from the lots that stand to others.
#[derive(Clone)]
pub struct Change {
    pub errands: Vec<Errand>,
    pub after: Arrangement,
    pub gap: Option<f64>,
}

impl Change {
    pub fn moving_s(&self) -> f64 {
        self.errands.iter().map(|errand| errand.cost_s).sum()
    }
}

pub trait LotModel {
    fn storage(&self) -> &Storage<'_>;

    fn standing(&self) -> Arrangement;

    fn repair(&self) -> Mending;

    /// Why no saving can be judged yet, although there is history enough.
    fn lack_of_evidence(&self) -> Option<String> {
        None
    }

    /// The labour, or the lost profit as labour, if nothing moves.
    fn keep_s(&self, days: Range<Day>) -> f64;

    /// What may be believed of the saving over the lots that stand.
    fn saving_s(&self, after: &Arrangement, days: Range<Day>) -> f64;

    /// What `after` saved over `before` on the demand of a closed day.
    fn arrived_s(&self, before: &Arrangement, after: &Arrangement, day: Day) -> f64;

    /// A good change for some days, at a small part of the optimiser's effort. Its chains all pay.
    fn quick(&self, days: Range<Day>) -> Option<Change>;

    /// With `is_repair`, only a pin keeps stock where it is.
    fn problem(&self, days: Range<Day>, is_repair: bool) -> Problem;

    /// The change of an answer to `problem`. Without `is_repair`, it has only the chains that pay on `days`.
    fn verified(&self, problem: &Problem, answer: &Answer, days: Range<Day>, is_repair: bool)
    -> Result<Change, Broken>;
}

/// For a scattered store or a rack. A block store is not arranged for its demand.
pub fn model<'a>(storage: Storage<'a>, evidence: Evidence<'a>) -> Option<Box<dyn LotModel + 'a>> {
    match storage.area.kind {
        Kind::Rack => Some(Box::new(rack::Rack::new(storage, evidence))),
        Kind::Scattered => Some(Box::new(scattered::Scattered::new(storage, evidence))),
        Kind::Aisles | Kind::PickLoop | Kind::BlockStack => None,
    }
}
