//! A sample of the SKUs that were ordered together.

use std::ops::Range;

use super::{History, SkuIndex};
use crate::day::Day;

/// The SKUs of one order.
#[derive(Debug, Clone, PartialEq)]
pub struct Basket {
    pub skus: Vec<SkuIndex>,
    /// It follows from the order's id alone, so a basket that has once shaped a layout never judges one.
    pub is_held_out: bool,
}

pub struct Sample<'a> {
    /// With the ids of their orders.
    pub baskets: Vec<(&'a str, Basket)>,
    /// The orders that they were drawn from.
    pub orders: usize,
}

impl History {
    /// Of the orders picked on `days` that have wanted SKUs, those whose ids hash lowest. So the sample
    /// does not depend on arrival, follows amendments, and changes little from one day to the next.
    pub fn sample(&self, days: Range<Day>, most: usize, is_wanted: impl Fn(SkuIndex) -> bool) -> Sample<'_> {
        let mut drawn = Vec::new();
        for (id, lines) in self.orders.picked_on(days) {
            let skus: Vec<SkuIndex> = lines.into_iter().map(|(sku, _)| sku).filter(|&sku| is_wanted(sku)).collect();
            if !skus.is_empty() {
                let hash = *blake3::hash(id.as_bytes()).as_bytes();
                drawn.push((hash, id, Basket { skus, is_held_out: hash[31] % 2 == 1 }));
            }
        }
        let orders = drawn.len();
        drawn.sort_unstable_by_key(|&(hash, ..)| hash);
        Sample { baskets: drawn.into_iter().take(most).map(|(_, id, basket)| (id, basket)).collect(), orders }
    }
}
