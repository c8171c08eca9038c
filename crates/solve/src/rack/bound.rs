//! The Lagrangian bound: put a price on each shelf's width, and let each SKU choose alone.
//!
//! At any prices, no layout earns more than the rent of all shelves plus each SKU's best surplus.

use std::cell::Cell;

use super::Problem;
use super::arrangement::Stance;
use super::arrangement_search::explore;
use crate::Effort;
use crate::descent::Descent;

/// Some seconds' worth. The paper's largest racks settle within a tenth of it.
const MOST_NODES: usize = 400_000_000;
const ENDS: f64 = 0.3;

pub struct Bound {
    pub profit: f64,
    /// For a millimetre of each shelf.
    pub prices: Vec<f64>,
    /// What a millimetre of facing earns, on average over the SKUs.
    pub usual_price: f64,
}

impl Bound {
    pub fn new(problem: &Problem, stances: &[Vec<Stance>], effort: &Effort) -> Self {
        let profits: f64 = problem.skus.iter().map(|sku| sku.profit).sum();
        let widths_mm: f64 = problem.skus.iter().map(|sku| sku.width_mm as f64).sum();
        let usual_price = if profits.is_normal() { profits / widths_mm } else { 1.0 };
        let nodes = Cell::new(0);
        let must_stop = || nodes.get() > MOST_NODES || effort.is_past(ENDS);
        let is_first = Cell::new(true);
        let dual = |at: &[f64]| {
            // The descent cannot be left in mid-step, but a flat answer ends the step.
            if !is_first.replace(false) && must_stop() {
                return (f64::INFINITY, vec![0.0; at.len()]);
            }
            value_and_slope(problem, stances, at, &nodes)
        };
        let mut descent =
            Descent::new(vec![usual_price; problem.locations.len()], usual_price, usual_price * 1e-7, dual);
        while !descent.has_settled && !must_stop() && !proves_overflow(descent.lowest, usual_price) {
            descent.step(dual);
        }
        let prices: Vec<_> = descent.lowest_at.iter().map(|price| price.max(0.0)).collect();
        let profit = if proves_overflow(descent.lowest, usual_price) { f64::NEG_INFINITY } else { descent.lowest };
        Self { profit: reachable(problem, profit), prices, usual_price }
    }
}

/// No layout earns less than nothing. The margin is far beyond rounding.
fn proves_overflow(bound: f64, usual_price: f64) -> bool {
    bound < -usual_price
}

fn value_and_slope(problem: &Problem, stances: &[Vec<Stance>], at: &[f64], nodes: &Cell<usize>) -> (f64, Vec<f64>) {
    let prices: Vec<_> = at.iter().map(|price| price.max(0.0)).collect();
    let mut slope: Vec<_> = problem.locations.iter().map(|shelf| shelf.width_mm as f64).collect();
    // A negative price bounds nothing, so it counts as 0 and draws a penalty that leads back.
    let mut value: f64 = at.iter().zip(&slope).map(|(price, width_mm)| price.abs() * width_mm).sum();
    for (sku, stances) in problem.skus.iter().zip(stances) {
        let explored = explore(sku, stances, &prices, 1);
        nodes.set(nodes.get() + explored.nodes);
        value += explored.ceiling;
        for row in explored.best.iter().flat_map(|best| &best.1.rows) {
            slope[row.shelf] -= row.length_mm as f64;
        }
    }
    for ((slope, price), shelf) in slope.iter_mut().zip(at).zip(&problem.locations) {
        if *price < 0.0 {
            *slope = -shelf.width_mm as f64;
        }
    }
    (value, slope)
}

/// Where all profits are whole cents, so is every layout's.
fn reachable(problem: &Problem, bound: f64) -> f64 {
    let is_in_cents = problem.skus.iter().all(|sku| (sku.profit * 100.0).round() / 100.0 == sku.profit);
    if is_in_cents { (bound * (100.0 + 1e-8) + 1e-6).floor() / 100.0 } else { bound }
}
