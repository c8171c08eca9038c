//! A small site whose log a test writes day by day.

use std::fs;
use std::path::Path;

use jiff::ToSpan;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Ran, lines, list, of_type, run, text};

pub const SKUS: usize = 12;

/// Day 0 is a Monday.
pub fn date(day: i32) -> String {
    (jiff::civil::date(2026, 1, 5) + day.days()).to_string()
}

/// Under this demand, SKU `Sn` is best at `Ln`, where it starts.
pub fn usual(sku: usize) -> u32 {
    60 - 5 * sku as u32
}

/// Three pairs have traded their demand, which takes three separate swaps to follow.
pub fn shifted(sku: usize) -> u32 {
    usual(if (3..9).contains(&sku) { sku } else { SKUS - 1 - sku })
}

pub struct Site {
    folder: TempDir,
    pub events: Vec<Value>,
    /// The day on which the next events happen.
    pub day: i32,
    second: i32,
}

impl Site {
    /// Fourteen locations ten metres apart. `L0`, `L1` and `L12` are cold, and `L2` bears 10 kg.
    pub fn new(execution: &str, settings: &str) -> Self {
        let mut site = Self::empty();
        let row = |at: usize| {
            format!(
                "L{at},{},{},{}\n",
                10 * at + 10,
                if [0, 1, 12].contains(&at) { "cold" } else { "" },
                if at == 2 { "10" } else { "" }
            )
        };
        site.write(
            "locations.csv",
            &format!("id,distance_m,tags,max_weight_kg\n{}", (0..14).map(row).collect::<String>()),
        );
        site.write(
            "site.toml",
            &format!(
                "[[site]]\nid = 'main'\ntimezone = 'UTC'\nclock = 'events'\nexecution = '{execution}'\n{settings}\n\
                 [[site.area]]\nid = 'floor'\nkind = 'aisles'\nlocations = 'locations.csv'\ncost = {{ per_plan_s = 2000, per_move_s = 100 }}\n"
            ),
        );
        (0..SKUS).for_each(|sku| site.count(&format!("S{sku}"), &format!("L{sku}"), 50));
        site
    }

    pub fn empty() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), events: Vec::new(), day: 0, second: 0 }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn send(&mut self, kind: &str, data: Value) {
        self.second += 1;
        let time = format!("{}T08:{:02}:{:02}Z", date(self.day), self.second / 60, self.second % 60);
        let id = format!("{:06}", self.events.len());
        self.events
            .push(json!({"specversion": "1.0", "id": id, "source": "test", "type": kind, "time": time, "data": data}));
    }

    pub fn count(&mut self, sku: &str, location: &str, quantity: u32) {
        self.send("wms.inventory.counted", json!({"sku": sku, "location": location, "quantity": quantity}));
    }

    pub fn confirm(&mut self, plan: &Value, step: &Value) {
        let data = json!({"sku": step["sku"], "from": step["from"], "to": step["to"], "quantity": 7, "plan_id": plan["plan_id"]});
        self.send("wms.inventory.moved", data);
    }

    pub fn verdict(&mut self, word: &str, plan: &Value) {
        self.send(&format!("slotting.plan.{word}"), json!({"plan_id": plan["plan_id"], "by": "shift-lead"}));
    }

    pub fn close(&mut self) {
        self.send("wms.day.closed", json!({"date": date(self.day)}));
        (self.day, self.second) = (self.day + 1, 0);
    }

    /// Works and closes some days.
    pub fn work(&mut self, days: i32, picks: impl Fn(usize) -> u32) {
        for _ in 0..days {
            let lines: Vec<_> = (0..SKUS).map(|sku| json!({"sku": format!("S{sku}"), "picks": picks(sku)})).collect();
            self.send("wms.demand.observed", json!({"date": date(self.day), "lines": lines}));
            self.close();
        }
    }

    pub fn save(&self) {
        self.write("events.jsonl", &lines(&self.events));
    }

    pub fn run(&self, arguments: &str) -> Ran {
        run(self.path(), arguments)
    }

    pub fn replay(&self) -> Ran {
        self.save();
        self.run("replay events.jsonl --config site.toml").ok()
    }

    /// What a replay publishes of one type. No line may be rejected.
    #[track_caller]
    pub fn published(&self, kind: &str) -> Vec<Value> {
        let ran = self.replay();
        assert!(!ran.stderr.contains("rejected"), "{}", ran.stderr);
        of_type(&ran.lines(), kind)
    }

    #[track_caller]
    pub fn plans(&self) -> Vec<Value> {
        self.published("plan.proposed")
    }

    #[track_caller]
    pub fn last(&self, kind: &str) -> Value {
        self.published(kind).pop().unwrap()
    }
}

/// A plan's moves, as "S1 L1>L2".
pub fn steps(plan: &Value) -> Vec<String> {
    let words =
        |step: &Value| format!("{} {}>{}", text(&step["sku"]), step["from"].as_str().unwrap_or("?"), text(&step["to"]));
    list(&plan["moves"]).iter().map(words).collect()
}

pub fn chain(plan: &Value, number: u64) -> Vec<Value> {
    list(&plan["moves"]).iter().filter(|step| step["chain"] == number).cloned().collect()
}
