//! An ordinary floor of any kind in a closed loop with the engine. Every event that it sends is true.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use reslot_core::config::{Kind, SiteSpec};
use reslot_core::engine::{Batch, Engine, Mode};
use reslot_core::event::Record;
use serde_json::{Value, json};

use super::truth::{LONGEST_CHAIN, Truth, text};
use crate::replay::replay;

pub const KINDS: [Kind; 5] = [Kind::Aisles, Kind::PickLoop, Kind::Scattered, Kind::BlockStack, Kind::Rack];
const DAYS: usize = 24;
const FIRST_SKUS: usize = 7;

#[derive(Default)]
struct OpenPlan {
    is_released: bool,
    unbegun: BTreeMap<u64, Vec<Value>>,
}

/// What the runs have come across, so that a test can tell that it has tested something.
#[derive(Debug, Default)]
pub struct Met {
    pub chains_made: usize,
    pub successors: usize,
}

pub struct Floor {
    pub spec: SiteSpec,
    pub lines: Vec<String>,
    pub met: Met,
    engine: Engine,
    truth: Truth,
    plans: BTreeMap<String, OpenPlan>,
    /// The SKU and target of each move that was ever released. To find a SKU there is to confirm its move.
    released: BTreeSet<[String; 2]>,
    skus: Vec<String>,
    now: Timestamp,
    random: ChaCha8Rng,
}

impl Floor {
    /// Panics if an event is refused, or a chain stands that cannot be made.
    pub fn run(kind: Kind, seed: u64) -> Self {
        let (truth, spec) = Truth::new(kind);
        let mut engine = Engine::new(std::slice::from_ref(&spec), Mode::InMemory);
        engine.start(std::slice::from_ref(&spec), None);
        let (now, random) = ("2026-01-05T06:00:00Z".parse().unwrap(), ChaCha8Rng::seed_from_u64(seed));
        let (lines, plans, released, skus) = Default::default();
        let mut floor = Self { spec, lines, met: Met::default(), engine, truth, plans, released, skus, now, random };
        (0..FIRST_SKUS).for_each(|_| floor.open_with_a_sku());
        (0..DAYS).for_each(|day| floor.work(day));
        floor
    }

    fn send(&mut self, kind: &str, data: Value) {
        self.now += SignedDuration::from_secs(1);
        let id = format!("{:05}", self.lines.len());
        let event =
            json!({"specversion": "1.0", "id": id, "source": "wms", "type": kind, "time": self.now, "data": data});
        self.lines.push(event.to_string());
        let mut published = Vec::new();
        let take = |batch: Batch| {
            assert!(batch.dead_letters.is_empty(), "{event} is refused");
            published.extend(batch.published.iter().map(|event| json!(event)));
            Ok(())
        };
        replay(&mut self.engine, [Ok(Record::from_line("log", 1, event.to_string().into()))].into_iter(), take)
            .unwrap();
        published.iter().for_each(|event| self.hear(text(&event["type"]), &event["data"]));
    }

    fn hear(&mut self, kind: &str, data: &Value) {
        let id = data["plan_id"].as_str().unwrap_or_default().to_owned();
        match kind {
            "slotting.plan.proposed" => {
                self.met.successors += usize::from(data["continues"].is_string());
                let plan = self.plans.entry(id).or_default();
                for step in data["moves"].as_array().unwrap() {
                    plan.unbegun.entry(step["chain"].as_u64().unwrap()).or_default().push(step.clone());
                }
                let is_bound =
                    |chain: &&Vec<Value>| data["purpose"] != "put_away" && !self.truth.changes_stations(chain);
                assert!(plan.unbegun.values().filter(is_bound).all(|chain| chain.len() <= LONGEST_CHAIN), "{data}");
            }
            "slotting.plan.released" => {
                let plan = self.plans.get_mut(&id).unwrap();
                plan.is_released = true;
                self.released.extend(
                    plan.unbegun.values().flatten().map(|step| ["sku", "to"].map(|key| text(&step[key]).into())),
                );
            }
            "slotting.plan.closed" => drop(self.plans.remove(&id)),
            _ => {}
        }
    }

