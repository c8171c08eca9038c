//! A synthetic rack. Czerniachowska, Hernes and Lutosławski draw their products from normal
//! distributions whose parameters they do not publish, so these are our own choice.

use super::chance::Chance;
use crate::rack::{Location, Orientation, Problem, Sku};

/// Depth and height, repeated up the rack. The first takes every SKU.
const SHELF_PATTERN_MM: [(i64, i64); 5] = [(400, 420), (400, 320), (300, 280), (300, 360), (240, 240)];

pub fn generate(skus: u32, shelves: u32, width_mm: u32, seed: u64) -> Problem {
    let mut chance = Chance::new(seed, 0);
    let shelf = |(number, &(depth_mm, height_mm))| Location {
        id: format!("S{number}"),
        width_mm: width_mm.into(),
        depth_mm,
        height_mm,
    };
    Problem {
        locations: (1..=shelves).zip(SHELF_PATTERN_MM.iter().cycle()).map(shelf).collect(),
        skus: (1..=skus).map(|number| sku(number, &mut chance)).collect(),
    }
}

fn sku(number: u32, chance: &mut Chance) -> Sku {
    let mut around = |mean: f64, deviation: f64| (mean + deviation * chance.normal().clamp(-2.0, 2.0)).round() as i64;
    let (width_mm, depth_mm, height_mm) = (around(75.0, 25.0), around(105.0, 35.0), around(160.0, 50.0));
    let (cents, supply, max_facings) = (around(280.0, 120.0), around(18.0, 6.0), around(8.0, 2.5));
    let mut one_in = |times: f64| chance.between(0.0, times) < 1.0;
    // Only a SKU that can carry a cap on the first shelf is asked to.
    let can_be_capped = max_facings * width_mm >= height_mm && supply > max_facings;
    Sku {
        id: format!("P{number}"),
        width_mm,
        depth_mm,
        height_mm,
        profit: cents as f64 / 100.0,
        supply,
        orientations: if one_in(2.0) { vec![Orientation::Front] } else { vec![Orientation::Front, Orientation::Side] },
        min_facings: 1 + i64::from(one_in(4.0)),
        max_facings,
        min_caps: i64::from(one_in(12.0) && can_be_capped),
        max_caps_per_group: 1 + i64::from(one_in(2.0)) + i64::from(one_in(2.0)),
        min_shelves: 1,
        max_shelves: 1 + i64::from(one_in(2.0)) + i64::from(one_in(2.0)),
        barred_from: Vec::new(),
    }
}
