//! One partition's queue, and how far it has been read.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context as _, anyhow};
use rdkafka::consumer::base_consumer::PartitionQueue;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode};
use rdkafka::message::Message;
use rdkafka::{Offset, TopicPartitionList};
use tokio::sync::Notify;

use super::client::Context;
use super::message::{digest, is_damage, record};
use crate::event::Record;
use crate::store::Position;

/// Compaction can leave offsets before the end that no fetch will ever account for. After this the client is asked anew.
const PATIENCE_AT_END: Duration = Duration::from_secs(5);
/// Some brokers answer an empty fetch at once, and asking again and again would keep a core busy on each side.
const QUIET_BEFORE_RESTING: Duration = Duration::from_millis(300);

pub struct Partition {
    /// What the engine has been given.
    pub position: Position,
    queue: PartitionQueue<Context>,
    /// The offset after all that has been read, transaction markers included.
    pub read_to: i64,
    /// The end at the last survey, and at the one before it.
    pub end: i64,
    pub earlier_end: i64,
    /// The end when fetching last began. Only of this one does the client's word that there is no more hold for sure.
    end_when_assigned: i64,
    /// Since when there has seemed to be no more, or since the end moved after that.
    at_end_since: Option<Instant>,
    is_fetching: bool,
    /// Whether records have come since the start. Until they do, there is no reason to stay awake at the end.
    is_lively: bool,
    /// Damaged records before this offset may be skipped.
    forgiven_to: i64,
    /// The offset of the last record given out, until `position` has its digest, and that record's value.
    undigested: Option<i64>,
    last_value: Vec<u8>,
    /// The last fetch's error. The client tries again by itself, but some causes never pass.
    fault: Option<RDKafkaErrorCode>,
}

fn gap(position: &Position, what: &str) -> anyhow::Error {
    anyhow!(
        "partition {} of {} {what}; restore the topic, or start once with --accept-gap to read on from its first record",
        position.partition,
        position.topic
    )
}

fn listed(position: &Position, offset: i64) -> KafkaResult<TopicPartitionList> {
    let mut list = TopicPartitionList::new();
    list.add_partition_offset(&position.topic, position.partition, Offset::Offset(offset)).map(|()| list)
}

impl Partition {
    /// Starts reading after `position`. `start` and `end` are what the broker holds.
    pub fn assign(
        consumer: &Arc<BaseConsumer<Context>>,
        position: Position,
        (start, end): (i64, i64),
        accept_gap: bool,
        wake: Arc<Notify>,
    ) -> anyhow::Result<Self> {
        let next = position.next_offset;
        let position = match next {
            // Whatever was counted already is recognised as a duplicate.
            _ if accept_gap => Position { next_offset: start, last: None, ..position },
            _ if next < start => {
                return Err(gap(&position, &format!("has lost offsets {next} to {} unread", start - 1)));
            }
            _ if next > end => {
                return Err(gap(
                    &position,
                    &format!("ends at {end}, before the stored offset {next}: was it recreated?"),
                ));
            }
            _ => position,
        };
        // Splitting first leaves no moment at which records could go to the common queue.
        let mut queue = consumer
            .split_partition_queue(&position.topic, position.partition)
            .context("the partition has no queue")?;
        queue.set_nonempty_callback(move || wake.notify_one());
        let first =
            position.last.map(|(offset, _)| offset).filter(|&offset| offset >= start).unwrap_or(position.next_offset);
        consumer.incremental_assign(&listed(&position, first)?)?;
        let read_to = position.next_offset;
        Ok(Self {
            read_to,
            position,
            queue,
            end,
            earlier_end: 0,
            end_when_assigned: end,
            at_end_since: None,
            is_fetching: true,
            is_lively: false,
            forgiven_to: if accept_gap { end } else { 0 },
            undigested: None,
            last_value: Vec::new(),
            fault: None,
        })
    }

    /// Stops fetching while the surveys show nothing new, and goes on when they do.
    pub fn rest_or_fetch(&mut self, consumer: &BaseConsumer<Context>) -> KafkaResult<()> {
        let is_quiet =
            self.at_end_since.is_some_and(|since| !self.is_lively || since.elapsed() >= QUIET_BEFORE_RESTING);
        if is_quiet && self.read_to == self.end {
            self.rest(consumer)?;
        } else if !self.is_fetching && self.read_to != self.end {
            self.fetch_anew(consumer)?;
        }
        Ok(())
    }

    fn rest(&mut self, consumer: &BaseConsumer<Context>) -> KafkaResult<()> {
        if std::mem::take(&mut self.is_fetching) {
            consumer.incremental_unassign(&listed(&self.position, self.read_to)?)?;
        }
        Ok(())
    }

