//! The rolling window of each day's picks.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::announcements::{Announcement, Announcements, Expectation};
use super::order_book::OrderBook;
use super::orders::{Cancellation, Order, Placing, milli};
use super::totals::{DayTotals, Observed};
use super::{Demand, SkuIndex, SkuNames};
use crate::day::Day;
use crate::event::Version;
use crate::event::incoming::{DemandForecast, DemandObserved, OrderCancelled, OrderPlaced};
use crate::tracked::{Parts, Tracked, TrackedMap};

/// Demand that comes later than this is an outage being caught up, and no habit.
const LONGEST_USUAL_DELAY_DAYS: i32 = 7;

/// Of history, to say what a SKU's usual day is.
const DAYS_FOR_USUAL_UNITS: i32 = 28;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Window {
    start: Day,
    closed: Day,
    delay_days: i32,
}

#[derive(Debug, Default)]
pub struct History {
    pub(super) days: TrackedMap<Day, DayTotals>,
    pub(super) orders: OrderBook,
    pub(super) announcements: TrackedMap<SkuIndex, Announcements>,
    /// SKUs picked on days that have left the window. Any other is new on the day of its first pick.
    pub(super) veterans: Tracked<BTreeSet<SkuIndex>>,
    /// The SKUs whose shelves were empty for a part of a day, each with whether it ran out then.
    pub(super) cut_short: TrackedMap<Day, BTreeMap<SkuIndex, bool>>,
    window: Tracked<Option<Window>>,
    /// The earliest day whose totals changed since the profiles were last taken.
    pub(super) changed_from: Option<Day>,
}

/// Where picks come by chance, a day that reaches its mean passes it by about this much on average.
pub(super) fn missed_picks(picks: u32) -> u32 {
    (0.8 * f64::from(picks).sqrt()).round() as u32
}

