//! What is finally picked for an order, in whichever order its events arrive.

use serde::{Deserialize, Serialize};

use super::SkuIndex;
use crate::day::Day;
use crate::event::Version;

/// Units in thousandths. Whole numbers add up to the same in any order.
pub type Milli = i64;

pub fn milli(units: f64) -> Milli {
    (units * 1000.0).round() as Milli
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Placing {
    pub version: Version,
    pub day: Day,
    /// One for each SKU, in order of index.
    pub lines: Vec<(SkuIndex, Milli)>,
}

impl Placing {
    pub fn new(version: Version, day: Day, mut lines: Vec<(SkuIndex, Milli)>) -> Self {
        lines.sort_unstable_by_key(|line| line.0);
        lines.dedup_by(|later, kept| {
            let is_repeat = later.0 == kept.0;
            kept.1 += if is_repeat { later.1 } else { 0 };
            is_repeat
        });
        Self { version, day, lines }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Cancellation {
    pub version: Version,
    /// `None` for the whole order, and for all of a line.
    pub lines: Option<Vec<(SkuIndex, Option<Milli>)>>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Order {
    latest: Option<Placing>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    was_replaced: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cancellations: Vec<Cancellation>,
    /// The order is forgotten once this day leaves the window.
    pub last_day: Option<Day>,
}

impl Order {
    pub fn place(&mut self, placing: Placing) {
        self.was_replaced = self.latest.is_some();
        if self.latest.as_ref().is_none_or(|known| known.version <= placing.version) {
            self.latest = Some(placing);
        }
    }

    pub fn cancel(&mut self, cancellation: Cancellation) {
        self.cancellations.push(cancellation);
    }

    pub fn day(&self) -> Option<Day> {
        self.latest.as_ref().map(|placing| placing.day)
    }

    /// The day of the picks, and the units of each.
    pub fn picks(&self) -> Option<(Day, Vec<(SkuIndex, Milli)>)> {
        let placing = self.latest.as_ref()?;
        let mut lines = placing.lines.clone();
        // Placing an order again overrides a cancellation. A first placing does not, however it is dated.
        let is_overridden = |version: &Version| self.was_replaced && *version < placing.version;
        for cancellation in self.cancellations.iter().filter(|cancellation| !is_overridden(&cancellation.version)) {
            for &(sku, units) in cancellation.lines.as_ref()? {
                if let Ok(at) = lines.binary_search_by_key(&sku, |line| line.0) {
                    lines[at].1 = units.map_or(0, |units| (lines[at].1 - units).max(0));
                }
            }
        }
        lines.retain(|line| line.1 > 0);
        Some((placing.day, lines))
    }
}
