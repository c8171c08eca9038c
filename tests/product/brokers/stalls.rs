//! Work that stands still must show, whatever holds it.

use std::time::Duration;

use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use serde_json::Value;

use super::small_site;
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::{eventually, lines};

const PATIENCE: Duration = Duration::from_secs(60);

/// Through two more setbacks, no look finds it ready or without lag.
#[track_caller]
pub fn assert_stays_stalled(daemon: &Daemon) {
    let setbacks = || daemon.log().matches("\"setback").count();
    let before = setbacks();
    assert!(eventually(|| {
        assert!(daemon.get("/readyz").0 == 503, "{}", daemon.log());
        assert!(daemon.metric("reslot_consumer_lag_records", "") > Some(0.0), "{}", daemon.log());
        setbacks() >= before + 2
    }));
}

#[test]
fn a_group_without_a_dead_letter_topic_is_not_ready_until_a_commit_succeeds() {
    let broker = Broker::start(1);
    let site = small_site(&broker.group(1).replace(".dead'", ".missing'"), 2);
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    broker.produce("orders", &[], "junk\n".to_owned() + &lines(&site.events));
    daemon.await_trouble(&[&broker.topic("missing"), "create the topic"]);
    assert_stays_stalled(&daemon);
    broker.create("missing", 1);
    assert_eq!(broker.output(2), site.replay().lines());
    daemon.await_status("/readyz", 200);
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
}

#[test]
fn a_commit_that_hangs_shows_and_the_lag_goes_on_growing() {
    let broker = Broker::start(1);
    let site = small_site(&broker.settings(), 2);
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    broker.produce("orders", &[], lines(&site.events[..1]));
    daemon.await_metric("reslot_set_aside_events", "", 1);
    let lock = rusqlite::Connection::open(site.path().join("reslot.db")).unwrap();
    lock.execute_batch("BEGIN IMMEDIATE").unwrap();
    broker.produce("orders", &[], lines(&site.events[1..5]));
    daemon.await_trouble(&["has not ended"]);
    broker.produce("orders", &[], lines(&site.events[5..]));
    daemon.await_metric("reslot_consumer_lag_records", "", site.events.len() - 1);
    drop(lock);
    assert_eq!(broker.output(2), site.replay().lines());
    daemon.await_status("/readyz", 200);
}

/// Sends the days' demand to one partition in a transaction that stays open, and all else to another.
fn hold_back_demand(broker: &Broker, events: &[Value]) -> (BaseProducer, usize) {
    let mut settings = broker.client();
    settings.set("transactional.id", broker.topic("writer")).set("transaction.timeout.ms", "600000");
    let (producer, topic): (BaseProducer, _) = (settings.create().unwrap(), broker.topic("demand"));
    let (held, others): (Vec<Value>, Vec<Value>) =
        events.iter().cloned().partition(|event| event["type"] == "wms.demand.observed");
    producer.init_transactions(PATIENCE).and_then(|()| producer.begin_transaction()).unwrap();
    for event in &held {
        producer.send(BaseRecord::<str, str>::to(&topic).payload(&event.to_string())).unwrap();
    }
    producer.flush(PATIENCE).unwrap();
    broker.produce("orders", &[], lines(&others));
    (producer, held.len())
}

#[test]
fn records_behind_an_open_transaction_count_as_lag_and_the_days_wait_for_them() {
    let [alone, shared] = [(); 2].map(|()| Broker::start(1));
    let runs = [(&alone, alone.settings()), (&shared, shared.group(1))].map(|(broker, settings)| {
        let site = small_site(&settings, 25);
        let daemon = Daemon::start(site.path());
        daemon.await_status("/readyz", 200);
        (broker, hold_back_demand(broker, &site.events), daemon, site)
    });
    for (broker, (producer, held), daemon, site) in runs {
        daemon.await_metric("reslot_consumer_lag_records", &broker.topic("demand"), held);
        daemon.await_trouble(&[&format!("transaction is open on partition 0 of {}", broker.topic("demand"))]);
        assert_eq!(broker.consume("plans", "%s"), [""; 0]);
        producer.commit_transaction(PATIENCE).unwrap();
        assert_eq!(broker.output(25), site.replay().lines());
        daemon.await_metric("reslot_consumer_lag_records", "", 0);
        daemon.await_status("/readyz", 200);
    }
}

#[test]
fn past_its_limit_work_goes_on_without_an_open_transaction_and_says_so() {
    let broker = Broker::start(1);
    let site = small_site(&broker.settings().replace("[kafka]\n", "[kafka]\ntransaction_wait_s = 1\n"), 3);
    let (producer, held) = hold_back_demand(&broker, &site.events);
    let daemon = Daemon::start(site.path());
    assert_eq!(broker.output(3).len(), 3);
    daemon.await_metric("reslot_consumer_lag_records", "", held);
    assert!(eventually(|| daemon.get("/readyz").1.contains("work goes on without")), "{}", daemon.log());
    assert!(site.run("replay --from-kafka --config daemon.toml").ok().stderr.contains("transaction is open"));
    producer.commit_transaction(PATIENCE).unwrap();
    daemon.await_metric("reslot_events_total", "fate=\"applied\"", site.events.len());
}
