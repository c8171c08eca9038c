//! Synthetic scattered stores: small ones by the recipe of Gámez Albán, Cornelissens and Sörensen,
//! and large ones by our own.

use std::collections::BTreeSet;

use super::chance::Chance;
use crate::scattered::{Capacity, Line, Location, Order, Policy, Problem, Sku, Variant};

const AISLE_SPACING_M: f64 = 3.0;

pub struct Shape {
    pub locations: u32,
    /// The locations of one aisle, which face each other in pairs a metre apart.
    pub per_aisle: u32,
    /// At least 1.
    pub skus: u32,
    pub orders: u32,
    /// Whether to follow the paper, whose orders each want about half of all SKUs.
    pub as_in_paper: bool,
    /// Lines are dropped at random until the orders want no more than this.
    pub max_units: Option<u32>,
    pub seed: u64,
}

pub fn generate(shape: &Shape) -> Problem {
    let chance = &mut Chance::new(shape.seed, 0);
    let locations = (0..shape.locations).map(|number| location(number, shape, chance)).collect();
    let lines = if shape.as_in_paper { dense_lines } else { basket_lines };
    let mut orders: Vec<_> =
        (1..=shape.orders).map(|number| Order { id: format!("O{number}"), lines: lines(shape.skus, chance) }).collect();
    let mut units: i64 = orders.iter().flat_map(|order| &order.lines).map(|line| line.quantity).sum();
    while shape.max_units.is_some_and(|most| units > most.into()) {
        let lines = &mut orders[whole(0, shape.orders - 1, chance) as usize].lines;
        if let Some(last) = lines.len().checked_sub(1) {
            units -= lines.remove(whole(0, last as u32, chance) as usize).quantity;
        }
    }
    Problem {
        aisle_spacing_m: AISLE_SPACING_M,
        aisle_length_m: f64::from(shape.per_aisle.div_ceil(2) + 1),
        policy: Policy::default(),
        variant: Variant::default(),
        max_nodes: None,
        locations,
        skus: (0..shape.skus).map(|sku| Sku { id: sku_id(sku) }).collect(),
        standing: None,
        orders,
    }
}

fn sku_id(sku: u32) -> String {
    format!("P{}", sku + 1)
}

fn whole(least: u32, most: u32, chance: &mut Chance) -> u32 {
    most.min(chance.between(least.into(), f64::from(most) + 1.0) as u32)
}

fn location(number: u32, shape: &Shape, chance: &mut Chance) -> Location {
    let (aisle, place) = (number / shape.per_aisle + 1, number % shape.per_aisle);
    let (depth_m, side) = (place / 2 + 1, if place % 2 == 0 { 'L' } else { 'R' });
    let capacity = if shape.as_in_paper {
        Capacity::BySku((0..shape.skus).map(|sku| (sku_id(sku), whole(0, 10, chance).into())).collect())
    } else {
        Capacity::Same(whole(6, 24, chance).into())
    };
    Location { id: format!("A{aisle}-{depth_m}{side}"), aisle: aisle.into(), depth_m: depth_m.into(), capacity }
}

/// The paper's: each SKU with an even chance, 0 to 5 units, and the largest dropped down to 60% of the SKUs.
fn dense_lines(skus: u32, chance: &mut Chance) -> Vec<Line> {
    let line = |sku| Line { sku: sku_id(sku), quantity: (whole(0, 1, chance) * whole(0, 5, chance)).into() };
    let mut lines: Vec<_> = (0..skus).map(line).filter(|line| line.quantity > 0).collect();
    lines.sort_by_key(|line| line.quantity);
    lines.truncate(skus as usize * 3 / 5);
    lines
}

/// Up to eight SKUs, drawn independently. The most popular fifth of the SKUs has 45% of the lines.
fn basket_lines(skus: u32, chance: &mut Chance) -> Vec<Line> {
    let draws = 0..whole(2, 8, chance);
    let shares = draws.map(|_| chance.between(0.0, 1.0));
    let chosen: BTreeSet<_> = shares.map(|share| (share * share * f64::from(skus)) as u32).collect();
    chosen.into_iter().map(|sku| Line { sku: sku_id(sku), quantity: whole(1, 5, chance).into() }).collect()
}