    fn work(&mut self, day: usize) {
        for _ in 0..6 {
            // The favourite changes every week, so that plans keep coming.
            let favourite = (FIRST_SKUS - 1 - day / 7 * 2) % self.skus.len();
            let skus = [favourite, (favourite + 3) % self.skus.len(), self.random.random_range(0..self.skus.len())];
            let lines = skus.map(|sku| json!({"sku": self.skus[sku], "quantity": 1}));
            self.send("wms.order.placed", json!({"order_id": self.lines.len(), "lines": lines}));
        }
        for _ in 0..4 {
            match self.random.random_range(0..10) {
                0..4 => self.follow_a_plan(),
                4 => self.move_unasked(),
                5 => self.find_other_stock(),
                6 if day.is_multiple_of(2) => self.take_in_skus(),
                7 if day.is_multiple_of(2) => self.block_or_free(),
                _ => {}
            }
        }
        self.send("wms.day.closed", json!({"date": self.now.to_string()[..10]}));
        let listed = self.engine.site("floor").unwrap().records().listing().lines();
        for (location, sku, _) in self.truth.stock() {
            let is_listed =
                listed.iter().any(|line| line.sku == sku && line.location == Some(&location) && line.quantity.0 > 0.0);
            let told = self.lines.iter().filter(|line| line.contains(&format!("\"{sku}\"")) && !line.contains("order"));
            assert!(is_listed, "{sku} at {location} is lost on day {day}: {:#?}", Vec::from_iter(told));
        }
        for (id, chain) in self.plans.iter().flat_map(|(id, plan)| plan.unbegun.values().map(move |chain| (id, chain)))
        {
            assert_eq!(self.truth.clone().walk(chain), Ok(()), "{id} on day {day}: {}", json!(chain));
        }
        self.now =
            format!("{}T06:00:00Z", &(self.now + SignedDuration::from_hours(24)).to_string()[..10]).parse().unwrap();
    }

    fn new_sku(&mut self) -> String {
        let sku = format!("S{}", self.skus.len());
        self.skus.push(sku.clone());
        let sizes = json!({"sku": sku, "width_mm": 300, "unit_width_mm": 100, "unit_depth_mm": 100, "height_mm": 200, "profit": 2});
        self.send("wms.sku.updated", sizes);
        sku
    }

    /// What has happened unasked may be just what a chain asks for, which is then begun.
    fn strike_off(&mut self, sku: &str, location: &str) {
        let facings = self.truth.line(location, sku)["facings"].as_i64().unwrap_or(0);
        let is_made = |step: &Value| match step["after"]["facings"].as_i64() {
            Some(after) => after == facings && (step["to"] == location || step["from"] == location),
            None => step["to"] == location,
        };
        for plan in self.plans.values_mut() {
            plan.unbegun.retain(|_, chain| !chain.iter().any(|step| step["sku"] == sku && is_made(step)));
        }
    }

    fn count(&mut self, sku: &str, location: &str, units: i64) {
        self.truth.set(location, sku, units);
        self.strike_off(sku, location);
        self.send("wms.inventory.counted", self.truth.line(location, sku));
    }

    fn open_with_a_sku(&mut self) {
        let (sku, load) = (self.new_sku(), self.truth.load());
        let open = self.truth.locations().filter(|at| self.truth.has_room(at, &sku, load));
        let location = open.choose(&mut self.random).unwrap();
        self.count(&sku, &location, load);
        if self.truth.kind == Kind::Rack {
            self.count(&sku, "RESERVE", 10_000);
        }
    }

    fn take_in_skus(&mut self) {
        let (skus, load) = ([self.new_sku(), self.new_sku()], self.truth.load());
        match self.truth.kind {
            Kind::BlockStack => {
                skus.iter().for_each(|sku| self.truth.set("DOCK", sku, load));
                let lines = skus.map(|sku| json!({"sku": sku, "quantity": load}));
                self.send(
                    "wms.inventory.expected",
                    json!({"list_id": self.lines.len(), "from": "DOCK", "lines": lines}),
                );
            }
            Kind::Rack => skus.iter().for_each(|sku| self.count(sku, "RESERVE", 10_000)),
            _ => skus.iter().for_each(|sku| self.count(sku, "DOCK", load)),
        }
    }

