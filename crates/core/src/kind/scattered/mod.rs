//! Scattered stores: a SKU stands in many locations, so that each order finds its lines close together.

mod chains;
mod planner;
mod problem;
mod tours;

use reslot_solve::geometry::{Geometry, Spot};

use self::tours::Scattered;
use super::registration::{Obstacle, lack_of_room};
use super::{Misfit, Registration};
use crate::config::{Area, Location, Site};
use crate::plan::OpenPlan;
use crate::records::Records;
use crate::stock::{Units, whole};
use crate::warehouse::{Picking, StockRules};

pub static KIND: Registration = Registration {
    in_words: "a scattered store",
    measures: &["aisle", "depth_m", "capacity"],
    optional_measures: &[],
    labels: &["role"],
    misfits,
    stock_rules: |_| StockRules::new(Picking::AnyLocation),
    geometry,
    planner: |floor, horizon| Box::new(Scattered::new(floor, horizon)),
    obstacles,
};

/// Picks may have left less than a plan says of a whole holding. More would stay behind, in the next SKU's way.
fn obstacles(records: &Records, _: &str, plan: &OpenPlan) -> Vec<Obstacle> {
    let mut obstacles =
        lack_of_room(records, plan, |step, item, place| whole(step.units().get()) <= item.room_at(place));
    for open in plan.all_moves().filter(|open| {
        open.step.quantity.is_some() && records.warehouse.places.has(&open.step.from) && !records.is_first_release()
    }) {
        let (sku, from) = (open.step.sku, &open.step.from);
        let leaving: Units =
            plan.moves_of(sku).iter().filter(|it| it.step.from == *from).map(|it| it.step.units()).sum();
        let held = records.ledger.holding(sku, from).map_or(leaving, |held| held.quantity);
        if held > leaving && open.step.empties || held < open.step.units() && !open.step.empties {
            let name = records.warehouse.names.name(sku);
            obstacles
                .push((open.chain, format!("SKU {name:?} has another quantity at {from:?} than the plan expects.")));
        }
    }
    obstacles
}

fn misfits(site: &Site, index: usize, locations: &[Vec<Location>]) -> Vec<Misfit> {
    let deepest_m =
        locations.get(index).into_iter().flatten().map(|location| location.measure("depth_m")).fold(0.0, f64::max);
    let length_m = site.area[index].scattered.as_ref().and_then(|settings| settings.aisle_length_m);
    Vec::from_iter(length_m.filter(|&length_m| length_m < deepest_m).map(|_| Misfit {
        key: "scattered.aisle_length_m",
        cause: format!("a location lies {deepest_m} m deep, beyond the aisle's end"),
        remedy: "raise it, or leave it out",
    }))
}

fn geometry(area: &Area, locations: &[Location]) -> Geometry {
    let settings = area.scattered.clone().unwrap_or_default();
    let spots =
        Vec::from_iter(locations.iter().map(|at| Spot { aisle: at.measure("aisle"), depth_m: at.measure("depth_m") }));
    let depths_m = spots.iter().map(|spot| spot.depth_m);
    let length_m = depths_m.clone().fold(0.0, f64::max) + depths_m.reduce(f64::min).unwrap_or(0.0);
    let first_aisle = spots.iter().map(|spot| spot.aisle).reduce(f64::min).unwrap_or(0.0);
    Geometry {
        aisle_spacing_m: settings.aisle_spacing_m,
        aisle_length_m: settings.aisle_length_m.unwrap_or(length_m),
        depot: Spot { aisle: settings.depot_aisle.map_or(first_aisle, |aisle| aisle as f64), depth_m: 0.0 },
        spots,
    }
}
