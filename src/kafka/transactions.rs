//! The one writer of a share. Starting it fences whoever wrote before.

use std::ops::Range;
use std::sync::mpsc;
use std::time::Duration;

use rdkafka::consumer::ConsumerGroupMetadata;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode};
use rdkafka::producer::Producer as _;
use rdkafka::{Offset, TopicPartitionList};

use super::{Member, Producer, Setback, Share};
use crate::config::{Group, Kafka};
use crate::store::{Destination, OutgoingMessage, Position};

const TIMEOUT: Duration = Duration::from_secs(30);
const OFFSETS_TIMEOUT: Duration = Duration::from_secs(15);

pub struct Transactions {
    producer: Producer,
    kafka: Kafka,
    journal: String,
    partition: i32,
}

/// Takes the transactional id of `name`, which fences whoever had it.
pub(super) fn claim(kafka: &Kafka, group: &Group, name: &str, patience: Duration) -> anyhow::Result<Producer> {
    let (id, timeout_ms) = (format!("{}-{name}", group.id), TIMEOUT.as_millis().to_string());
    let producer = Producer::with(kafka, &[("transactional.id", &id), ("transaction.timeout.ms", &timeout_ms)])?;
    // Without a connection, the client would wait half a second before it looked for its coordinator again.
    (producer.0.client().fetch_metadata(Some(&group.journal), patience))
        .and_then(|_| producer.0.init_transactions(patience))
        .map_err(|error| Setback(producer.explain(format!("the transactional id {id} cannot be used: {error}"))))?;
    Ok(producer)
}

impl Transactions {
    /// When it returns, all earlier transactions of the share are committed or aborted, and no more can be.
    pub fn fence(kafka: &Kafka, group: &Group, share: Share) -> anyhow::Result<Self> {
        let producer = claim(kafka, group, &share.partition.to_string(), TIMEOUT)?;
        Ok(Self { producer, kafka: kafka.clone(), journal: group.journal.clone(), partition: share.partition })
    }

    /// Commits all or nothing, and returns the offsets of `journal`.
    ///
    /// After a setback it is not known which. Only fencing again and reading the journal topic tells.
    pub async fn commit(
        &self,
        journal: &[OutgoingMessage],
        messages: &[(Destination, OutgoingMessage)],
        positions: &[Position],
        member: &Member,
    ) -> Result<Range<i64>, Setback> {
        let failed = |error| self.failure(error);
        self.producer.0.begin_transaction().map_err(failed)?;
        let pieces = self.send(journal, messages).await?;
        // These are for tools that show a group's lag. They also have the broker refuse a member that was expelled.
        let mut offsets = TopicPartitionList::new();
        for position in positions.iter().filter(|position| self.kafka.inputs.contains(&position.topic)) {
            let offset = Offset::Offset(position.next_offset);
            offsets.add_partition_offset(&position.topic, position.partition, offset).map_err(failed)?;
        }
        if let Some(metadata) = member.metadata().filter(|_| offsets.count() > 0) {
            self.send_offsets(offsets, metadata)?.map_err(failed)?;
        }
        self.producer.0.commit_transaction(TIMEOUT).map_err(failed)?;
        Ok(pieces)
    }

    fn failure(&self, error: KafkaError) -> Setback {
        Setback(self.producer.explain(format!("the transaction failed: {error}")))
    }

    /// If the group's coordinator dies meanwhile, librdkafka may never return, whatever its timeout. That call and its
    /// client are then left behind. They can commit nothing, and the next fencing aborts their transaction.
    fn send_offsets(
        &self,
        offsets: TopicPartitionList,
        member: ConsumerGroupMetadata,
    ) -> Result<KafkaResult<()>, Setback> {
        let (producer, (sender, outcome)) = (self.producer.0.clone(), mpsc::channel());
        let send = move || sender.send(producer.send_offsets_to_transaction(&offsets, &member, OFFSETS_TIMEOUT));
        std::thread::Builder::new()
            .name("offsets".into())
            .spawn(send)
            .map_err(Setback::of("a thread cannot be started"))?;
        let silence = |_| Setback(self.producer.explain("the group's coordinator does not answer".into()));
        outcome.recv_timeout(OFFSETS_TIMEOUT + Duration::from_secs(1)).map_err(silence)
    }

    async fn send(
        &self,
        journal: &[OutgoingMessage],
        messages: &[(Destination, OutgoingMessage)],
    ) -> Result<Range<i64>, Setback> {
        let addressed = || messages.iter().map(|(destination, message)| (destination.topic(&self.kafka), message));
        let (pieces, results) = tokio::join!(
            self.producer.send_to(Some(self.partition), journal.iter().map(|piece| (self.journal.as_str(), piece))),
            self.producer.send(addressed())
        );
        let outcomes = (pieces.iter().map(|result| (self.journal.as_str(), result)))
            .chain(addressed().map(|(topic, _)| topic).zip(&results));
        let refusals = outcomes.filter_map(|(topic, result)| Some((topic, result.as_ref().err()?)));
        match refusals.min_by_key(|(_, error)| is_consequence(error)) {
            // Where the transaction as a whole has failed, the client tells why to whoever wants to begin another.
            Some((_, error)) if is_consequence(error) => {
                Err(self.failure(self.producer.0.begin_transaction().err().unwrap_or(error.clone())))
            }
            Some((topic, error)) => Err(Setback(self.producer.refusal(topic, error))),
            None => {
                let offsets = || pieces.iter().flatten().copied();
                Ok(offsets().min().unwrap_or(0)..offsets().max().map_or(0, |last| last + 1))
            }
        }
    }
}

/// Once one record is refused, the client drops all others of the transaction.
fn is_consequence(error: &KafkaError) -> bool {
    use RDKafkaErrorCode::{Fatal, PurgeInflight, PurgeQueue, State};
    matches!(error.rdkafka_error_code(), Some(PurgeQueue | PurgeInflight | State | Fatal))
}
