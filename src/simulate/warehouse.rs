//! A simulated warehouse's locations, configuration and opening stock.

use std::fmt::Write;

use reslot_core::event::incoming::{InventoryCounted, SkuUpdated};
use reslot_core::event::{Bounded, Code};

/// The paper's aisles: two-sided, twenty locations deep, four metres apart.
pub const LOCATIONS_PER_SIDE: usize = 20;
const AISLE_SPACING_M: usize = 4;

pub const DEFAULT_BROKERS: &str = "127.0.0.1:9092";
pub const TIMEZONE: &str = "Europe/London";

pub struct Warehouse {
    /// Each file's name and text, the configuration included.
    pub files: Vec<(&'static str, String)>,
    pub masters: Vec<SkuUpdated>,
    /// The stock on the first day.
    pub opening: Vec<InventoryCounted>,
}

pub fn count(sku: usize, location: &str, quantity: f64) -> InventoryCounted {
    let location = Some(Code(location.into()));
    InventoryCounted { sku: sku_code(sku), location, quantity: Bounded(quantity), ..Default::default() }
}

/// From each SKU's location.
pub fn one_place_each(locations: &[String]) -> Vec<InventoryCounted> {
    locations.iter().enumerate().map(|(sku, location)| count(sku, location, 100.0)).collect()
}

pub fn sku_code(sku: usize) -> Code {
    Code(format!("P{:05}", sku + 1))
}

pub fn configuration(areas: &str) -> String {
    format!(
        r#"# A simulated warehouse. `reslot replay` needs only the site; `run` and `publish` need a broker too.
[kafka]
brokers = "{DEFAULT_BROKERS}"

[[site]]
id = "main"
timezone = "{TIMEZONE}"
clock = "events"
execution = "assumed"
labour_rate_per_hour = 18.0
{areas}"#
    )
}

/// At least `count` locations, nearest first, and the text of their file.
pub fn aisle_locations(count: usize, first_aisle_m: usize) -> (Vec<String>, String) {
    let mut locations = Vec::new();
    for aisle in 0..count.div_ceil(2 * LOCATIONS_PER_SIDE) {
        for depth in 1..=LOCATIONS_PER_SIDE {
            let distance_m = first_aisle_m + AISLE_SPACING_M * aisle + depth;
            locations.extend(['L', 'R'].map(|side| (distance_m, format!("A{:02}-{depth:02}{side}", aisle + 1))));
        }
    }
    let mut text = String::from("id,distance_m\n");
    for (distance_m, id) in &locations {
        let _ = writeln!(text, "{id},{distance_m}");
    }
    locations.sort();
    (locations.into_iter().map(|(_, id)| id).collect(), text)
}

pub fn busiest_first(rates: &[f64]) -> Vec<usize> {
    let mut skus: Vec<usize> = (0..rates.len()).collect();
    skus.sort_by(|&a, &b| rates[b].total_cmp(&rates[a]));
    skus
}

/// Aisles with a few spare locations, slotted perfectly for `rates`.
pub fn aisles(rates: &[f64]) -> Warehouse {
    let (nearest_first, locations) = aisle_locations(rates.len() + rates.len() / 20, 0);
    let mut opening = vec![String::new(); rates.len()];
    for (sku, location) in busiest_first(rates).into_iter().zip(nearest_first) {
        opening[sku] = location;
    }
    let area = r#"
[[site.area]]
id = "floor"
kind = "aisles"
locations = "locations.csv"
cost = { per_plan_s = 2000, per_move_s = 100, walk_m_per_s = 1.0 }
"#;
    Warehouse {
        files: vec![("site.toml", configuration(area)), ("locations.csv", locations)],
        masters: Vec::new(),
        opening: one_place_each(&opening),
    }
}
