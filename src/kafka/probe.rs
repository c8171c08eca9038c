//! Tries the daemon's settings against the brokers, and writes nothing.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::anyhow;
use rdkafka::consumer::Consumer;

use super::{Member, Producer, client, transactions};
use crate::config::Kafka;

/// The number of partitions of each configured topic that exists.
pub fn probe(kafka: &Kafka, patience: Duration) -> anyhow::Result<BTreeMap<String, usize>> {
    // librdkafka holds settings against each other only when it makes a client, and by the rules of that kind.
    match &kafka.group {
        Some(group) => drop((Member::new(kafka, group)?, transactions::producer(kafka, group, 0)?)),
        None => drop(Producer::new(kafka, None)?),
    }
    let client = client::consumer(kafka)?;
    // Asking for a topic by name can make a broker create it.
    let metadata = client.fetch_metadata(None, patience);
    // Polling delivers the client's log lines, which tell a refused connection from a refused password.
    for _ in (0..20).map(|_| client.poll(Duration::from_millis(5))) {}
    let metadata = metadata.map_err(|error| {
        let brokers = kafka.redact(&kafka.brokers);
        anyhow!("the brokers {brokers} do not answer: {error}; check `brokers`, and TLS and SASL in `[kafka.client]`")
    })?;
    let wanted: Vec<&str> = kafka.topics().into_iter().map(|(_, topic)| topic.as_str()).collect();
    let topics = metadata.topics().iter().filter(|topic| topic.error().is_none() && wanted.contains(&topic.name()));
    Ok(topics.map(|topic| (topic.name().to_owned(), topic.partitions().len())).collect())
}
