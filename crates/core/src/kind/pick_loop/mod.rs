//! Pick loops: stations that boxes pass in order, with shelves that hold several SKUs.

mod area;
mod imbalance;
mod labour;
mod planner;
mod problem;
mod quick;
mod ranks;
mod repair;
mod shelves;

use reslot_solve::capacity::{filled, freed};
use reslot_solve::geometry::Geometry;
use reslot_solve::has_room;

use self::area::PickLoop;
use super::faces::FaceModel;
use super::registration::{Obstacle, lack_of_room};
use super::{Misfit, Registration};
use crate::config::{Kind, Location, Site};
use crate::demand::Demand;
use crate::floor::{View, floor};
use crate::plan::OpenPlan;
use crate::records::Records;
use crate::warehouse::{Picking, StockRules};

pub static KIND: Registration = Registration {
    in_words: "a pick loop",
    measures: &["station", "width_mm", "height_mm", "distance_mm"],
    optional_measures: &[],
    labels: &["role"],
    misfits,
    stock_rules: |_| StockRules { holds_one_sku: false, ..StockRules::new(Picking::OneFace) },
    geometry: |_, shelves| Geometry::from_distances(shelves.iter().map(|shelf| shelf.measure("distance_mm") / 1000.0)),
    planner: |floor, horizon| Box::new(PickLoop::new(floor, horizon)),
    obstacles,
};

fn misfits(site: &Site, index: usize, _: &[Vec<Location>]) -> Vec<Misfit> {
    let Some(name) = site.area[index].pick_loop.as_ref().map(|settings| &settings.overflow) else {
        let cause = "a pick loop needs a `pick_loop` table".into();
        return vec![Misfit { key: "pick_loop", cause, remedy: "add one that names its `overflow`" }];
    };
    let (overflow, key, mut misfits) = (site.overflow_of(index), "pick_loop.overflow", Vec::new());
    if overflow.is_none_or(|overflow| site.area[overflow].kind != Kind::Aisles) {
        misfits.push(Misfit {
            key,
            cause: format!("the site has no `aisles` area {name:?}"),
            remedy: "name one, or add it",
        });
    } else if (0..index).any(|other| site.overflow_of(other) == overflow) {
        misfits.push(Misfit {
            key,
            cause: format!("{name:?} already serves another loop"),
            remedy: "give each loop its own",
        });
    }
    if site.area[index].horizon_days < 7 {
        let cause = "a loop is balanced over whole weeks".into();
        misfits.push(Misfit { key: "horizon_days", cause, remedy: "use 7 days or more" });
    }
    misfits
}

/// Also the chains that would leave a shelf holding more than it has room for.
fn obstacles(records: &Records, id: &str, plan: &OpenPlan) -> Vec<Obstacle> {
    let Ok(area) = records.warehouse.area(&plan.area) else { return Vec::new() };
    let room = PickLoop::new(floor(records, area, plan.effective, View::After(id)), &Demand::default()).free_room();
    let mut obstacles = lack_of_room(records, plan, |step, item, place| {
        let shelf = records.warehouse.places.find(&step.to).filter(|_| place.area == area);
        item.may_stand_alone_at(place) && shelf.is_none_or(|shelf| has_room(room[shelf], [0.0; 2]))
    });
    obstacles.extend(overflows_on_the_way(records, area, id, plan).unwrap_or_default());
    obstacles
}

/// Stock that has come since may leave a move no room at its turn, although all would fit in the end.
fn overflows_on_the_way(records: &Records, area: usize, id: &str, plan: &OpenPlan) -> Option<Vec<Obstacle>> {
    let (moves, unbegun) = (&records.plans.proposals.get(id)?.moves, &plan.chains() - &plan.begun_chains);
    let (no_demand, mut obstacles) = (Demand::default(), Vec::new());
    let model = PickLoop::new(floor(records, area, plan.effective, View::Without(id)), &no_demand);
    let (floor, mut room) = (&model.floor, model.free_room());
    let shelf = |location: &str| floor.places.find(location).filter(|place| floor.span.contains(place));
    for step in moves.iter().filter(|step| unbegun.contains(&step.chain)) {
        let Some(item) = floor.find(&step.sku) else { continue };
        if let Some(to) = shelf(&step.to) {
            if !has_room(room[to], model.size(item, to)) {
                obstacles.push((
                    step.chain,
                    format!("{:?} no longer has room for SKU {:?} at its turn.", step.to, step.sku),
                ));
            }
            room[to] = filled(room[to], model.size(item, to));
        }
        step.from.as_deref().and_then(shelf).inspect(|&from| room[from] = freed(room[from], model.size(item, from)));
    }
    Some(obstacles)
}
