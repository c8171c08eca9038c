//! The window's working days, as evidence about each SKU's share of the picks.
//!
//! Time is counted in working days and demand in shares of the day's picks. So a closed day, a
//! shutdown or an outage is no evidence at all, and half a day's feed is half a day's evidence.

use std::collections::BTreeSet;

use super::announcements::Expectation;
use super::history::missed_picks;
use super::totals::DayTotals;
use super::{History, SkuIndex};
use crate::day::Day;

pub struct WorkingDay<'a> {
    pub day: Day,
    pub weekday: usize,
    pub is_in_odd_week: bool,
    pub totals: &'a DayTotals,
    pub picks: Vec<u32>,
    /// SKUs whose picks on this day say nothing about their usual demand.
    unusual: BTreeSet<SkuIndex>,
    /// The same by index, since it is asked so often.
    is_unusual: Vec<bool>,
    /// The site's picks, had those SKUs had a usual day.
    pub volume: f64,
}

/// What one day says about one SKU: so many picks out of so many. Both are 0 if it says nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Evidence {
    pub picks: f64,
    pub out_of: f64,
}

pub struct Series<'a> {
    history: &'a History,
    pub days: Vec<WorkingDay<'a>>,
}

impl<'a> Series<'a> {
    pub fn new(history: &'a History, last: Day, skus: usize) -> Self {
        let working = history.days.range(..=last).filter(|(_, totals)| totals.has_picks());
        let days = working.map(|(&day, totals)| {
            let picks = totals.all_picks(skus);
            // A late order shows that there was stock after all.
            let unusual = totals.out_of_stock.iter().copied().filter(|&sku| totals.picks(sku) == 0).collect();
            let volume = picks.iter().map(|&picks| u64::from(picks)).sum::<u64>() as f64;
            WorkingDay {
                day,
                weekday: day.weekday(),
                is_in_odd_week: day.week() % 2 != 0,
                totals,
                picks,
                unusual,
                is_unusual: vec![false; skus],
                volume,
            }
        });
        let mut series = Self { history, days: days.collect() };
        series.allow_for_empty_shelves();
        series.mark_announced_days();
        for day in &mut series.days {
            day.unusual.iter().for_each(|sku| day.is_unusual[sku.get()] = true);
        }
        series.correct_volumes();
        series
    }

    /// Picks that an empty shelf cut short are only a least figure. Below the SKU's usual share they say nothing.
    fn allow_for_empty_shelves(&mut self) {
        let cut_short = &self.history.cut_short;
        let skus: BTreeSet<SkuIndex> = cut_short.values().flat_map(|skus| skus.keys().copied()).collect();
        let mut missed = vec![0_u64; self.days.len()];
        for sku in skus {
            let has_run_out = |day: &WorkingDay| cut_short.get(&day.day)?.get(&sku).copied();
            let whole_days = self.days.iter().filter(|day| has_run_out(day).is_none() && !day.unusual.contains(&sku));
            let (picks, volume) =
                whole_days.fold((0.0, 1.0), |sum, day| (sum.0 + f64::from(day.picks[sku.get()]), sum.1 + day.volume));
            for (day, missed) in self.days.iter_mut().zip(&mut missed) {
                let sold = day.picks[sku.get()];
                match has_run_out(day) {
                    Some(_) if f64::from(sold) < day.volume * picks / volume => drop(day.unusual.insert(sku)),
                    Some(true) => {
                        day.picks[sku.get()] = sold.saturating_add(missed_picks(sold));
                        *missed += u64::from(missed_picks(sold));
                    }
                    _ => {}
                }
            }
        }
        self.days.iter_mut().zip(missed).for_each(|(day, missed)| day.volume += missed as f64);
    }

    fn mark_announced_days(&mut self) {
        for (&sku, announcements) in self.history.announcements.iter() {
            let expected: Vec<Option<Expectation>> = self.days.iter().map(|day| announcements.on(day.day)).collect();
            // A SKU that a planning system forecasts all the time has no other days to learn from.
            if 2 * expected.iter().flatten().count() <= expected.len() {
                for (day, _) in self.days.iter_mut().zip(expected).filter(|(_, expected)| expected.is_some()) {
                    day.unusual.insert(sku);
                }
            }
        }
    }

