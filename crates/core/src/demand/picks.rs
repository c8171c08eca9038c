//! Each SKU's picks over some days.

use std::borrow::Borrow;

use super::SkuIndex;
use crate::day::Day;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Demand {
    /// By the weekday on which they fall.
    weeks: Vec<[f64; 7]>,
    /// Pricing a layout asks for these far more often than for the weekdays.
    totals: Vec<f64>,
    pub working_days: usize,
    /// The site's picks on those days, without announcements.
    pub volume: f64,
}

impl Demand {
    pub(super) fn new(weeks: Vec<[f64; 7]>, working_days: usize, volume: f64) -> Self {
        Self { totals: weeks.iter().map(|week| week.iter().sum()).collect(), weeks, working_days, volume }
    }

    pub(super) fn set(&mut self, sku: SkuIndex, weekday: usize, picks: f64) {
        if let Some(week) = self.weeks.get_mut(sku.get()) {
            week[weekday] = picks;
            self.totals[sku.get()] = week.iter().sum();
        }
    }

    pub fn by_weekday(&self, sku: SkuIndex) -> [f64; 7] {
        self.weeks.get(sku.get()).copied().unwrap_or_default()
    }

    #[inline]
    pub fn picks(&self, sku: SkuIndex) -> f64 {
        self.totals.get(sku.get()).copied().unwrap_or(0.0)
    }

    /// The picks of one day, from each SKU's count.
    pub fn of_day(day: Day, picks: &[u32]) -> Self {
        let mut weeks = vec![[0.0; 7]; picks.len()];
        for (week, &picks) in weeks.iter_mut().zip(picks) {
            week[day.weekday()] = picks.into();
        }
        let totals: Vec<f64> = picks.iter().map(|&picks| picks.into()).collect();
        let volume: f64 = totals.iter().sum();
        Self { weeks, totals, working_days: usize::from(volume > 0.0), volume }
    }

    pub fn sum(parts: impl IntoIterator<Item = impl Borrow<Demand>>) -> Self {
        let (mut weeks, mut working_days, mut volume) = (Vec::<[f64; 7]>::new(), 0, 0.0);
        for part in parts {
            (working_days, volume) = (working_days + part.borrow().working_days, volume + part.borrow().volume);
            let part = &part.borrow().weeks;
            for (sum, picks) in weeks.as_flattened_mut().iter_mut().zip(part.as_flattened()) {
                *sum += picks;
            }
            weeks.extend_from_slice(part.get(weeks.len()..).unwrap_or_default());
        }
        Self::new(weeks, working_days, volume)
    }
}
