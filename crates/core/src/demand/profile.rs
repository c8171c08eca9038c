//! Each SKU's demand by weekday over the window, as users query it.

use super::series::Series;
use super::{History, SkuIndex, SkuNames};
use crate::day::Day;

/// Each list runs from Monday to Sunday.
#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    pub sku: String,
    /// The closed days on which the site worked and the SKU was in the range and in stock.
    pub days: [u32; 7],
    pub picks: [u64; 7],
    pub units: [f64; 7],
}

impl History {
    /// The profiles up to `closed`, if they may differ from those last taken.
    pub fn take_profiles(&mut self, closed: Day, names: &SkuNames) -> Option<Vec<Profile>> {
        self.changed_from.take().filter(|&changed| changed <= closed)?;
        let series = Series::new(self, closed, names.len());
        // A day at a time, which is how the numbers lie in memory.
        let mut picks: [Vec<u64>; 7] = std::array::from_fn(|_| vec![0; names.len()]);
        let mut milli_units: [Vec<f64>; 7] = std::array::from_fn(|_| vec![0.0; names.len()]);
        let mut days_from = vec![[0; 7]; series.days.len() + 1];
        let mut days_without_stock = vec![[0; 7]; names.len()];
        for (position, day) in series.days.iter().enumerate().rev() {
            picks[day.weekday].iter_mut().zip(&day.picks).for_each(|(sum, &picks)| *sum += u64::from(picks));
            let units = day.totals.all_units(names.len());
            milli_units[day.weekday].iter_mut().zip(units).for_each(|(sum, units)| *sum += units as f64);
            days_from[position] = days_from[position + 1];
            days_from[position][day.weekday] += 1;
        }
        let first_days: Vec<Option<usize>> =
            (0..names.len() as u32).map(|sku| series.first_day_of(SkuIndex(sku))).collect();
        for (position, day) in series.days.iter().enumerate() {
            for sku in day.totals.out_of_stock.iter().map(|sku| sku.get()) {
                let was_in_range = first_days[sku].is_some_and(|first| first <= position);
                days_without_stock[sku][day.weekday] += u32::from(was_in_range && day.picks[sku] == 0);
            }
        }
        let profiles = names.by_name().filter_map(|sku| {
            let (at, days) = (sku.get(), days_from[first_days[sku.get()]?]);
            Some(Profile {
                sku: names.name(sku).to_owned(),
                days: std::array::from_fn(|weekday| days[weekday] - days_without_stock[at][weekday]),
                picks: picks.each_ref().map(|picks| picks[at]),
                units: milli_units.each_ref().map(|units| units[at] / 1000.0),
            })
        });
        Some(profiles.collect())
    }
}
