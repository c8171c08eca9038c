//! Two small sites and their log, with all that makes order matter.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use reslot_core::config::{Execution, SiteSpec};
use reslot_core::day::Day;
use reslot_core::event::Record;
use reslot_core::testing::site;
use serde_json::{Value, json};

const SKUS: i32 = 6;
const WORKING_DAYS: i32 = 20;
const SHUTDOWN_DAYS: i32 = 17;
const SITES: [&str; 2] = ["east", "west"];

pub struct World {
    pub sites: Vec<SiteSpec>,
    /// In order of time, each with whether it is sound.
    lines: Vec<(String, bool)>,
}

impl World {
    pub fn new(seed: u64) -> Self {
        let spec = |(id, execution): (&str, Execution)| {
            let mut spec = site(SKUS as usize);
            let settings = &mut spec.settings;
            (settings.id, settings.execution, settings.approval) = (id.into(), execution, seed.is_multiple_of(2));
            (settings.window_days, settings.min_history_days, settings.area[0].horizon_days) = (14, 5, 7);
            spec
        };
        let sites = SITES.into_iter().zip([Execution::Assumed, Execution::Confirmed]).map(spec).collect();
        let (mut world, mut random) = (Self { sites, lines: Vec::new() }, ChaCha8Rng::seed_from_u64(seed));
        let start: Day = "2026-01-05".parse().unwrap();
        for (site, sku) in SITES.into_iter().flat_map(|site| (0..SKUS).map(move |sku| (site, sku))) {
            world.add(
                site,
                start,
                "wms.inventory.counted",
                json!({"sku": sku, "location": format!("L{sku}"), "quantity": 5}),
            );
        }
        let shutdown = random.random_range(12..WORKING_DAYS - 3);
        for day in 0..WORKING_DAYS {
            let date = start + day + if day >= shutdown { SHUTDOWN_DAYS } else { 0 };
            SITES.into_iter().for_each(|site| world.work(site, date, day, &mut random));
            if day == shutdown - 6 {
                world.add("east", date + 27_000, "wms.order.placed", json!({"order_id": 0, "lines": []}));
                world.lines.last_mut().unwrap().1 = false;
                world.lines.push(("garbage".into(), false));
            }
        }
        world
    }

    pub fn of_one_site(site: SiteSpec, lines: Vec<String>) -> Self {
        Self { sites: vec![site], lines: lines.into_iter().map(|line| (line, true)).collect() }
    }

    fn work(&mut self, site: &str, date: Day, day: i32, random: &mut ChaCha8Rng) {
        let picks = |sku: i32| if sku == SKUS - 1 - day / 7 { 90 } else { 9 - sku };
        let lines: Value =
            (0..SKUS).map(|sku| json!({"sku": sku, "picks": picks(sku) + random.random_range(0..5)})).collect();
        self.add(site, date, "wms.demand.observed", json!({"date": date, "lines": lines}));
        let order_id = random.random_range(0..8);
        let (kind, data) = match random.random_range(0..8) {
            0 => ("wms.order.cancelled", json!({"order_id": order_id})),
            1 => ("wms.demand.observed", json!({"date": date - 2, "lines": [{"sku": 0, "picks": 20}]})),
            2 => ("slotting.review.requested", json!({"by": "planner"})),
            3 => ("wms.day.closed", json!({"date": date})),
            4 => {
                ("slotting.plan.approved", json!({"plan_id": format!("{site}.floor.{}.1", date - 1), "by": "planner"}))
            }
            _ => ("wms.order.placed", json!({"order_id": order_id, "lines": [{"sku": "new", "quantity": 2}]})),
        };
        self.add(site, date, kind, data);
    }

    /// Each day's events have one time, so that their ids decide the order.
    fn add(&mut self, site: &str, date: Day, kind: &str, data: Value) {
        let (id, time) = (format!("{:04}", self.lines.len()), format!("{date}T12:00:00Z"));
        let event = json!({"specversion": "1.0", "id": id, "source": "wms", "type": kind, "time": time, "site": site, "data": data});
        self.lines.push((event.to_string(), true));
    }

    pub fn log(&self) -> impl Iterator<Item = Record> {
        self.lines.iter().enumerate().map(|(at, (line, _))| Record::from_line("log", at, line.clone().into()))
    }

    /// The log spread over some partitions, with repeats of any age in any of them.
    pub fn partitions(&self, random: &mut ChaCha8Rng) -> Vec<Vec<Record>> {
        let count = random.random_range(1..=5);
        let (mut partitions, repeats) = (vec![Vec::new(); count], random.random_range(0.0..0.4));
        let mut partition = 0;
        for (at, (line, _)) in self.lines.iter().enumerate() {
            // Only what follows in its own partition can show that a date is wrong.
            if at == 0 || self.lines[at - 1].1 {
                partition = random.random_range(0..count).min(random.random_range(0..count));
            }
            partitions[partition].push(line);
            let (earlier, is_sound) = &self.lines[random.random_range(0..=at)];
            if *is_sound && random.random_bool(repeats) {
                partitions[random.random_range(0..count)].push(earlier);
            }
        }
        let record = |(offset, line): (usize, &String)| Record::from_line("partition", offset, line.clone().into());
        partitions.into_iter().map(|lines| lines.into_iter().enumerate().map(record).collect()).collect()
    }
}
