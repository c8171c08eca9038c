//! A place in the consumer group. It fetches nothing, so no review can keep it from polling.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{bail, ensure};
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext, ConsumerGroupMetadata};
use rdkafka::error::KafkaError;
use rdkafka::types::RDKafkaRespErr;
use rdkafka::{ClientContext, Offset, TopicPartitionList};

use super::client::{self, Context};
use super::rights::missing_rights;
use super::topics::Topics;
use super::{Setback, Share, admin};
use crate::config::{Group, Kafka};

const POLL: Duration = Duration::from_millis(50);
const TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ownership {
    Assigned,
    /// The group is sharing out anew, or cannot be reached. Work may go on, since a new owner would fence it.
    Undecided,
    Lost,
}

struct Listener {
    log: Context,
    /// `None` between a revocation and the next assignment.
    assigned: Mutex<Option<BTreeSet<i32>>>,
}

impl ClientContext for Listener {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.log.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.log.error(error, reason);
    }
}

impl ConsumerContext for Listener {
    fn rebalance(&self, consumer: &BaseConsumer<Self>, kind: RDKafkaRespErr, list: &mut TopicPartitionList) {
        let assigned: Option<BTreeSet<i32>> = (kind == RDKafkaRespErr::RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS)
            .then(|| list.elements().iter().map(|element| element.partition()).collect());
        // The client must be answered, but the partitions are read elsewhere, from the journal's offsets.
        let answer = match &assigned {
            Some(partitions) => {
                tracing::info!(?partitions, "assigned");
                self.log.forget_complaint();
                consumer.assign(&TopicPartitionList::new())
            }
            None => consumer.unassign(),
        };
        answer.unwrap_or_else(|error| self.log.error(error, "a rebalance could not be answered"));
        *self.assigned.lock().unwrap_or_else(PoisonError::into_inner) = assigned;
    }
}

pub struct Member {
    consumer: BaseConsumer<Listener>,
    kafka: Kafka,
    journal: String,
}

impl Member {
    pub fn new(kafka: &Kafka, group: &Group) -> anyhow::Result<Self> {
        let consumer =
            client::member(kafka, group, Listener { log: Context::of_member(kafka), assigned: Mutex::default() })?;
        Ok(Self { consumer, kafka: kafka.clone(), journal: group.journal.clone() })
    }

    /// Returns the topics, or a `Setback` while they cannot all be seen or the journal topic may not be used.
    pub fn join(&self) -> anyhow::Result<Topics> {
        let (client, names) = (self.consumer.client(), self.kafka.read_topics());
        let topics = Topics::look_up(client, &names).map_err(|fault| {
            client::hear_out(&self.consumer);
            Setback(self.explain(fault))
        })?;
        let missing = topics.missing(&names);
        ensure!(missing.is_empty(), Setback(format!("the group waits for the topics {missing:?} to exist")));
        Share { partition: 0, of: topics.sizes[&self.journal] }.check_sizes(&topics.sizes)?;
        // A member that begins a journal only writes it, and would leave it to its successor to find out.
        for (journal, description) in
            admin::describe_topics(client, topics.live_broker, std::slice::from_ref(&self.journal)).iter().flatten()
        {
            if let Some(rights) = missing_rights(&self.kafka, journal, description) {
                bail!(Setback(format!("this client lacks {rights} on the journal topic {journal}; add that ACL")));
            }
        }
        self.consumer.subscribe(&self.kafka.inputs.iter().map(String::as_str).collect::<Vec<&str>>())?;
        Ok(topics)
    }

    /// `fault`, and what the client knows of its cause.
    pub fn explain(&self, fault: impl std::fmt::Display) -> String {
        self.consumer.context().log.explain(fault)
    }

    /// Waits a moment for the group's news.
    pub fn poll(&self) -> anyhow::Result<()> {
        match self.consumer.poll(POLL) {
            Some(Err(KafkaError::MessageConsumptionFatal(code))) => {
                bail!("the group's consumer has failed for good: {code}")
            }
            // The client has logged any other fault, and retries by itself.
            _ => Ok(()),
        }
    }

    pub fn assigned(&self) -> Option<BTreeSet<i32>> {
        self.consumer.context().assigned.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn ownership(&self, partition: i32) -> Ownership {
        match self.assigned() {
            Some(assigned) if assigned.contains(&partition) => Ownership::Assigned,
            Some(_) => Ownership::Lost,
            None => Ownership::Undecided,
        }
    }

    /// Whether any member has ever committed an offset of this partition number.
    pub fn has_offsets(&self, partition: i32) -> Result<bool, Setback> {
        let mut asked = TopicPartitionList::new();
        for topic in &self.kafka.inputs {
            asked.add_partition(topic, partition);
        }
        let known =
            self.consumer.committed_offsets(asked, TIMEOUT).map_err(Setback::of("the group's offsets are unknown"))?;
        Ok(known.elements().iter().any(|element| matches!(element.offset(), Offset::Offset(_))))
    }

    pub(super) fn metadata(&self) -> Option<ConsumerGroupMetadata> {
        self.consumer.group_metadata()
    }

    /// Lets the others take over now, and not after the session's timeout.
    pub fn leave(&self) {
        const MOST_POLLS: usize = 20;
        if self.consumer.close_queue().is_ok() {
            (0..MOST_POLLS).take_while(|_| !self.consumer.closed()).for_each(|_| drop(self.consumer.poll(POLL)));
        }
    }
}
