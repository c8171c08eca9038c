//! The penalty on each SKU's overflow. It finds its own level: one high penalty for all would freeze the
//! layout, while only a few SKUs are short of room.

use super::indexed::IndexedScatteredStore;
use crate::annealing::temperature;

/// In temperatures for a usual line's overflow: at the start, at the least and at the most.
const FIRST_SEVERITY: f64 = 3.0;
const MILDEST: f64 = 1.0;
const HARSHEST: f64 = 1e6;
/// Some overflow lets lines pass through full locations, so a SKU may have it for a share of the
/// time. The share falls from this until all SKUs are often free of it at once.
const FIRST_SHARE: f64 = 0.1;
/// By how much one round changes a severity.
const RATE: f64 = 0.02;

pub struct OverflowPenalties {
    /// For a unit of each SKU.
    pub per_unit_m: Vec<f64>,
    severities: Vec<f64>,
    usual_quantities: Vec<f64>,
}

impl OverflowPenalties {
    pub fn new(store: &IndexedScatteredStore) -> Self {
        let skus = store.lines_of_sku.len();
        let usual_quantity = |sku| store.demand(sku).max(1) as f64 / store.lines_of_sku[sku].len().max(1) as f64;
        Self {
            per_unit_m: vec![0.0; skus],
            severities: vec![FIRST_SEVERITY; skus],
            usual_quantities: (0..skus).map(usual_quantity).collect(),
        }
    }

    pub fn adapt(&mut self, overflow_of_sku: &[i64], temperature_m: f64, progress: f64) {
        let last_share = FIRST_SHARE.min(1.0 / self.severities.len() as f64);
        let share = temperature(FIRST_SHARE, last_share, progress);
        for (sku, severity) in self.severities.iter_mut().enumerate() {
            *severity *= 1.0 + RATE * (f64::from(overflow_of_sku[sku] > 0) - share);
            *severity = severity.clamp(MILDEST, HARSHEST);
            self.per_unit_m[sku] = *severity * temperature_m / self.usual_quantities[sku];
        }
    }

    /// For the end of a run, which must leave no overflow.
    pub fn raise_where_overflowing(&mut self, overflow_of_sku: &[i64]) {
        let overflowing = self.severities.iter_mut().zip(overflow_of_sku).filter(|(_, overflow)| **overflow > 0);
        overflowing.for_each(|(severity, _)| *severity *= 1.0 + 10.0 * RATE);
    }
}
