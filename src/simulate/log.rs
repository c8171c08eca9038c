//! Writes a simulated site and its event log.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use reslot_core::day::Day;
use reslot_core::event::incoming::{DemandForecast, OrderPlaced};
use reslot_core::event::{Bounded, Code, Event, Payload, SpecVersion};

use super::demand::Market;
use super::scenario::{Preset, Scenario};
use super::warehouse::{self, TIMEZONE, sku_code};
use super::{block_store, grocery, orders, rack, scattered};

const NOTICE_DAYS: i32 = 10;
const OPENING_HOUR: i8 = 7;
const WORKING_SECONDS: usize = 12 * 3600;

struct LogWriter {
    file: BufWriter<File>,
    zone: TimeZone,
    events: usize,
}

impl LogWriter {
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
        Preset::Scattered => scattered::warehouse(&market.trend(days.start), &mut random),
        Preset::BlockStack => block_store::warehouse(scenario),
        Preset::Rack => rack::warehouse(scenario, &mut random),
    };
    fs::create_dir_all(folder)?;
    for (name, text) in &warehouse.files {
        fs::write(folder.join(name), text)?;
    }

    let mut log = LogWriter {
        file: BufWriter::new(File::create(folder.join("events.jsonl"))?),
        zone: TimeZone::get(TIMEZONE)?,
        events: 0,
    };
    let opening = log.at(days.start, 5)?;
    for master in warehouse.masters {
        log.write(opening, Payload::SkuUpdated(Box::new(master)))?;
    }
    for count in warehouse.opening {
        log.write(opening, Payload::InventoryCounted(count))?;
    }
    let mut plant = block_store::Plant::default();
    for day in Day::each(days) {
        if scenario.preset == Preset::BlockStack {
            let pallets = orders::picks(scenario, &market.next_rates(day, &mut random), &mut random);
            for list in plant.lists(day, scenario, &market.trend(day), &pallets) {
                log.write(log.at(day, OPENING_HOUR)?, list)?;
            }
            continue;
        }
        for promotion in market.promotions.iter().filter(|p| p.is_announced && p.days.start == day + NOTICE_DAYS) {
            let (from, to, uplift) = (promotion.days.start, promotion.days.end - 1, Some(Bounded(promotion.uplift)));
            let forecast = DemandForecast { sku: sku_code(promotion.sku), from, to, picks_per_day: None, uplift };
            log.write(log.at(day, 6)?, Payload::DemandForecast(forecast))?;
        }
        let picks = orders::picks(scenario, &market.next_rates(day, &mut random), &mut random);
        let orders = orders::orders(scenario, &picks, &mut random);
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
