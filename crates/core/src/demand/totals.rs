//! One day's picks and units.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::SkuIndex;
use super::orders::Milli;

/// The lists go by `SkuIndex`, and end after the last SKU ordered.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct DayTotals {
    ordered_picks: Vec<u32>,
    ordered_units: Vec<Milli>,
    observed: BTreeMap<SkuIndex, Observed>,
    /// SKUs that ended the day without stock. If they have no picks, that says nothing about demand.
    pub out_of_stock: BTreeSet<SkuIndex>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Observed {
    /// First, so that the later report is the greater, and of two at one time the larger.
    pub time: Timestamp,
    pub picks: u32,
    pub units: Milli,
}

impl DayTotals {
    pub fn picks(&self, sku: SkuIndex) -> u32 {
        self.observed
            .get(&sku)
            .map_or_else(|| self.ordered_picks.get(sku.get()).copied().unwrap_or(0), |total| total.picks)
    }

    /// The picks of the SKUs with the first `skus` indexes.
    pub fn all_picks(&self, skus: usize) -> Vec<u32> {
        let mut picks = self.ordered_picks.clone();
        picks.resize(skus, 0);
        for (sku, total) in self.observed.range(..SkuIndex(skus as u32)) {
            picks[sku.get()] = total.picks;
        }
        picks
    }

    /// Like `all_picks`.
    pub fn all_units(&self, skus: usize) -> Vec<Milli> {
        let mut units = self.ordered_units.clone();
        units.resize(skus, 0);
        for (sku, total) in self.observed.range(..SkuIndex(skus as u32)) {
            units[sku.get()] = total.units;
        }
        units
    }

    pub fn units(&self, sku: SkuIndex) -> f64 {
        let ordered = || self.ordered_units.get(sku.get()).copied().unwrap_or(0);
        self.observed.get(&sku).map_or_else(ordered, |total| total.units) as f64 / 1000.0
    }

    pub fn has_picks(&self) -> bool {
        let is_picked = |index: usize| self.picks(SkuIndex(index as u32)) > 0;
        (0..self.ordered_picks.len()).any(is_picked) || self.observed.values().any(|total| total.picks > 0)
    }

    pub fn observe(&mut self, sku: SkuIndex, total: Observed) {
        self.observed.entry(sku).and_modify(|known| *known = total.max(*known)).or_insert(total);
    }

    /// `sign` is 1 to count the lines, and −1 to take them back.
    pub fn count(&mut self, lines: &[(SkuIndex, Milli)], sign: i32) {
        let needed = lines.last().map_or(0, |line| line.0.get() + 1).max(self.ordered_picks.len());
        self.ordered_picks.resize(needed, 0);
        self.ordered_units.resize(needed, 0);
        for &(sku, units) in lines {
            let at = sku.get();
            self.ordered_picks[at] = self.ordered_picks[at].saturating_add_signed(sign);
            self.ordered_units[at] = self.ordered_units[at].saturating_add(units * Milli::from(sign)).max(0);
        }
    }
}
