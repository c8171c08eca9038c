//! The rights that the daemon needs on its topics.

use super::admin::{Description, Right};
use crate::config::Kafka;

/// Those that the daemon needs on a topic, and that the brokers say it lacks, such as "READ and WRITE".
pub(super) fn missing_rights(kafka: &Kafka, topic: &String, description: &Description) -> Option<String> {
    let needed = [(Right::Read, kafka.read_topics()), (Right::Write, kafka.written_topics())];
    let missing = needed.iter().filter(|(right, topics)| topics.contains(topic) && description.denies(*right));
    Some(missing.map(|(right, _)| right.name()).collect::<Vec<_>>().join(" and ")).filter(|names| !names.is_empty())
}
