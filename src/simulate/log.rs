//! Writes a simulated site and its event log.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Poisson;

use super::demand::Market;
use super::grocery;
use super::warehouse::{self, TIMEZONE, sku_code};
use crate::day::Day;
use crate::event::incoming::{DemandForecast, InventoryCounted, OrderLine, OrderPlaced};
use crate::event::{Bounded, Code, Event, Payload, SpecVersion};

const NOTICE_DAYS: i32 = 10;
const OPENING_HOUR: i8 = 7;
const WORKING_SECONDS: usize = 12 * 3600;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Preset {
    /// One area of aisles
    Aisles,
    /// A pick loop, with aisles for what it leaves out
    Grocery,
}

#[derive(Debug, Clone, clap::Args)]
pub struct Scenario {
    /// The kind of warehouse
    #[arg(long, value_enum, default_value_t = Preset::Aisles)]
    pub preset: Preset,
    /// The same seed gives the same files
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The first day
    #[arg(long, value_name = "DATE", default_value = "2026-01-05", value_parser = start)]
    pub start: Day,
    #[arg(long, value_name = "N", default_value_t = 182, value_parser = clap::value_parser!(i32).range(1..=3660))]
    pub days: i32,
    #[arg(long, value_name = "N", default_value_t = 600, value_parser = clap::value_parser!(u32).range(1..=200_000))]
    pub skus: u32,
    /// Order lines on an average working day
    #[arg(long, value_name = "N", default_value_t = 3000, value_parser = clap::value_parser!(u32).range(1..=5_000_000))]
    pub lines_per_day: u32,
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub lines_per_order: u32,
    /// Demand keeps its weekday pattern, but has no seasons, drift or promotions
    #[arg(long)]
    pub steady: bool,
}

fn start(text: &str) -> Result<Day, String> {
    let day: Day = text.parse()?;
    (1970..2900).contains(&day.date().year()).then_some(day).ok_or_else(|| "use a date from 1970 to 2899".into())
}

struct Writer {
    file: BufWriter<File>,
    zone: TimeZone,
    events: usize,
}

impl Writer {
    fn at(&self, day: Day, hour: i8) -> anyhow::Result<Timestamp> {
        Ok(self.zone.to_timestamp(day.date().at(hour, 0, 0, 0))?)
    }

    fn write(&mut self, time: Timestamp, payload: Payload) -> anyhow::Result<()> {
        self.events += 1;
        let (id, site) = (format!("{:09}", self.events), Some("main".into()));
        let event = Event { specversion: SpecVersion::One, id, source: "simulator".into(), time, site, payload };
        serde_json::to_writer(&mut self.file, &event)?;
        Ok(writeln!(self.file)?)
    }
}

/// Writes `site.toml`, its locations and `events.jsonl`, and returns the number of events.
pub fn write(scenario: &Scenario, folder: &Path) -> anyhow::Result<usize> {
    let mut random = ChaCha8Rng::seed_from_u64(scenario.seed);
    let days = scenario.start..scenario.start + scenario.days;
    let mut market = Market::new(scenario.skus as usize, days.clone(), scenario.steady, &mut random);
    let warehouse = match scenario.preset {
        Preset::Aisles => warehouse::aisles(&market.trend(days.start)),
        Preset::Grocery => grocery::warehouse(&market.usual_week(days.start), &mut random),
    };
    fs::create_dir_all(folder)?;
    for (name, text) in &warehouse.files {
        fs::write(folder.join(name), text)?;
    }

    let mut log = Writer {
        file: BufWriter::new(File::create(folder.join("events.jsonl"))?),
        zone: TimeZone::get(TIMEZONE)?,
        events: 0,
    };
    let opening = log.at(days.start, 5)?;
    for master in warehouse.masters {
        log.write(opening, Payload::SkuUpdated(Box::new(master)))?;
    }
    for (sku, location) in warehouse.opening.into_iter().enumerate() {
        let count = InventoryCounted { sku: sku_code(sku), location: Some(Code(location)), quantity: Bounded(100.0) };
        log.write(opening, Payload::InventoryCounted(count))?;
    }
    for day in Day::each(days) {
        for promotion in market.promotions.iter().filter(|p| p.is_announced && p.days.start == day + NOTICE_DAYS) {
            let (from, to, uplift) = (promotion.days.start, promotion.days.end - 1, Some(Bounded(promotion.uplift)));
            let forecast = DemandForecast { sku: sku_code(promotion.sku), from, to, picks_per_day: None, uplift };
            log.write(log.at(day, 6)?, Payload::DemandForecast(forecast))?;
        }
        let orders = orders(scenario, &market.next_rates(day, &mut random), &mut random);
        let (first, count) = (log.at(day, OPENING_HOUR)?, orders.len());
        for (number, lines) in orders.into_iter().enumerate() {
            let time = first + SignedDuration::from_secs((number * WORKING_SECONDS / count) as i64);
            let order = OrderPlaced { order_id: Code(format!("{day}-{}", number + 1)), lines, pick_date: None };
            log.write(time, Payload::OrderPlaced(order))?;
        }
    }
    log.file.flush()?;
    Ok(log.events)
}

/// Deals a day's picks out to orders like cards, so that no order has a SKU twice if it can be helped.
fn orders(scenario: &Scenario, rates: &[f64], random: &mut ChaCha8Rng) -> Vec<Vec<OrderLine>> {
    let draw = |rate: &f64| {
        Poisson::new(rate * f64::from(scenario.lines_per_day)).map_or(0, |picks| random.sample(picks) as usize)
    };
    let mut picks: Vec<(usize, usize)> = rates.iter().map(draw).enumerate().collect();
    picks.shuffle(random);
    let count = picks.iter().map(|(_, picks)| picks).sum::<usize>().div_ceil(scenario.lines_per_order as usize);
    let mut orders = vec![Vec::new(); count];
    for (line, sku) in picks.into_iter().flat_map(|(sku, picks)| std::iter::repeat_n(sku, picks)).enumerate() {
        orders[line % count]
            .push(OrderLine { sku: sku_code(sku), quantity: Bounded(random.random_range(1..=4).into()) });
    }
    orders.shuffle(random);
    orders
}
