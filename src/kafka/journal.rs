//! One partition of the journal topic: transcripts, each packed and cut into pieces that fit a message.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context as _, bail, ensure};
use rdkafka::Message;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use reslot_core::event::{MessageLimit, Record};

use super::client::{self, Context};
use super::fetch::Fetch;
use super::topics::Topics;
use super::{Reader, Setback, message};
use crate::config::{Group, Kafka};
use crate::store::{Content, OutgoingMessage, Transcript, pack, unpack};

const FORMAT: &str = "1";
const TIMEOUT: Duration = Duration::from_secs(30);
/// The search for the newest snapshot looks so many offsets back, and then four times as far each time.
const FIRST_LOOK_BACK: i64 = 512;

/// Where a transcript of snapshots begins, and how many partitions there were then.
#[derive(Clone, Copy)]
pub struct Start {
    pub offset: i64,
    pub partitions: i32,
}

pub struct JournalTopic {
    consumer: Arc<BaseConsumer<Context>>,
    topic: String,
    partition: i32,
    /// As of its opening.
    pub offsets: Range<i64>,
}

impl JournalTopic {
    pub fn pieces(transcript: &Transcript, limit: MessageLimit) -> std::io::Result<Vec<OutgoingMessage>> {
        let kind = if matches!(transcript.content, Content::Snapshots(_)) { "snapshot" } else { "delta" };
        let body = pack(transcript)?;
        let count = body.chunks(limit.piece_bytes()).len();
        // Without keys, a compacted topic refuses them, where it would otherwise lose them.
        let piece = |(number, value): (usize, &[u8])| {
            OutgoingMessage { key: None, headers: Vec::new(), value: value.into() }
                .with_header("reslot_format", FORMAT)
                .with_header("reslot_kind", kind)
                .with_header("reslot_partitions", transcript.tip.partitions.to_string())
                .with_header("reslot_piece", format!("{number}/{count}"))
        };
        Ok((1..).zip(body.chunks(limit.piece_bytes())).map(piece).collect())
    }

    pub fn partitions(kafka: &Kafka, group: &Group) -> anyhow::Result<i32> {
        let client = client::surveyor(kafka, "read_committed")?;
        let topics = Topics::look_up(client.client(), std::slice::from_ref(&group.journal)).map_err(|fault| {
            client::hear_out(&client);
            Setback(client.context().explain(fault))
        })?;
        topics.sizes.into_values().next().with_context(|| format!("the topic {} does not exist", group.journal))
    }

    /// For the partition's owner, on the process's one consumer.
    pub fn of_owner(reader: &Reader, group: &Group, partition: i32) -> anyhow::Result<Self> {
        Self::on(reader.consumer.clone(), group, partition)
    }

    /// For anyone else, on a consumer of its own.
    pub fn open(kafka: &Kafka, group: &Group, partition: i32) -> anyhow::Result<Self> {
        Self::on(client::consumer(kafka)?.into(), group, partition)
    }

    fn on(consumer: Arc<BaseConsumer<Context>>, group: &Group, partition: i32) -> anyhow::Result<Self> {
        let marks = consumer.fetch_watermarks(&group.journal, partition, TIMEOUT);
        let (start, end) =
            marks.map_err(Setback::of(&format!("the journal topic {} cannot be read", group.journal)))?;
        Ok(Self { consumer, topic: group.journal.clone(), partition, offsets: start..end })
    }

    /// Whether it is sure that no record was committed at or after `offset`.
    pub fn ends_at(&self, offset: i64) -> anyhow::Result<bool> {
        let mut is_end = (self.offsets.start..=self.offsets.end).contains(&offset);
        if is_end {
            self.scan(offset..self.offsets.end, |_, _| {
                is_end = false;
                Ok(ControlFlow::Break(()))
            })?;
        }
        Ok(is_end)
    }

    pub fn name(&self) -> String {
        format!("partition {} of {}", self.partition, self.topic)
    }

