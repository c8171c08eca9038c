//! Each SKU's demand by weekday over the window, as users query it.

use super::series::Series;
use super::{History, SkuNames};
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
        let profiles = names.by_name().filter_map(|sku| {
            let mut profile = Profile { sku: names.name(sku).to_owned(), days: [0; 7], picks: [0; 7], units: [0.0; 7] };
            for day in &series.days[series.first_day_of(sku)?..] {
                let (weekday, picks) = (day.day.weekday(), day.picks[sku.get()]);
                profile.days[weekday] += u32::from(picks > 0 || !day.totals.out_of_stock.contains(&sku));
                profile.picks[weekday] += u64::from(picks);
                profile.units[weekday] += day.totals.units(sku);
            }
            Some(profile)
        });
        Some(profiles.collect())
    }
}
