//! A scattered store whose stock was put wherever there was room.

use std::fmt::Write;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::warehouse::{LOCATIONS_PER_SIDE, Warehouse, configuration, count};

const CAPACITY: u32 = 60;
const MOST_HOLDINGS: usize = 4;
const AREA: &str = r#"
[[site.area]]
id = "shelves"
kind = "scattered"
locations = "locations.csv"
cost = { per_plan_s = 1800, per_move_s = 120, walk_m_per_s = 1.0 }
"#;

pub fn warehouse(rates: &[f64], random: &mut ChaCha8Rng) -> Warehouse {
    let holdings_of = |rate: f64| ((rate * rates.len() as f64).ceil() as usize).clamp(1, MOST_HOLDINGS);
    let holdings: Vec<usize> =
        (0..rates.len()).flat_map(|sku| std::iter::repeat_n(sku, holdings_of(rates[sku]))).collect();
    let (mut ids, mut file) = (Vec::new(), String::from("id,aisle,depth_m,capacity\n"));
    for aisle in 1..=(holdings.len() + holdings.len() / 4).div_ceil(2 * LOCATIONS_PER_SIDE) {
        for (depth_m, side) in (1..=LOCATIONS_PER_SIDE).flat_map(|depth_m| ['L', 'R'].map(|side| (depth_m, side))) {
            let id = format!("A{aisle:02}-{depth_m:02}{side}");
            let _ = writeln!(file, "{id},{aisle},{depth_m},{CAPACITY}");
            ids.push(id);
        }
    }
    ids.shuffle(random);
    let holding = |(sku, id): (usize, String)| count(sku, &id, random.random_range(CAPACITY / 3..=CAPACITY).into());
    Warehouse {
        files: vec![("site.toml", configuration(AREA)), ("locations.csv", file)],
        masters: Vec::new(),
        opening: holdings.into_iter().zip(ids).map(holding).collect(),
    }
}