    pub fn newest_snapshot(&self) -> anyhow::Result<Option<Start>> {
        let (mut found, mut end, mut reach) = (None, self.offsets.end, FIRST_LOOK_BACK);
        while found.is_none() && end > self.offsets.start {
            let start = (end - reach).max(self.offsets.start);
            self.scan(start..end, |offset, record| {
                found = start_of_snapshot(offset, record).or(found);
                Ok(ControlFlow::Continue(()))
            })?;
            (end, reach) = (start, reach * 4);
        }
        Ok(found)
    }

    pub fn oldest_snapshot(&self) -> anyhow::Result<Option<Start>> {
        let mut found = None;
        self.scan(self.offsets.clone(), |offset, record| {
            found = start_of_snapshot(offset, record);
            Ok(if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(found)
    }

    /// Hands `take` each whole transcript from `start` on, with the offset of its first piece.
    pub fn read(
        &self,
        start: i64,
        mut take: impl FnMut(i64, Transcript) -> anyhow::Result<ControlFlow<()>>,
    ) -> anyhow::Result<()> {
        let mut begun: Option<(i64, Vec<u8>)> = None;
        self.scan(start..self.offsets.end, |offset, record| {
            let Some((number, count)) = piece(record).filter(|_| record.header("reslot_format") == Some(FORMAT.as_bytes()))
            else {
                bail!("{} is a newer release's or another program's; upgrade reslot, or give it a journal topic of its own", record.origin);
            };
            if number == 1 {
                begun = Some((offset, Vec::new()));
            }
            if let Some((_, body)) = &mut begun {
                body.extend(record.value.iter().flat_map(|value| &value.0));
            }
            match begun.take_if(|_| number == count) {
                Some((first, body)) => take(first, unpack(&body).with_context(|| format!("{} is damaged", record.origin))?),
                None => Ok(ControlFlow::Continue(())),
            }
        })
    }

    fn scan(
        &self,
        offsets: Range<i64>,
        mut take: impl FnMut(i64, &Record) -> anyhow::Result<ControlFlow<()>>,
    ) -> anyhow::Result<()> {
        if offsets.is_empty() {
            return Ok(());
        }
        let fetch = Fetch::begin(&self.consumer, &self.topic, self.partition, offsets.start)?;
        let (mut last_heard, mut is_at_end) = (Instant::now(), false);
        let mut cause = "the broker sends nothing".to_owned();
        while !is_at_end {
            match fetch.poll(Duration::from_millis(100)) {
                Some(Ok(found)) => {
                    is_at_end = found.offset() >= offsets.end
                        || take(found.offset(), &message::record(&found))?.is_break()
                        || found.offset() + 1 == offsets.end;
                    last_heard = Instant::now();
                }
                // A replica that lags also says so, and then there is more to wait for.
                Some(Err(KafkaError::PartitionEOF(_))) => is_at_end = fetch.position()? >= offsets.end,
                Some(Err(KafkaError::MessageConsumption(code @ RDKafkaErrorCode::TopicAuthorizationFailed))) => {
                    bail!(Setback(format!("{} cannot be read: {code}; grant READ on it", self.name())))
                }
                // The client skips a batch that it cannot read, and a transcript would then be missing.
                Some(Err(KafkaError::MessageConsumption(code))) if message::is_damage(code) => {
                    bail!(
                        "{} holds a batch that cannot be read ({code}); mend that replica on the brokers",
                        self.name()
                    )
                }
                Some(Err(error)) => cause = error.to_string(),
                None => {}
            }
            ensure!(
                last_heard.elapsed() < TIMEOUT,
                Setback(format!("{} cannot be read to its end: {cause}", self.name()))
            );
        }
        Ok(())
    }
}

/// Its number, and how many there are.
fn piece(record: &Record) -> Option<(usize, usize)> {
    let (number, count) = str::from_utf8(record.header("reslot_piece")?).ok()?.split_once('/')?;
    number.parse().ok().zip(count.parse().ok())
}

fn start_of_snapshot(offset: i64, record: &Record) -> Option<Start> {
    let partitions = str::from_utf8(record.header("reslot_partitions")?).ok()?.parse().ok()?;
    (record.header("reslot_kind")? == b"snapshot" && piece(record)?.0 == 1).then_some(Start { offset, partitions })
}
