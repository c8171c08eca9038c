//! A shop's rack on which every SKU starts with the same number of facings.

use std::fmt::Write;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use reslot_core::event::incoming::{InventoryCounted, SkuUpdated};
use reslot_core::event::{Bounded, Orientation};

use super::scenario::Scenario;
use super::warehouse::{Warehouse, configuration, count, sku_code};

const SKUS_PER_SHELF: usize = 12;
const FACINGS: u16 = 3;
const WIDEST_MM: u32 = 120;
const IN_RESERVE: f64 = 200.0;
const AREA: &str = r#"
[[site.area]]
id = "rack"
kind = "rack"
locations = "locations.csv"
cost = { per_plan_s = 1800, per_move_s = 180 }
"#;

pub fn warehouse(scenario: &Scenario, random: &mut ChaCha8Rng) -> Warehouse {
    let (mut masters, mut opening, mut used_mm) = (Vec::new(), Vec::new(), Vec::<u32>::new());
    let shelf_id = |shelf: usize| format!("S{:02}", shelf + 1);
    for sku in 0..scenario.skus as usize {
        let (shelf, width_mm) = (sku / SKUS_PER_SHELF, random.random_range(50..=WIDEST_MM));
        used_mm.resize(shelf + 1, 0);
        used_mm[shelf] += u32::from(FACINGS) * width_mm;
        let turns = random.random_bool(0.3);
        masters.push(SkuUpdated {
            sku: sku_code(sku),
            unit_width_mm: Some(Bounded(width_mm.into())),
            unit_depth_mm: Some(Bounded(random.random_range(40..=200).into())),
            height_mm: Some(Bounded(random.random_range(100..=300).into())),
            profit: Some(Bounded(f64::from(random.random_range(10..=90)) / 100.0)),
            orientations: if turns { vec![Orientation::Front, Orientation::Side] } else { Vec::new() },
            max_facings: Some(12),
            max_caps_per_group: Some(random.random_range(0..=2)),
            ..Default::default()
        });
        opening.push(InventoryCounted { facings: Some(FACINGS), ..count(sku, &shelf_id(shelf), FACINGS.into()) });
        opening.push(count(sku, "RESERVE", IN_RESERVE));
    }
    let width_mm = used_mm.iter().max().map_or(0, |longest_mm| longest_mm.next_multiple_of(50));
    let mut file = String::from("id,width_mm,depth_mm,height_mm\n");
    for shelf in 0..used_mm.len() {
        let _ = writeln!(file, "{},{width_mm},400,{}", shelf_id(shelf), 320 + 40 * (shelf % 5));
    }
    Warehouse { files: vec![("site.toml", configuration(AREA)), ("locations.csv", file)], masters, opening }
}
