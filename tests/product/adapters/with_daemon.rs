//! Both adapters as the WMS of a real daemon, each for a site of its own.

use std::ops::Range;

use serde_json::{Value, json};

use super::adapter::{Adapter, LANGUAGES};
use super::{assert_fit_their_schemas, events_of};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{SKUS, Site, date, shifted};
use crate::support::{eventually, list, of_type, text};

/// Of five, librdkafka's default would choose another for the key `python` than a group expects.
const PARTITIONS: i32 = 5;

fn sku(number: usize) -> String {
    format!("Süß-茶-{number}")
}

/// Each SKU stands in its own location, and one more stands nowhere.
fn counts() -> Vec<Value> {
    let count = |number: usize| {
        let (time, location) = (format!("{}T06:00:00Z", date(0)), (number < SKUS).then(|| format!("L{number}")));
        json!({"kind": "count", "count_id": number.to_string(), "time": time, "sku": sku(number),
               "location": location, "quantity": 50})
    };
    (0..=SKUS).map(count).collect()
}

/// A day's first order closes the day before.
fn orders(days: Range<i32>) -> Vec<Value> {
    let order = |(day, nth): (i32, u32)| {
        let picked = (0..SKUS).filter(|&number| nth < shifted(number));
        let lines: Vec<Value> = picked.map(|number| json!({"sku": sku(number), "quantity": 1})).collect();
        let time = format!("{}T08:{nth:02}:00Z", date(day));
        json!({"kind": "order", "order_id": format!("{day}-{nth}"), "revision": 1, "time": time, "lines": lines})
    };
    days.flat_map(|day| (0..60).map(move |nth| (day, nth))).map(order).collect()
}

struct Warehouse {
    folder: Site,
    broker: Broker,
    daemon: Daemon,
}

impl Warehouse {
    fn new(settings: fn(&Broker) -> String) -> Self {
        let (folder, broker) = (Site::new("confirmed", ""), Broker::shared());
        broker.create_topics(PARTITIONS);
        let site = folder.read("site.toml");
        folder.write("site.toml", &LANGUAGES.map(|language| site.replace("main", language.name)).concat());
        configure(folder.path(), &settings(&broker));
        Self { daemon: Daemon::start(folder.path()), folder, broker }
    }

    /// The `data` of the site's `nth` event of a kind, counted from 0.
    #[track_caller]
    fn await_event(&self, site: &str, kind: &str, nth: usize) -> Value {
        let events = || of_type(&events_of(&self.broker, "plans", site), kind);
        let dead_letters = || self.broker.consume("dead", "%h");
        assert!(eventually(|| events().len() > nth), "no {kind}: {:?}\n{}", dead_letters(), self.daemon.log());
        events().remove(nth)
    }

    /// Takes the site's `nth` plan from its proposal to its close, with each confirmation sent twice.
    fn carry_out(&self, adapter: &Adapter, nth: usize, day: i32) -> Value {
        let plan = self.await_event(adapter.site, "plan.proposed", nth);
        assert_eq!(adapter.calls().len(), 2 * nth, "it acted on a proposal");
        let approval = format!("plan approve {} --by shift-lead --config daemon.toml", text(&plan["plan_id"]));
        // A group's store follows its transaction, so it may not have the plan yet.
        assert!(eventually(|| self.folder.run(&approval).code == 0));
        self.await_event(adapter.site, "plan.released", nth);

        let start = adapter.calls().pop().unwrap();
        let tasks = list(&start["tasks"]);
        assert_eq!(tasks.iter().map(|task| task["move"].clone()).collect::<Vec<Value>>(), list(&plan["moves"]));
        let confirmation = |task: &Value| {
            let time = format!("{}T12:{:02}:00Z", date(day), task["step"].as_u64().unwrap());
            json!({"kind": "move", "time": time, "task": task, "load": 1})
        };
        adapter.send(&tasks.iter().flat_map(|task| [task; 2]).map(confirmation).collect::<Vec<Value>>());

        assert_eq!(self.await_event(adapter.site, "plan.closed", nth)["outcome"], "completed");
        let stop = json!({"call": "stop", "plan_id": plan["plan_id"], "continuing_chains": []});
        assert_eq!(adapter.calls()[2 * nth..], [start, stop]);
        plan
    }

    /// Returns what the adapter sent, without what names its site.
    fn work_with(&self, mut adapter: Adapter) -> Vec<Value> {
        adapter.follow("plans");
        adapter.send(&[counts(), orders(0..2)].concat());
        let repair = self.carry_out(&adapter, 0, 1);
        assert_eq!(repair["moves"][0].get("from"), Some(&Value::Null));
        adapter.send(&orders(2..22));
        let saving = self.carry_out(&adapter, 1, 21);
        assert_eq!(saving["purpose"], "saving");

        let (site, moves) = (adapter.site, list(&repair["moves"]).len() + list(&saving["moves"]).len());
        let repeats = format!(r#"fate="duplicate",site="{site}",type="wms.inventory.moved""#);
        self.daemon.await_metric("reslot_events_total", &repeats, moves);
        let mut sent = events_of(&self.broker, "orders", site);
        sent.retain(|event| event["source"] == "wms");
        assert_fit_their_schemas(&sent);
        let neutral = |event: &Value| {
            let event = event.to_string().replace(text(&repair["plan_id"]), "repair");
            serde_json::from_str(&event.replace(text(&saving["plan_id"]), "saving").replace(site, "site")).unwrap()
        };
        sent.iter().map(neutral).collect()
    }
}

#[test]
fn both_adapters_take_a_repair_and_a_re_slot_to_completion_with_a_lone_daemon_and_with_a_group() {
    for settings in [Broker::settings, |broker: &Broker| broker.group(PARTITIONS)] {
        let warehouse = &Warehouse::new(settings);
        let [java, python] = std::thread::scope(|scope| {
            let work = LANGUAGES.map(|language| {
                scope.spawn(move || warehouse.work_with(Adapter::new(language, &warehouse.broker, language.name)))
            });
            work.map(|thread| thread.join().unwrap())
        });
        assert!(java == python, "{:?}", java.iter().zip(&python).find(|(java, python)| java != python));
        assert_eq!(warehouse.broker.consume("dead", "%h"), [""; 0]);
    }
}
