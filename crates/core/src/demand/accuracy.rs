//! How far the forecast for the next working day turns out to be off.

use serde::{Deserialize, Serialize};

use super::{Forecast, History, SkuIndex};
use crate::day::Day;

/// Picks are kept in whole hundredths, which add up to the same in any order.
const HUNDREDTHS: u64 = 100;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Accuracy {
    /// A day that has not been scored, and each SKU's forecast for it.
    awaited: Option<(Day, Vec<u64>)>,
    /// The absolute errors of the last day scored, as a share of its picks.
    pub error: Option<f64>,
}

impl Accuracy {
    /// Scores the awaited day once its picks are known, and then awaits the next.
    pub fn follow(&mut self, history: &History, forecast: &Forecast, closed: Day, skus: usize) {
        let last_worked = history.working_days(closed).next_back();
        if self.awaited.as_ref().is_some_and(|(day, _)| Some(*day) > last_worked) {
            return;
        }
        if let Some((day, expected)) = self.awaited.take() {
            let picked = history.counts_on(day, skus).into_iter().map(|picks| u64::from(picks) * HUNDREDTHS);
            let expected = expected.into_iter().chain(std::iter::repeat(0));
            let (off, all) = picked.zip(expected).fold((0, 0), |sum, (a, b)| (sum.0 + a.abs_diff(b), sum.1 + a));
            self.error = (all > 0).then(|| off as f64 / all as f64).or(self.error);
        }
        self.awaited = Day::each(closed + 1..closed + 8).find(|&day| forecast.volume(day) > 0.0).map(|day| {
            let demand = forecast.expected(day..day + 1);
            let hundredths = |sku: u32| (demand.picks(SkuIndex(sku)).min(1e9) * HUNDREDTHS as f64).round() as u64;
            (day, (0..skus as u32).map(hundredths).collect())
        });
    }
}
