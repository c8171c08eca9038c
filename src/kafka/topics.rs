//! Which topics there are, how many partitions they have, and how large a record they take.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rdkafka::ClientContext;
use rdkafka::client::Client;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::metadata::Metadata;
use reslot_core::event::MessageLimit;

use super::admin::{self, Right, Settings};
use crate::config::Kafka;

pub const TIMEOUT: Duration = Duration::from_secs(5);

pub type PartitionId = (String, i32);
/// The number of partitions of each topic that exists.
pub type PartitionCounts = BTreeMap<String, i32>;

#[derive(Debug, Clone, Default)]
pub struct Topics {
    pub sizes: PartitionCounts,
    /// No broker answers for these.
    pub leaderless: BTreeSet<PartitionId>,
    pub brokers: usize,
    /// The id of one that is alive.
    pub live_broker: i32,
}

#[derive(Debug, thiserror::Error)]
pub enum Unanswered {
    #[error("the brokers cannot be reached: {0}")]
    Brokers(#[from] KafkaError),
    #[error("the brokers refuse the topic {0}: {1}")]
    Topic(String, RDKafkaErrorCode),
}

impl Topics {
    pub fn look_up<C: ClientContext>(client: &Client<C>, names: &[String]) -> Result<Self, Unanswered> {
        let mut topics = Self::default();
        for name in names {
            let metadata = client.fetch_metadata(Some(name), TIMEOUT)?;
            (topics.brokers, topics.live_broker) = (metadata.brokers().len(), live_broker(&metadata));
            for topic in metadata.topics() {
                match topic.error().map(RDKafkaErrorCode::from) {
                    None if topic.partitions().is_empty() => {}
                    None => drop(topics.sizes.insert(name.clone(), topic.partitions().len() as i32)),
                    Some(RDKafkaErrorCode::UnknownTopicOrPartition | RDKafkaErrorCode::UnknownTopic) => {}
                    Some(code) => return Err(Unanswered::Topic(name.clone(), code)),
                }
                let leaderless = topic.partitions().iter().filter(|partition| partition.leader() < 0);
                topics.leaderless.extend(leaderless.map(|partition| (name.clone(), partition.id())));
            }
        }
        Ok(topics)
    }

    pub fn partitions(&self) -> impl Iterator<Item = PartitionId> {
        self.sizes.iter().flat_map(|(topic, &size)| (0..size).map(|partition| (topic.clone(), partition)))
    }

    pub fn missing(&self, names: &[String]) -> Vec<String> {
        names.iter().filter(|name| !self.sizes.contains_key(*name)).cloned().collect()
    }
}

/// The one that answered, unless that was a bootstrap server whose id is not known.
pub fn live_broker(metadata: &Metadata) -> i32 {
    let ids = || metadata.brokers().iter().map(|broker| broker.id());
    ids().find(|&id| id == metadata.orig_broker_id()).or_else(|| ids().next()).unwrap_or(0)
}

/// The settings of the topics that reslot writes, as far as it may read them. `None` if the brokers do not say.
pub fn output_settings<C: ClientContext>(
    client: &Client<C>,
    broker: i32,
    kafka: &Kafka,
) -> Option<BTreeMap<String, Settings>> {
    // Brokers log every request that they deny.
    let mut described = admin::describe_topics(client, broker, &kafka.written_topics())?;
    described.retain(|_, topic| !topic.denies(Right::DescribeConfigs));
    admin::settings(client, broker, &Vec::from_iter(described.into_keys()))
}

pub fn most_bytes(topic: &Settings) -> Option<usize> {
    topic.get("max.message.bytes")?.parse().ok()
}

/// The limit in `[kafka.client]`.
pub fn most_bytes_of_client(kafka: &Kafka) -> Option<usize> {
    kafka.client_settings().find(|(key, _)| *key == "message.max.bytes")?.1.parse().ok()
}

/// The smallest of the topics' limits and the client's own. `None` while neither the brokers nor the settings have said.
pub fn message_limit(kafka: &Kafka, topics: Option<&BTreeMap<String, Settings>>) -> Option<MessageLimit> {
    let of_topics = topics.map(|topics| topics.values().filter_map(most_bytes).min().unwrap_or(usize::MAX));
    of_topics.into_iter().chain(most_bytes_of_client(kafka)).min().map(MessageLimit::from)
}
