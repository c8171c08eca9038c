//! A forecast saving of one layout over another, to be held against the picks that come.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Layout, Slot};
use crate::day::Day;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Promise {
    pub before: Layout,
    pub after: Layout,
    pub first_day: Day,
    /// For each day from `first_day`: the saving, and the area's picks that it was reckoned on.
    pub days: Vec<(f64, f64)>,
}

impl Promise {
    pub fn on(&self, day: Day) -> Option<(f64, f64)> {
        self.days.get(usize::try_from(day - self.first_day).ok()?).copied()
    }

    pub fn lasts_beyond(&self, day: Day) -> bool {
        day + 1 - self.first_day < self.days.len() as i32
    }

    /// The days until the saving has covered a cost.
    pub fn payback_days(&self, cost_s: f64) -> Option<i32> {
        let mut saved_s = 0.0;
        let covered = self.days.iter().position(|day| {
            saved_s += day.0;
            saved_s >= cost_s
        });
        covered.map(|day| day as i32 + 1)
    }

    /// As much of `after` as was done, going by the layout that stands. Other moves get no credit.
    pub fn made(&self, standing: &Layout) -> Layout {
        let standing: BTreeMap<_, _> = standing.by_sku().map(|slots| (slots[0].0, slots)).collect();
        let made = self.before.by_sku().zip(self.after.by_sku()).flat_map(|(before, after)| {
            let is_named = |slot: &Slot| before.iter().chain(after).any(|named| named.1 == slot.1);
            match standing.get(&before[0].0).copied().filter(|&now| before != after && now != before) {
                // A row that has left its shelf sells nothing, whereas a SKU on the cart is still picked.
                Some(now) if now.iter().all(is_named) || now[0].1.is_none() && before[0].2 > 0 => now,
                Some(now) if now[0].1.is_some() => after,
                _ => before,
            }
        });
        Layout(made.copied().collect())
    }
}