    fn block_or_free(&mut self) {
        let blocked = self.truth.blocked.take();
        let location = blocked.clone().unwrap_or_else(|| self.truth.locations().choose(&mut self.random).unwrap());
        self.truth.blocked = blocked.is_none().then(|| location.clone());
        self.send("wms.location.updated", json!({"location": location, "blocked": blocked.is_none()}));
    }

    /// A SKU has sold out, or a whole location is found to hold something else.
    fn find_other_stock(&mut self) {
        let (location, sku) = (
            self.truth.locations().choose(&mut self.random).unwrap(),
            self.skus.choose(&mut self.random).unwrap().clone(),
        );
        let held = self.truth.skus_at(&location);
        match held.first().filter(|_| self.random.random_bool(0.5)) {
            Some(sold_out) => self.count(sold_out, &location, 0),
            None => {
                held.iter().for_each(|sku| self.truth.remove(&location, sku));
                let is_found =
                    self.random.random_bool(0.6) && !self.released.contains(&[sku.clone(), location.clone()]);
                let found = Vec::from_iter(is_found.then_some(sku));
                found.iter().for_each(|sku| self.truth.set(&location, sku, self.truth.load()));
                found.iter().chain(&held).for_each(|sku| self.strike_off(sku, &location));
                let lines = Vec::from_iter(found.iter().map(|sku| self.truth.line(&location, sku)));
                self.send("wms.inventory.snapshot", json!({"locations": [{"location": location, "lines": lines}]}));
            }
        }
    }

    /// All or half of some stock goes elsewhere, perhaps in with another SKU. In a rack, a row is changed.
    fn move_unasked(&mut self) {
        let Some((from, sku, held)) = self.truth.stock().choose(&mut self.random) else { return };
        if self.truth.kind == Kind::Rack {
            let facings = self.random.random_range(1..4);
            self.truth.remove(&from, &sku);
            return self.count(&sku, &from, if self.truth.has_room(&from, &sku, facings) { facings } else { 1 });
        }
        let (units, may_share) =
            (if self.random.random_bool(0.5) { held } else { (held + 1) / 2 }, self.random.random_bool(0.3));
        let targets =
            self.truth.locations().filter(|to| *to != from && (may_share || self.truth.has_room(to, &sku, units)));
        let Some(to) = targets.choose(&mut self.random) else { return };
        self.truth.carry(&sku, &from, &to, units);
        self.strike_off(&sku, &to);
        self.send(
            "wms.inventory.moved",
            json!({"sku": sku, "from": from, "to": to, "quantity": units, "remaining": held - units}),
        );
    }

    /// A plan is approved, or one of its chains is cancelled, made or left half made.
    fn follow_a_plan(&mut self) {
        let Some((id, plan)) =
            self.plans.iter_mut().filter(|(_, plan)| !plan.unbegun.is_empty()).choose(&mut self.random)
        else {
            return;
        };
        let id = id.clone();
        if !plan.is_released {
            return self.send("slotting.plan.approved", json!({"plan_id": id, "by": "lead"}));
        }
        let (number, chain) = plan.unbegun.iter().map(|(&number, chain)| (number, chain.clone())).next().unwrap();
        // What has happened since the morning is no fault of the plan.
        if self.truth.clone().walk(&chain).is_err() {
            return;
        }
        plan.unbegun.remove(&number);
        let steps = if self.random.random_bool(0.75) { chain.len() } else { self.random.random_range(0..chain.len()) };
        for step in &chain[..steps] {
            let quantity = self.truth.make(step).unwrap();
            self.send("wms.inventory.moved", json!({"sku": step["sku"], "from": step["from"], "to": step["to"], "quantity": quantity, "plan_id": id}));
        }
        self.met.chains_made += usize::from(steps == chain.len());
        if steps < chain.len() {
            self.send("slotting.chain.cancelled", json!({"plan_id": id, "chain": number, "by": "lead"}));
        }
    }
}
