//! All that the rest of reslot knows of a kind.

use reslot_solve::geometry::Geometry;

use super::Planner;
use crate::config::{Area, Location, Site};
use crate::demand::Demand;
use crate::floor::{Floor, Item};
use crate::plan::OpenPlan;
use crate::records::Records;
use crate::stock::Move;
use crate::warehouse::{Place, StockRules};

/// A chain that cannot be made as it was planned, with the reason.
pub type Obstacle = (usize, String);

pub struct Registration {
    /// Such as "a rack".
    pub in_words: &'static str,
    /// The numeric columns that its locations file must have, and those that it may have.
    pub measures: &'static [&'static str],
    pub optional_measures: &'static [&'static str],
    /// The columns of text that its locations file may have.
    pub labels: &'static [&'static str],
    /// What is wrong with the settings of a site's area. It gets the locations of all areas, or none.
    pub misfits: fn(&Site, usize, &[Vec<Location>]) -> Vec<Misfit>,
    pub stock_rules: fn(&Area) -> StockRules,
    pub geometry: fn(&Area, &[Location]) -> Geometry,
    pub planner: for<'a> fn(Floor<'a>, &'a Demand) -> Box<dyn Planner + 'a>,
    /// What its own rules have against an open plan, given with its id.
    pub obstacles: fn(&Records, &str, &OpenPlan) -> Vec<Obstacle>,
}

/// A fault in an area's settings.
pub struct Misfit {
    /// Within the area's table.
    pub key: &'static str,
    pub cause: String,
    pub remedy: &'static str,
}

/// For an area whose locations are all equally near.
pub fn no_distances(_: &Area, locations: &[Location]) -> Geometry {
    Geometry::from_distances(locations.iter().map(|_| 0.0))
}

/// The moves of a plan that go into an area and that `fits` refuses.
pub fn lack_of_room(records: &Records, plan: &OpenPlan, fits: impl Fn(&Move, &Item, &Place) -> bool) -> Vec<Obstacle> {
    let places = &records.warehouse.places;
    let obstacle = |step: &Move| {
        let quantity = records.ledger.holding(step.sku, &step.from).map_or(0.0, |held| held.quantity.get());
        let item = Item { quantity, ..Item::new(step.sku, &records.warehouse) };
        let is_refused = !fits(step, &item, &places.all[places.find(&step.to)?]);
        is_refused.then(|| format!("{:?} no longer has room for SKU {:?}, or the rules forbid it.", step.to, item.id))
    };
    plan.all_moves().filter_map(|open| Some((open.chain, obstacle(&open.step)?))).collect()
}
