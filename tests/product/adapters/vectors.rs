//! Both adapters against the same vectors, with no daemon.

use std::time::Duration;

use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use serde_json::{Value, json};

use super::adapter::{Adapter, LANGUAGES};
use super::{assert_fit_their_schemas, events_of, json_lines};
use crate::support::broker::Broker;
use crate::support::lines;

const SENDING: &str = include_str!("sending.jsonl");
const FOLLOWING: &str = include_str!("following.jsonl");

fn column(vectors: &[Value], name: &str) -> Vec<Value> {
    vectors.iter().filter_map(|vector| vector.get(name)).cloned().collect()
}

fn produce_events(broker: &Broker, topic: &str, vectors: &[Value]) {
    broker.produce(topic, &[], lines(&column(vectors, "event")));
}

fn broker_holding(vectors: &[Value]) -> Broker {
    let broker = Broker::shared();
    broker.create("plans", 1);
    produce_events(&broker, "plans", vectors);
    broker
}

/// The vectors of one plan: its proposal, and the release that starts it.
fn a_released_plan() -> Vec<Value> {
    let vectors = json_lines(FOLLOWING);
    let release = vectors.iter().position(|vector| vector["call"]["call"] == "start").unwrap();
    vectors[release - 1..=release].to_vec()
}

#[test]
fn both_adapters_turn_records_into_the_vectors_events_in_the_partition_that_java_chooses() {
    let vectors = json_lines(SENDING);
    assert_fit_their_schemas(&column(&vectors, "event"));
    let partitions = LANGUAGES.map(|language| {
        let broker = Broker::shared();
        // Of five partitions, librdkafka's default would choose another for this key.
        broker.create("orders", 5);
        Adapter::new(language, &broker, "main").send(&column(&vectors, "record"));
        assert_eq!(events_of(&broker, "orders", "main"), column(&vectors, "event"), "{}", language.name);
        broker.consume("orders", "%p %h")
    });
    assert_eq!(partitions[0], partitions[1]);
}

#[test]
fn both_adapters_fail_at_a_record_that_the_broker_refuses_and_send_none_after_it() {
    let order =
        |id: &str| json!({"kind": "order", "order_id": id, "revision": 1, "time": "2026-03-02T08:00:00Z", "lines": []});
    for language in LANGUAGES {
        let broker = Broker::shared();
        broker.create("orders", 1);
        broker.set("orders", "max.message.bytes", "1000");
        let adapter = Adapter::new(language, &broker, "main");
        assert!(!adapter.try_to_send(&["1", &"2".repeat(500), "3"].map(order)), "{}", adapter.log());
        assert_eq!(events_of(&broker, "orders", "main").len(), 1, "{}", adapter.log());
    }
}

#[test]
fn both_adapters_make_the_vectors_calls_through_a_restart_and_skip_a_topic_that_they_read_again() {
    let vectors = json_lines(FOLLOWING);
    let mut known = column(&vectors, "event");
    known.retain(|event| event["type"] != "slotting.plan.invented");
    assert_fit_their_schemas(&known);
    for language in LANGUAGES {
        let broker = Broker::shared();
        ["plans", "again"].iter().for_each(|topic| broker.create(topic, 1));
        let (mut adapter, mut expected) = (Adapter::new(language, &broker, "main"), Vec::new());
        for run in vectors.split(|vector| vector["restart"] == true) {
            adapter.follow("plans");
            produce_events(&broker, "plans", run);
            expected.extend(column(run, "call"));
            assert_eq!(adapter.calls(), expected, "{}", adapter.log());
        }
        assert!(adapter.log().contains("the plan late is released but lacks parts"), "{}", adapter.log());

        // Another topic has no committed offsets, so this is how a follower fares that has lost its own.
        produce_events(&broker, "again", &vectors);
        adapter.follow("again");
        assert_eq!(adapter.calls(), expected, "{}", adapter.log());
    }
}

#[test]
fn both_adapters_make_a_call_that_the_wms_failed_again_after_a_restart() {
    let plan = a_released_plan();
    for language in LANGUAGES {
        let broker = broker_holding(&plan);
        let mut adapter = Adapter::new(language, &broker, "main");
        adapter.follow_with_broken_wms("plans");
        adapter.await_failure();
        adapter.follow("plans");
        assert_eq!(adapter.calls(), column(&plan, "call"), "{}", adapter.log());
    }
}

#[test]
fn in_both_adapters_a_second_follower_shuts_out_the_first_and_goes_on_from_its_offsets() {
    let plan = a_released_plan();
    for language in LANGUAGES {
        let broker = broker_holding(&plan);
        let [mut first, mut second] = [(); 2].map(|()| Adapter::new(language, &broker, "main"));
        first.follow("plans");
        assert_eq!(first.calls(), column(&plan, "call"));
        second.follow("plans");
        first.await_failure();
        produce_events(&broker, "plans", &plan[..1]);
        assert_eq!(second.calls(), Vec::<Value>::new());
    }
}

#[test]
fn both_adapters_pass_over_an_aborted_plan_and_records_that_are_no_events() {
    let patience = Duration::from_secs(60);
    for language in LANGUAGES {
        let broker = Broker::shared();
        broker.create("plans", 1);
        let topic = broker.topic("plans");
        let producer: BaseProducer = broker.client().set("transactional.id", &topic).create().unwrap();
        producer.init_transactions(patience).and_then(|()| producer.begin_transaction()).unwrap();
        for event in column(&a_released_plan(), "event") {
            producer.send(BaseRecord::to(&topic).key("main").payload(&event.to_string())).unwrap();
        }
        producer.flush(patience).and_then(|()| producer.abort_transaction(patience)).unwrap();
        broker.produce("plans", &["-K:", "-Z"], b"main:not JSON\nmain:\nmain:[]\nmain:null\nmain:\"\xff\"\n");

        let mut adapter = Adapter::new(language, &broker, "main");
        adapter.follow("plans");
        assert_eq!(adapter.calls(), Vec::<Value>::new(), "{}", adapter.log());
        assert_eq!(adapter.log().matches("which is no event").count(), 5, "{}", adapter.log());
    }
}
