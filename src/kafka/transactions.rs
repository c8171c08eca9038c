//! The one writer of a share. Starting it fences whoever wrote before.

use std::time::Duration;

use rdkafka::error::KafkaError;
use rdkafka::producer::Producer as _;
use rdkafka::{Offset, TopicPartitionList};

use super::{Member, Producer, Setback, Share, client};
use crate::config::{Group, Kafka};
use crate::store::{Destination, Letter, Position};

const TIMEOUT: Duration = Duration::from_secs(30);

pub struct Transactions {
    producer: Producer,
    kafka: Kafka,
    journal: String,
    partition: i32,
}

/// It fences nobody until its transactions are initialised.
pub(super) fn producer(kafka: &Kafka, group: &Group, partition: i32) -> anyhow::Result<Producer> {
    let (id, timeout_ms) = (format!("{}-{partition}", group.id), TIMEOUT.as_millis().to_string());
    client::producer(kafka, &[("transactional.id", &id), ("transaction.timeout.ms", &timeout_ms)]).map(Producer)
}

impl Transactions {
    /// When it returns, all earlier transactions of the share are committed or aborted, and no more can be.
    pub fn fence(kafka: &Kafka, group: &Group, share: Share) -> anyhow::Result<Self> {
        let producer = producer(kafka, group, share.partition)?;
        // Without a connection, the client would wait half a second before it looked for its coordinator again.
        (producer.0.client().fetch_metadata(Some(&group.journal), TIMEOUT))
            .and_then(|_| producer.0.init_transactions(TIMEOUT))
            .map_err(Setback::of("transactions cannot be begun"))?;
        Ok(Self { producer, kafka: kafka.clone(), journal: group.journal.clone(), partition: share.partition })
    }

    /// Commits all or nothing, and returns the offset of the first of `journal`.
    ///
    /// After a setback it is not known which. Only fencing again and reading the journal topic tells.
    pub async fn commit(
        &self,
        journal: &[Letter],
        letters: &[(Destination, Letter)],
        positions: &[Position],
        member: &Member,
    ) -> Result<i64, Setback> {
        let failed = Setback::of::<KafkaError>("the transaction failed");
        self.producer.0.begin_transaction().map_err(&failed)?;
        let addressed = || letters.iter().map(|(destination, letter)| (destination.topic(&self.kafka), letter));
        let (pieces, results) = tokio::join!(
            self.producer.send_to(Some(self.partition), journal.iter().map(|piece| (self.journal.as_str(), piece))),
            self.producer.send(addressed())
        );
        let topics =
            journal.iter().map(|_| self.journal.as_str()).take(pieces.len()).chain(addressed().map(|(topic, _)| topic));
        for (topic, result) in topics.zip(pieces.iter().chain(&results)) {
            result.as_ref().map_err(Setback::of(&format!("the topic {topic} refuses records")))?;
        }
        // These are for tools that show a group's lag. They also have the broker refuse a member that was expelled.
        let mut offsets = TopicPartitionList::new();
        for position in positions.iter().filter(|position| self.kafka.inputs.contains(&position.topic)) {
            let offset = Offset::Offset(position.next_offset);
            offsets.add_partition_offset(&position.topic, position.partition, offset).map_err(&failed)?;
        }
        if let Some(metadata) = member.metadata().filter(|_| offsets.count() > 0) {
            self.producer.0.send_offsets_to_transaction(&offsets, &metadata, TIMEOUT).map_err(&failed)?;
        }
        self.producer.0.commit_transaction(TIMEOUT).map_err(&failed)?;
        Ok(pieces.into_iter().flatten().next().unwrap_or(-1))
    }
}
