//! Racks: the profit of showing more of what sells, against the labour of a reset.

mod chains;
mod knapsack;
mod market;
mod planner;
mod problem;
mod product;
mod retouch;
mod shelves;

use std::collections::BTreeMap;

use self::shelves::Rack;
use super::registration::{Obstacle, lack_of_room, no_distances};
use super::{Misfit, Registration};
use crate::config::{Area, Location, STAGING, Site};
use crate::event::Row;
use crate::floor::Item;
use crate::plan::OpenPlan;
use crate::records::Records;
use crate::warehouse::{Picking, StockRules};

pub static KIND: Registration = Registration {
    in_words: "a rack",
    measures: &["width_mm", "depth_mm", "height_mm"],
    optional_measures: &[],
    labels: &[],
    misfits,
    stock_rules: |area| StockRules {
        holds_one_sku: false,
        has_rows: true,
        reserve: Some(reserve(area)),
        ..StockRules::new(Picking::AnyLocation)
    },
    geometry: no_distances,
    planner: |floor, horizon| Box::new(Rack::new(floor, horizon)),
    obstacles: |records, _, plan| obstacles(records, plan),
};

fn reserve(area: &Area) -> String {
    area.rack.clone().unwrap_or_default().reserve
}

fn misfits(site: &Site, index: usize, locations: &[Vec<Location>]) -> Vec<Misfit> {
    let (reserve, mut misfits) = (reserve(&site.area[index]), Vec::new());
    if site.labour_rate_per_hour.is_none_or(|rate| rate < 0.01) {
        let cause = "a rack weighs profit against labour, which has no price".into();
        misfits.push(Misfit { key: "kind", cause, remedy: "set the site's `labour_rate_per_hour`" });
    }
    if reserve == STAGING || locations.iter().flatten().any(|location| location.id == reserve) {
        let cause = format!("the rack's reserve {reserve:?} is a location of an area, or the crew's cart");
        misfits.push(Misfit { key: "rack.reserve", cause, remedy: "name a place outside every area" });
    }
    misfits
}

fn obstacles(records: &Records, plan: &OpenPlan) -> Vec<Obstacle> {
    let mut obstacles = lack_of_room(records, plan, |step, item, shelf| {
        item.is_allowed_in(shelf)
            && length_after_mm(records, plan, &step.to) <= shelf.location.measure("width_mm") as i64
    });
    for (chain, step) in plan.all_moves().map(|open| (open.chain, &open.step)) {
        let is_filled = records.warehouse.places.has(&step.to) && !records.is_first_release();
        let shelf = if is_filled { &step.to } else { &step.from };
        let row = records.ledger.holding(step.sku, shelf).and_then(|held| held.arrangement.row);
        if row.or(is_filled.then(Row::default)).zip(step.rows).is_some_and(|(row, [before, _])| row != before) {
            let name = records.warehouse.names.name(step.sku);
            obstacles.push((chain, format!("SKU {name:?} no longer stands at {shelf:?} as the plan expects.")));
        }
    }
    obstacles
}

/// The length of a shelf's rows once a plan is carried out.
fn length_after_mm(records: &Records, plan: &OpenPlan, shelf: &str) -> i64 {
    let places = &records.warehouse.places;
    let changed = plan.all_moves().map(|open| &open.step).filter(|step| step.to == shelf || step.from == shelf);
    let standing = places.find(shelf).into_iter().flat_map(|place| records.ledger.at(place, places));
    let mut rows: BTreeMap<_, _> = standing.map(|(sku, held)| (sku, held.arrangement.row)).collect();
    rows.extend(changed.map(|step| (step.sku, step.row_after())));
    rows.into_iter()
        .filter_map(|(sku, row)| Item::new(sku, &records.warehouse).length_mm(row?))
        .fold(0, i64::saturating_add)
}