    /// Unlike the end of a pause, this names the offset to go on from, and has the client tell the end again.
    fn fetch_anew(&mut self, consumer: &BaseConsumer<Context>) -> KafkaResult<()> {
        self.rest(consumer)?;
        (self.is_fetching, self.end_when_assigned, self.at_end_since) = (true, self.end, None);
        consumer.incremental_assign(&listed(&self.position, self.read_to)?)
    }

    pub fn move_end(&mut self, end: i64) {
        if end != self.end {
            (self.is_lively, self.at_end_since) = (true, self.at_end_since.map(|_| Instant::now()));
        }
        self.earlier_end = std::mem::replace(&mut self.end, end);
    }

    /// Silence proves nothing: a fetch may be failing, and the client tells some errors only once.
    pub fn has_unread(&self) -> bool {
        self.read_to < self.end && (self.at_end_since.is_none() || self.end_when_assigned != self.end)
    }

    /// Notes that the engine has been given a record. Only a commit's last one is worth a digest.
    pub fn pass(&mut self, offset: i64, record: &Record) {
        (self.position.next_offset, self.undigested) = (offset + 1, Some(offset));
        self.last_value.clear();
        self.last_value.extend_from_slice(record.value.as_ref().map_or(&[], |value| &value.0));
    }

    /// The position to store.
    pub fn settle_position(&mut self, is_all_given_out: bool) -> &Position {
        if let Some(offset) = self.undigested.take() {
            self.position.last = Some((offset, digest(&self.last_value)));
        }
        if is_all_given_out {
            self.position.next_offset = self.read_to;
        }
        &self.position
    }

    pub fn obstacle(&self) -> Option<String> {
        let Position { topic, partition, .. } = &self.position;
        let fault = self.fault.filter(|_| self.has_unread())?;
        Some(format!("partition {partition} of {topic} cannot be read at offset {}: {fault}", self.read_to))
    }

    /// The next record, if it has been fetched.
    pub fn read(&mut self, consumer: &BaseConsumer<Context>) -> anyhow::Result<Option<Record>> {
        loop {
            match self.queue.poll(Duration::ZERO) {
                None => {
                    if self.has_unread() && self.at_end_since.is_some_and(|since| since.elapsed() >= PATIENCE_AT_END) {
                        self.fetch_anew(consumer)?;
                    }
                    return Ok(None);
                }
                Some(Ok(message)) if message.offset() >= self.read_to => {
                    (self.read_to, self.fault) = (message.offset() + 1, None);
                    // The client's own word may not be read until these records have had their turn.
                    self.at_end_since = (self.read_to == self.end).then(Instant::now);
                    return Ok(Some(record(&message)));
                }
                Some(Ok(message)) => {
                    let is_other = |(offset, known): (i64, [u8; 8])| {
                        offset == message.offset() && known != digest(message.payload().unwrap_or_default())
                    };
                    if self.position.last.is_some_and(is_other) {
                        return Err(gap(
                            &self.position,
                            "no longer holds the record that was last read: was it recreated?",
                        ));
                    }
                }
                Some(Err(KafkaError::PartitionEOF(_))) => {
                    // The client's position, unlike the last record's offset, is past any transaction markers.
                    let positions = consumer.position()?;
                    let own = positions.find_partition(&self.position.topic, self.position.partition);
                    self.read_to = self.read_to.max(own.and_then(|own| own.offset().to_raw()).unwrap_or(0));
                    (self.at_end_since, self.fault) = (Some(Instant::now()), None);
                }
                Some(Err(KafkaError::MessageConsumption(RDKafkaErrorCode::AutoOffsetReset))) => {
                    return Err(gap(
                        &self.position,
                        &format!("no longer has offset {}: it expired, or was recreated", self.read_to),
                    ));
                }
                Some(Err(KafkaError::MessageConsumption(code))) if is_damage(code) => {
                    self.skip_damage(code, consumer)?
                }
                Some(Err(error)) => self.fault = error.rdkafka_error_code(),
            }
        }
    }

    /// Left alone, the client would drop some damaged batches with little notice, and stick at others.
    fn skip_damage(&mut self, code: RDKafkaErrorCode, consumer: &BaseConsumer<Context>) -> anyhow::Result<()> {
        let (Position { topic, partition, .. }, offset) = (&self.position, self.read_to);
        if offset >= self.forgiven_to {
            return Err(gap(&self.position, &format!("has a damaged batch at or after offset {offset} ({code})")));
        }
        tracing::warn!(topic, partition, offset, %code, "skipping an offset that cannot be read");
        self.read_to += 1;
        Ok(self.fetch_anew(consumer)?)
    }
}
