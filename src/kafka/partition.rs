//! One input partition: how far it has been read, and whether it is still the one that was.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Error, anyhow, bail};
use rdkafka::consumer::BaseConsumer;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::Message;
use reslot_core::event::Record;
use tokio::sync::Notify;

use super::client::Context;
use super::fetch::Fetch;
use super::message::{digest, is_damage, record};
use super::survey::Offsets;
use crate::store::Position;

/// Compaction can leave offsets before the end that no fetch will ever account for. After this the client is asked anew.
const PATIENCE_AT_END: Duration = Duration::from_secs(5);
/// Some brokers answer an empty fetch at once, and asking again and again would keep a core busy on each side.
const QUIET_BEFORE_RESTING: Duration = Duration::from_millis(300);

pub struct Partition {
    /// What the engine has been given.
    pub position: Position,
    consumer: Arc<BaseConsumer<Context>>,
    wake: Arc<Notify>,
    /// `None` while it rests.
    fetch: Option<Fetch>,
    /// The offset after all that has been read, transaction markers included.
    pub read_to: i64,
    /// The end at the last survey, and at the one before it.
    pub end: i64,
    pub earlier_end: i64,
    /// The end when fetching last began. Only of this one does the client's word that there is no more hold for sure.
    end_when_fetched: i64,
    /// Since when there has seemed to be no more, or since the end moved after that.
    at_end_since: Option<Instant>,
    /// Since when a producer's open transaction has kept the end where it is.
    held_since: Option<Instant>,
    /// Whether records have come since the start. Until they do, there is no reason to stay awake at the end.
    is_lively: bool,
    /// Whether the fetch began with the record that was last taken, to see that it is still the same.
    is_looking_back: bool,
    /// Damaged records before this offset may be skipped.
    forgiven_to: i64,
    /// The offset of the last record given out, until `position` has its digest, and that record's value.
    undigested: Option<i64>,
    last_value: Vec<u8>,
    /// The last fetch's error. The client tries again by itself, but some causes never pass.
    fault: Option<RDKafkaErrorCode>,
}

impl Partition {
    /// Starts reading after `position`.
    pub fn assign(
        consumer: &Arc<BaseConsumer<Context>>,
        position: Position,
        offsets @ Offsets { start, end, .. }: Offsets,
        topic_id: Option<&String>,
        accept_gap: bool,
        wake: Arc<Notify>,
    ) -> anyhow::Result<Self> {
        // Whatever was counted already is recognised as a duplicate.
        let position = if accept_gap { Position::at(&position.topic, position.partition, start) } else { position };
        let next = position.next_offset;
        let mut partition = Self {
            position,
            consumer: consumer.clone(),
            wake,
            fetch: None,
            read_to: next,
            end,
            earlier_end: 0,
            end_when_fetched: end,
            at_end_since: None,
            held_since: None,
            is_lively: false,
            is_looking_back: false,
            forgiven_to: if accept_gap { end } else { 0 },
            undigested: None,
            last_value: Vec::new(),
            fault: None,
        };
        if next < start {
            bail!(partition.gap(&format!("has lost offsets {next} to {} unread", start - 1)));
        } else if next > end {
            bail!(partition.gap(&format!("ends at {end}, before the stored offset {next}: was it recreated?")));
        }
        partition.fetch_anew(true)?;
        partition.note_topic_and_transaction(offsets, topic_id).map(|()| partition)
    }

    pub fn name(&self) -> String {
        format!("partition {} of {}", self.position.partition, self.position.topic)
    }

    fn gap(&self, what: &str) -> Error {
        anyhow!(
            "{} {what}; unless the brokers can be mended, start once with --accept-gap to read on from its first record",
            self.name()
        )
    }

    /// Takes in a survey after the one that it was assigned on.
    pub fn observe(&mut self, offsets: Offsets, topic_id: Option<&String>) -> anyhow::Result<()> {
        if offsets.end != self.end {
            (self.is_lively, self.held_since) = (true, None);
            self.at_end_since = self.at_end_since.map(|_| Instant::now());
        }
        self.earlier_end = std::mem::replace(&mut self.end, offsets.end);
        self.note_topic_and_transaction(offsets, topic_id)
    }

    fn note_topic_and_transaction(&mut self, offsets: Offsets, topic_id: Option<&String>) -> anyhow::Result<()> {
        let is_another = self.position.topic_id.as_ref().zip(topic_id).is_some_and(|(then, now)| then != now);
        // With nothing read of the old topic, no record of the new one is passed over.
        if is_another && self.read_to > 0 {
            bail!(self.gap("is not the one that was read before: the topic has a new id, so it was recreated"));
        }
        self.position.topic_id = topic_id.cloned().or(self.position.topic_id.take());
        self.held_since = (offsets.written > offsets.end).then(|| self.held_since.unwrap_or_else(Instant::now));
        Ok(())
    }