    /// Replaces the picks of a day's unusual SKUs by their share on other days.
    fn correct_volumes(&mut self) {
        let unusual: BTreeSet<SkuIndex> = self.days.iter().flat_map(|day| day.unusual.iter().copied()).collect();
        // In millionths, so that the sum does not depend on the order of the indexes.
        let usual_share = |sku: SkuIndex| {
            let usual_days = self.days.iter().filter(|day| !day.is_unusual[sku.get()]);
            let (picks, volume) =
                usual_days.fold((0.0, 1.0), |sum, day| (sum.0 + f64::from(day.picks[sku.get()]), sum.1 + day.volume));
            (1e6 * picks / volume) as u64
        };
        let shares: std::collections::BTreeMap<SkuIndex, u64> =
            unusual.into_iter().map(|sku| (sku, usual_share(sku))).collect();
        for day in &mut self.days {
            let picks: u64 = day.unusual.iter().map(|sku| u64::from(day.picks[sku.get()])).sum();
            let share = day.unusual.iter().map(|sku| shares[sku]).sum::<u64>() as f64 / 1e6;
            // Where most of a day is unusual, the rest says less about its volume than the picks themselves.
            if share < 0.5 && (picks as f64) < day.volume {
                day.volume = (day.volume - picks as f64) / (1.0 - share);
            }
        }
    }

    /// The position of the first day on which the SKU is known to have been in the range.
    pub fn first_day_of(&self, sku: SkuIndex) -> Option<usize> {
        if self.history.veterans.contains(&sku) {
            return (!self.days.is_empty()).then_some(0);
        }
        self.days.iter().position(|day| day.picks[sku.get()] > 0)
    }

    /// The same picks by SKU, which is how a forecast goes through them.
    pub fn by_sku(&self, skus: usize) -> Testimony<'_> {
        const SKUS_IN_A_CACHE_LINE: usize = 16;
        let days = self.days.len();
        let mut picks = vec![0; skus * days];
        for (block, rows) in picks.chunks_mut((SKUS_IN_A_CACHE_LINE * days).max(1)).enumerate() {
            for (position, day) in self.days.iter().enumerate() {
                for (row, &picks) in rows.chunks_exact_mut(days).zip(&day.picks[block * SKUS_IN_A_CACHE_LINE..]) {
                    row[position] = picks.min(UNUSUAL - 1);
                }
            }
        }
        for (position, day) in self.days.iter().enumerate() {
            day.unusual.iter().for_each(|sku| picks[sku.get() * days + position] = UNUSUAL);
        }
        Testimony { series: self, picks, volumes: self.days.iter().map(|day| day.volume).collect() }
    }
}

/// In place of picks that are no evidence.
const UNUSUAL: u32 = u32::MAX;

pub struct Testimony<'a> {
    series: &'a Series<'a>,
    /// Each SKU's days in a row.
    picks: Vec<u32>,
    volumes: Vec<f64>,
}

impl Testimony<'_> {
    /// Sets `evidence` to one entry for each working day. `None` for a SKU that was never picked.
    pub fn about<'a>(&self, sku: SkuIndex, evidence: &'a mut Vec<Evidence>) -> Option<&'a mut [Evidence]> {
        let (first, days) = (self.series.first_day_of(sku)?, self.volumes.len());
        let read = |(&picks, &out_of): (&u32, &f64)| match picks {
            UNUSUAL => Evidence::default(),
            _ => Evidence { picks: picks.into(), out_of },
        };
        evidence.clear();
        evidence.extend(self.picks[sku.get() * days..].iter().zip(&self.volumes).map(read));
        evidence[..first].fill(Evidence::default());
        // A new SKU's first day was chosen for having a pick, so that pick is no evidence.
        if first > 0 {
            evidence[first].picks = (evidence[first].picks - 1.0).max(0.0);
        }
        Some(evidence)
    }
}
