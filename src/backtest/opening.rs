//! Where stock stands at first, for a log that has only orders.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use reslot_core::config::{Location, SiteSpec};
use reslot_core::day::Day;
use reslot_core::demand::Calendar;
use reslot_core::event::incoming::InventoryCounted;
use reslot_core::event::{Bounded, Code, Event, Payload, SpecVersion};
use reslot_core::kind;
use reslot_core::site::Input;
use reslot_solve::words::counted;

/// A first look at a log's demand and stock.
pub struct Survey<'a> {
    spec: &'a SiteSpec,
    /// Each SKU's picks, by day.
    picks: BTreeMap<&'a str, BTreeMap<Day, u64>>,
    stocked: BTreeSet<&'a str>,
    first_time: Timestamp,
    first_day: Day,
    last_day: Day,
}

impl<'a> Survey<'a> {
    /// `None` for a log without picks.
    pub fn new(spec: &'a SiteSpec, inputs: &'a [Input]) -> Option<Self> {
        let calendar = Calendar::new(&spec.settings);
        let events = inputs.iter().filter_map(|input| if let Input::Event(event) = input { Some(event) } else { None });
        let (mut picks, mut stocked) = (BTreeMap::<&str, BTreeMap<Day, u64>>::new(), BTreeSet::new());
        let mut add = |sku: &'a str, day: Day, count: u64| {
            if count > 0 {
                *picks.entry(sku).or_default().entry(day).or_default() += count;
            }
        };
        for event in events.clone() {
            match &event.payload {
                Payload::OrderPlaced(order) => {
                    let day = order.pick_date.unwrap_or_else(|| calendar.day_of(event.time));
                    order.lines.iter().for_each(|line| add(&line.sku, day, u64::from(line.quantity.0 > 0.0)));
                }
                Payload::DemandObserved(totals) => {
                    totals.lines.iter().for_each(|line| add(&line.sku, totals.date, line.picks.0.round() as u64));
                }
                Payload::InventoryCounted(count) => stocked.extend([&*count.sku]),
                Payload::InventorySnapshot(all) => {
                    stocked.extend(all.locations.iter().flat_map(|bin| &bin.lines).map(|line| &*line.sku))
                }
                Payload::InventoryMoved(moved) => stocked.extend([&*moved.sku]),
                _ => {}
            }
        }
        let days = picks.values().flat_map(BTreeMap::keys).copied();
        let (first_day, last_day) = days.clone().min().zip(days.max())?;
        Some(Self { spec, picks, stocked, first_time: events.clone().next()?.time, first_day, last_day })
    }

    pub fn span_days(&self) -> i32 {
        self.last_day + 1 - self.first_day
    }

    /// The counts to put before the log, and notes on what the figures will assume or leave out.
    pub fn opening(&self, warm_up_days: i32) -> (Vec<Input>, Vec<String>) {
        let mut notes = Vec::new();
        let (span, needed) = (self.span_days(), self.spec.settings.min_history_days);
        if span <= needed {
            notes.push(format!(
                "the log spans {span} days, and reslot moves nothing before {needed} (`min_history_days`)."
            ));
        }
        let slots = if self.stocked.is_empty() { self.slot(warm_up_days, &mut notes) } else { Vec::new() };
        let stocked: BTreeSet<&str> = slots.iter().map(|&(sku, _)| sku).chain(self.stocked.iter().copied()).collect();
        let unstocked: Vec<&str> = self.picks.keys().copied().filter(|sku| !stocked.contains(sku)).collect();
        if !unstocked.is_empty() {
            let picks = |sku: &&str| self.picks_before(sku, self.last_day + 1);
            let share = 100.0 * unstocked.iter().map(picks).sum::<u64>() as f64
                / self.picks.keys().map(picks).sum::<u64>() as f64;
            let cause = if self.stocked.is_empty() { "location" } else { "stock" };
            notes.push(format!(
                "there is no {cause} for {} with {share:.1}% of the picks, which are not charged.",
                counted(unstocked.len(), "SKU")
            ));
        }
        (slots.into_iter().map(|(sku, location)| self.count(sku, location)).collect(), notes)
    }

    fn picks_before(&self, sku: &str, end: Day) -> u64 {
        self.picks[sku].range(..end).map(|(_, picks)| picks).sum()
    }

    /// A random layout would flatter every strategy, so "never" gets the one that the warm-up would suggest.
    fn slot(&self, warm_up_days: i32, notes: &mut Vec<String>) -> Vec<(&'a str, Option<&'a Location>)> {
        let areas = self.spec.settings.area.iter().zip(&self.spec.locations);
        let aisles = areas
            .filter(|(area, _)| (kind::of(area.kind).stock_rules)(area).takes_new_stock)
            .flat_map(|(_, locations)| locations);
        let mut locations: Vec<&Location> = aisles
            .filter(|place| !place.is_reserve() && !self.spec.settings.rules.blocked.contains(&place.id))
            .collect();
        let mut skus: Vec<&str> = self.picks.keys().copied().collect();
        if locations.is_empty() {
            notes.push("the log has no stock, so every SKU starts as a unit that needs a place.".into());
            return skus.into_iter().map(|sku| (sku, None)).collect();
        }
        notes.push(format!(
            "the log has no stock, so SKUs start in the aisles by their picks in the {warm_up_days} days of warm-up, \
             the most picked nearest."
        ));
        locations.sort_by(|a, b| a.measure("distance_m").total_cmp(&b.measure("distance_m")));
        skus.sort_by_cached_key(|sku| Reverse(self.picks_before(sku, self.last_day + 1)));
        skus.truncate(locations.len());
        // Ties go by code, since going by later picks would be hindsight.
        skus.sort_by_cached_key(|&sku| (Reverse(self.picks_before(sku, self.first_day + warm_up_days)), sku));
        skus.into_iter().zip(locations.into_iter().map(Some)).collect()
    }

    fn count(&self, sku: &str, location: Option<&Location>) -> Input {
        let location = location.map(|location| Code(location.id.clone()));
        Input::Event(Event {
            specversion: SpecVersion::One,
            id: sku.into(),
            source: "reslot/backtest".into(),
            time: self.first_time,
            site: None,
            payload: Payload::InventoryCounted(InventoryCounted {
                sku: Code(sku.into()),
                location,
                quantity: Bounded(1.0),
                ..Default::default()
            }),
        })
    }
}