    /// Stops fetching while the surveys show nothing new, and goes on when they do.
    pub fn rest_or_fetch(&mut self) -> anyhow::Result<()> {
        // Where a topic has no id, only its records tell that it was recreated. So each fetch ends as soon as it
        // can, and the next begins with a look back.
        let has_id = self.position.topic_id.is_some();
        let quiet = if self.is_lively && has_id { QUIET_BEFORE_RESTING } else { Duration::ZERO };
        let is_quiet = self.at_end_since.is_some_and(|since| since.elapsed() >= quiet);
        if is_quiet && self.read_to == self.end {
            self.fetch = None;
        } else if self.fetch.is_none() && self.read_to != self.end {
            self.fetch_anew(!has_id)?;
        }
        Ok(())
    }

    /// Unlike the end of a pause, this names the offset to go on from, and has the client tell the end again.
    fn fetch_anew(&mut self, looks_back: bool) -> anyhow::Result<()> {
        self.fetch = None;
        let last = self.settle_position(false).last.map(|(offset, _)| offset).filter(|_| looks_back);
        (self.is_looking_back, self.end_when_fetched, self.at_end_since) = (last.is_some(), self.end, None);
        let Position { topic, partition, .. } = &self.position;
        let fetch = Fetch::begin(&self.consumer, topic, *partition, last.unwrap_or(self.read_to))?;
        self.fetch = Some(fetch.waking(self.wake.clone()));
        Ok(())
    }

    /// Silence proves nothing: a fetch may be failing, and the client tells some errors only once.
    pub fn has_unread(&self) -> bool {
        self.read_to < self.end && (self.at_end_since.is_none() || self.end_when_fetched != self.end)
    }

    /// For how long records have waited behind a producer's open transaction.
    pub fn held_for(&self) -> Option<Duration> {
        self.held_since.map(|since| since.elapsed())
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
        let fault = self.fault.filter(|_| self.has_unread())?;
        Some(format!("{} cannot be read at offset {}: {fault}", self.name(), self.read_to))
    }

    /// The next record, if it has been fetched.
    pub fn read(&mut self) -> anyhow::Result<Option<Record>> {
        while let Some(fetched) = self.fetch.as_ref().and_then(|fetch| fetch.poll(Duration::ZERO)) {
            match fetched.map(|message| (message.offset(), record(&message))) {
                Ok((offset, record)) if offset >= self.read_to => {
                    (self.read_to, self.fault, self.is_looking_back) = (offset + 1, None, false);
                    // The client's own word may not be read until these records have had their turn.
                    self.at_end_since = (self.read_to == self.end).then(Instant::now);
                    return Ok(Some(record));
                }
                Ok((offset, record)) => self.recognise(offset, &record)?,
                Err(error) => self.heed(error)?,
            }
        }
        if self.has_unread() && self.at_end_since.is_some_and(|since| since.elapsed() >= PATIENCE_AT_END) {
            self.fetch_anew(false)?;
        }
        Ok(None)
    }

    fn recognise(&self, offset: i64, again: &Record) -> anyhow::Result<()> {
        let found = digest(again.value.as_ref().map_or(&[], |value| &value.0));
        match self.position.last {
            Some((last, known)) if last == offset && known != found => {
                Err(self.gap("no longer holds the record that was last read: was it recreated?"))
            }
            _ => Ok(()),
        }
    }

    fn heed(&mut self, error: KafkaError) -> anyhow::Result<()> {
        match error {
            KafkaError::PartitionEOF(_) => {
                self.read_to = self.read_to.max(self.fetch.as_ref().map_or(Ok(0), Fetch::position)?);
                (self.at_end_since, self.fault) = (Some(Instant::now()), None);
            }
            // A record that was taken may expire.
            KafkaError::MessageConsumption(RDKafkaErrorCode::AutoOffsetReset) if self.is_looking_back => {
                self.fetch_anew(false)?
            }
            KafkaError::MessageConsumption(RDKafkaErrorCode::AutoOffsetReset) => {
                bail!(self.gap(&format!("no longer has offset {}: it expired, or was recreated", self.read_to)))
            }
            KafkaError::MessageConsumption(code) if is_damage(code) => self.skip_damage(code)?,
            other => self.fault = other.rdkafka_error_code(),
        }
        Ok(())
    }

    /// Left alone, the client would drop some damaged batches with little notice, and stick at others.
    fn skip_damage(&mut self, code: RDKafkaErrorCode) -> anyhow::Result<()> {
        let (Position { topic, partition, .. }, offset) = (&self.position, self.read_to);
        // It may lie among what was read or skipped before. If not, it comes again.
        if self.is_looking_back {
            return self.fetch_anew(false);
        }
        if offset >= self.forgiven_to {
            bail!(self.gap(&format!("has a damaged batch at or after offset {offset} ({code})")));
        }
        tracing::warn!(topic, partition, offset, %code, "skipping an offset that cannot be read");
        self.read_to += 1;
        self.fetch_anew(false)
    }
}
