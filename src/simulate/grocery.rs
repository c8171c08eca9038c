//! A hybrid grocery warehouse: a pick loop for the busiest SKUs, and aisles for the rest.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use reslot_core::config::MaxDeviation;
use reslot_core::event::Bounded;
use reslot_core::event::incoming::SkuUpdated;
use reslot_solve::{Answer, Problem, pick_loop};

use super::warehouse::{Warehouse, aisle_locations, busiest_first, configuration, one_place_each, sku_code};
use crate::optimiser;

/// The loop has room for about two in five SKUs.
const SKUS_PER_SHELF: usize = 25;
const SHELF_WIDTH_MM: f64 = 1400.0;
/// Height and reach, repeated along a station.
const SHELVES: [(f64, f64); 3] = [(250.0, 950.0), (450.0, 2850.0), (250.0, 1900.0)];
const GAP_MM: f64 = 15.0;
const MAX_DEVIATION: f64 = 0.05;
const AISLES_BEGIN_M: usize = 10;

const AREAS: &str = r#"
[[site.area]]
id = "loop"
kind = "pick_loop"
locations = "shelves.csv"
cost = { per_plan_s = 3600, per_move_s = 120 }
pick_loop = { overflow = "aisles", gap_mm = 15, max_deviation = 0.05 }

[[site.area]]
id = "aisles"
kind = "aisles"
locations = "locations.csv"
cost = { per_plan_s = 3600, per_move_s = 120 }
"#;

/// Slotted by the optimiser for each SKU's picks by weekday.
pub fn warehouse(weeks: &[[f64; 7]], random: &mut ChaCha8Rng) -> Warehouse {
    let masters: Vec<SkuUpdated> = (0..weeks.len()).map(|sku| master(sku, random)).collect();
    let shelves = shelves(weeks.len());
    let mut shelves_file = String::from("id,station,width_mm,height_mm,distance_mm\n");
    for pick_loop::Location { id, station, width_mm, height_mm, distance_mm, .. } in &shelves {
        let _ = writeln!(shelves_file, "{id},{station},{width_mm},{height_mm},{distance_mm}");
    }

    let sku = |(master, &picks): (&SkuUpdated, &[f64; 7])| pick_loop::Sku {
        id: master.sku.0.clone(),
        width_mm: master.unit_width_mm.zip(master.target_stock).map_or(0.0, |(width, units)| width.0 * units.0),
        height_mm: master.height_mm.map_or(0.0, |height| height.0),
        rank: master.rank.unwrap_or_default().into(),
        importance: picks.iter().sum(),
        picks,
        ..Default::default()
    };
    let (skus, max_deviation) = (masters.iter().zip(weeks).map(sku).collect(), MaxDeviation::Same(MAX_DEVIATION));
    let problem = pick_loop::Problem {
        gap_mm: GAP_MM,
        alpha: 0.9,
        max_deviation,
        locations: shelves,
        skus,
        ..Default::default()
    };
    let in_loop = match optimiser::solve(&Problem::PickLoop(problem)) {
        Answer::PickLoop(solution) => solution.placements.into_iter(),
        _ => Default::default(),
    };
    let mut in_loop: BTreeMap<String, String> = in_loop.map(|placement| (placement.sku, placement.location)).collect();

    let (nearest_first, locations_file) =
        aisle_locations(weeks.len() - in_loop.len() + weeks.len() / 10, AISLES_BEGIN_M);
    let (mut free, mut opening) = (nearest_first.into_iter(), vec![String::new(); weeks.len()]);
    for sku in busiest_first(&weeks.iter().map(|week| week.iter().sum()).collect::<Vec<f64>>()) {
        opening[sku] = in_loop.remove(&masters[sku].sku.0).or_else(|| free.next()).unwrap_or_default();
    }
    let files =
        vec![("site.toml", configuration(AREAS)), ("shelves.csv", shelves_file), ("locations.csv", locations_file)];
    Warehouse { files, masters, opening: one_place_each(&opening) }
}

fn master(sku: usize, random: &mut ChaCha8Rng) -> SkuUpdated {
    let is_tall = random.random_bool(0.17);
    let mut amount = |range: std::ops::RangeInclusive<u32>| Some(Bounded(random.random_range(range).into()));
    SkuUpdated {
        sku: sku_code(sku),
        unit_width_mm: amount(35..=110),
        target_stock: amount(1..=3),
        height_mm: amount(if is_tall { 260..=440 } else { 40..=240 }),
        // Heavy goods go into a box first, and fragile ones last.
        rank: Some([1, 2, 2, 2, 2, 3][random.random_range(0..6)]),
        ..SkuUpdated::default()
    }
}

fn shelves(skus: usize) -> Vec<pick_loop::Location> {
    let stations = (skus / 150).clamp(2, 8);
    let per_station = (skus / SKUS_PER_SHELF / stations).max(2);
    let shelf = |number: usize| {
        let (station, position) = (number / per_station + 1, number % per_station);
        let (height_mm, distance_mm) = SHELVES[position % SHELVES.len()];
        let id = format!("S{station}-{:02}", position + 1);
        pick_loop::Location {
            id,
            station: station as u32,
            width_mm: SHELF_WIDTH_MM,
            height_mm,
            distance_mm,
            ..Default::default()
        }
    };
    (0..stations * per_station).map(shelf).collect()
}
