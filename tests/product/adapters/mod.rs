//! The WMS adapters in examples/, on Apache Kafka.

mod adapter;
mod vectors;
mod with_daemon;

use serde_json::Value;

use crate::support::broker::Broker;
use crate::support::{project, text};

fn json_lines(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The events of a topic that have this key.
fn events_of(broker: &Broker, topic: &str, key: &str) -> Vec<Value> {
    let records = broker.consume(topic, "%k %s");
    let values = records.iter().filter_map(|record| record.strip_prefix(key)?.strip_prefix(' '));
    values.map(|value| serde_json::from_str(value).unwrap()).collect()
}

#[track_caller]
fn assert_fit_their_schemas(events: &[Value]) {
    for kind in events.iter().map(|event| text(&event["type"])).collect::<std::collections::BTreeSet<&str>>() {
        let schema = std::fs::read(project(&format!("schemas/events/{kind}.schema.json"))).unwrap();
        let validator = jsonschema::validator_for(&serde_json::from_slice(&schema).unwrap()).unwrap();
        for event in events.iter().filter(|event| event["type"] == kind) {
            assert_eq!(validator.validate(event).map_err(|fault| fault.to_string()), Ok(()), "{event}");
        }
    }
}