impl History {
    pub fn parts(&mut self) -> Parts<'_> {
        let mut parts: Parts = vec![
            ("day", &mut self.days),
            ("announcement", &mut self.announcements),
            ("veterans", &mut self.veterans),
            ("cut_short", &mut self.cut_short),
            ("window", &mut self.window),
        ];
        parts.extend(self.orders.parts());
        parts
    }

    /// Rebuilds what is not stored, after the parts are restored.
    pub fn reindex(&mut self) {
        self.orders.reindex();
    }

    /// Whether it knows of no picks.
    pub fn is_empty(&self) -> bool {
        !self.days.values().any(DayTotals::has_picks)
    }

    pub fn window_start(&self) -> Option<Day> {
        self.window.map(|window| window.start)
    }

    pub fn is_before_window(&self, day: Day) -> bool {
        self.window.is_some_and(|window| day < window.start)
    }

    /// How many days have usually closed by the time that a day's first picks are told, as with nightly totals.
    pub fn usual_delay_days(&self) -> i32 {
        self.window.map_or(0, |window| window.delay_days)
    }

    pub fn place(
        &mut self,
        order: &OrderPlaced,
        version: Version,
        day: Day,
        names: &mut SkuNames,
    ) -> Result<(), String> {
        let picked = order.lines.iter().filter(|line| line.quantity.0 > 0.0);
        let mut lines = Vec::with_capacity(order.lines.len());
        for line in picked {
            lines.push((names.intern(&line.sku)?, milli(line.quantity.0).max(1)));
        }
        let placing = Placing::new(version, order.pick_date.unwrap_or(day), lines);
        let last_day = day.max(placing.day);
        if !self.orders.add_new(&order.order_id, &placing, last_day) {
            self.amend(&order.order_id, last_day, |order| order.place(placing));
        } else if let Some(totals) = self.edit_day(placing.day) {
            totals.count(&placing.lines, 1);
        }
        Ok(())
    }

    pub fn cancel(
        &mut self,
        order: &OrderCancelled,
        version: Version,
        day: Day,
        names: &mut SkuNames,
    ) -> Result<(), String> {
        let lines = order.lines.as_ref().filter(|lines| !lines.is_empty()).map(|lines| {
            let read = lines.iter().map(|line| Ok((names.intern(&line.sku)?, line.quantity.map(|q| milli(q.0.abs())))));
            read.collect::<Result<Vec<_>, String>>()
        });
        let cancellation = Cancellation { version, lines: lines.transpose()? };
        self.amend(&order.order_id, day, |order| order.cancel(cancellation));
        Ok(())
    }

    fn amend(&mut self, order_id: &str, day: Day, change: impl FnOnce(&mut Order)) {
        let order = self.orders.edit(order_id);
        let before = order.picks();
        change(order);
        order.last_day = order.last_day.max(Some(day));
        for (picks, sign) in [(before, -1), (order.picks(), 1)] {
            if let Some((day, lines)) = picks
                && let Some(totals) = self.edit_day(day)
            {
                totals.count(&lines, sign);
            }
        }
    }

    pub fn observe(&mut self, report: &DemandObserved, time: Timestamp, names: &mut SkuNames) -> Result<(), String> {
        let mut sums: BTreeMap<SkuIndex, Observed> = BTreeMap::new();
        for line in &report.lines {
            let sum = sums.entry(names.intern(&line.sku)?).or_insert(Observed { time, picks: 0, units: 0 });
            sum.picks = sum.picks.saturating_add(line.picks.0.round() as u32);
            sum.units += milli(line.units.unwrap_or(line.picks).0);
        }
        if let Some(totals) = self.edit_day(report.date) {
            for (sku, sum) in sums {
                totals.observe(sku, sum);
            }
        }
        Ok(())
    }

    pub fn announce(&mut self, forecast: &DemandForecast, version: Version, sku: SkuIndex) {
        let uplift = Expectation::Uplift(forecast.uplift.map_or(1.0, |uplift| uplift.0));
        let expects = forecast.picks_per_day.map_or(uplift, |picks| Expectation::PicksPerDay(picks.0));
        self.announcements.edit_or_default(sku).add(Announcement {
            version,
            first: forecast.from,
            last: forecast.to,
            expects,
        });
    }

    /// Notes that a SKU's shelves were emptied on `day`, or else filled again.
    pub fn note_empty_shelf(&mut self, sku: SkuIndex, day: Day, has_run_out: bool) {
        if !self.is_before_window(day) {
            *self.cut_short.edit_or_default(day).entry(sku).or_default() |= has_run_out;
        }
    }

    /// The further units that a SKU would probably have sold on some days, had it not run out.
    pub fn missed_units(&self, sku: SkuIndex, days: Range<Day>) -> f64 {
        let sold_out = self.cut_short.range(days).filter(|(_, skus)| skus.get(&sku) == Some(&true));
        let sold = sold_out.filter_map(|(day, _)| self.days.get(day)).map(|it| (it.picks(sku), it.units(sku)));
        sold.map(|(picks, units)| units * f64::from(missed_picks(picks)) / f64::from(picks.max(1))).sum()
    }

    fn edit_day(&mut self, day: Day) -> Option<&mut DayTotals> {
        if self.is_before_window(day) {
            return None;
        }
        self.mark_changed(day);
        let is_newest = self.days.range(day..).all(|(_, totals)| !totals.has_picks());
        if is_newest && let Some(window) = self.window.edit() {
            window.delay_days = (window.closed + 1 - day).clamp(0, LONGEST_USUAL_DELAY_DAYS);
        }
        Some(self.days.edit_or_default(day))
    }

    fn mark_changed(&mut self, day: Day) {
        self.changed_from = Some(self.changed_from.map_or(day, |known| known.min(day)));
    }

    /// Notes what could not be picked on `day`, and lets the window end with it.
    pub fn close(&mut self, day: Day, window_days: i32, without_stock: impl Iterator<Item = SkuIndex>, skus: usize) {
        self.mark_changed(day);
        let out_of_stock: BTreeSet<SkuIndex> = without_stock.collect();
        if !out_of_stock.is_empty() {
            self.days.edit_or_default(day).out_of_stock = out_of_stock;
        }
        // A longer window in a new configuration cannot bring back what was forgotten.
        let start = (day + 1 - window_days).max(self.window.map_or(day - window_days, |window| window.start));
        *self.window.edit() = Some(Window { start, closed: day, delay_days: self.usual_delay_days() });
        for (_, totals) in self.days.range(..start) {
            let picked = (0..).map(SkuIndex).zip(totals.all_picks(skus)).filter(|&(_, picks)| picks > 0);
            let new: Vec<SkuIndex> = picked.map(|(sku, _)| sku).filter(|sku| !self.veterans.contains(sku)).collect();
            if !new.is_empty() {
                self.veterans.edit().extend(new);
            }
        }
        self.days.retain(|&day, _| day >= start);
        self.cut_short.retain(|&day, _| day >= start);
        self.orders.forget_before(start);
        let has_ended = |list: &Announcements| list.0.iter().any(|announcement| announcement.last < start);
        for sku in
            self.announcements.iter().filter(|(_, list)| has_ended(list)).map(|(&sku, _)| sku).collect::<Vec<_>>()
        {
            self.announcements.edit_or_default(sku).0.retain(|announcement| announcement.last >= start);
        }
        self.announcements.retain(|_, list| !list.0.is_empty());
    }

    /// Each SKU's picks on one day, by index.
    pub fn counts_on(&self, day: Day, skus: usize) -> Vec<u32> {
        self.days.get(&day).map_or_else(Vec::new, |totals| totals.all_picks(skus))
    }

    /// A SKU's picks and units on some days.
    pub fn totals(&self, sku: SkuIndex, days: Range<Day>) -> (f64, f64) {
        let days = self.days.range(days).map(|(_, totals)| totals);
        days.fold((0.0, 0.0), |sum, totals| (sum.0 + f64::from(totals.picks(sku)), sum.1 + totals.units(sku)))
    }

    /// A SKU's mean units on the site's recent working days.
    pub fn usual_units(&self, sku: SkuIndex) -> f64 {
        let Some(Window { closed, .. }) = *self.window else { return 0.0 };
        let first = closed + 1 - DAYS_FOR_USUAL_UNITS;
        let working_days = self.working_days(closed).rev().take_while(|&day| day >= first).count();
        self.totals(sku, first..closed + 1).1 / working_days.max(1) as f64
    }

    pub fn picked_on(&self, day: Day, skus: usize) -> Demand {
        Demand::of_day(day, &self.counts_on(day, skus))
    }

    /// As `picked_on`, without the SKUs whose demand was announced for that day.
    pub fn picked_unannounced_on(&self, day: Day, skus: usize) -> Demand {
        let mut demand = self.picked_on(day, skus);
        for (sku, _) in self.announcements.iter().filter(|(_, list)| list.on(day).is_some()) {
            demand.set(*sku, day.weekday(), 0.0);
        }
        demand
    }

    /// The days up to `last` on which anything was picked.
    pub fn working_days(&self, last: Day) -> impl DoubleEndedIterator<Item = Day> {
        self.days.range(..=last).filter(|(_, totals)| totals.has_picks()).map(|(&day, _)| day)
    }
}
