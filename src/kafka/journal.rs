//! One partition of the journal topic: transcripts, each packed and cut into pieces that fit a message.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use anyhow::{Context as _, bail, ensure};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::{Message, Offset, TopicPartitionList};

use super::client::{self, Context};
use super::{Setback, message, survey};
use crate::config::{Group, Kafka};
use crate::event::{MessageLimit, Record};
use crate::store::{Content, Letter, Transcript, pack, unpack};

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
    consumer: BaseConsumer<Context>,
    topic: String,
    partition: i32,
    /// As of its opening.
    pub offsets: Range<i64>,
}

impl JournalTopic {
    pub fn pieces(transcript: &Transcript) -> std::io::Result<Vec<Letter>> {
        let kind = if matches!(transcript.content, Content::Snapshots(_)) { "snapshot" } else { "delta" };
        let body = pack(transcript)?;
        let count = body.chunks(MessageLimit::default().piece_bytes()).len();
        // Without keys, a compacted topic refuses them, where it would otherwise lose them.
        let piece = |(number, value): (usize, &[u8])| {
            Letter { key: None, headers: Vec::new(), value: value.into() }
                .with_header("reslot_format", FORMAT)
                .with_header("reslot_kind", kind)
                .with_header("reslot_partitions", transcript.tip.partitions.to_string())
                .with_header("reslot_piece", format!("{number}/{count}"))
        };
        Ok((1..).zip(body.chunks(MessageLimit::default().piece_bytes())).map(piece).collect())
    }

    pub fn partitions(kafka: &Kafka, group: &Group) -> anyhow::Result<i32> {
        let sizes = survey::sizes(&client::consumer(kafka)?, std::slice::from_ref(&group.journal));
        let sizes = sizes.map_err(Setback::of("the brokers cannot be reached"))?;
        sizes.into_values().next().with_context(|| format!("the topic {} does not exist", group.journal))
    }

    pub fn open(kafka: &Kafka, group: &Group, partition: i32) -> anyhow::Result<Self> {
        let (consumer, topic) = (client::consumer(kafka)?, group.journal.clone());
        let marks = consumer.fetch_watermarks(&topic, partition, TIMEOUT);
        let (start, end) = marks.map_err(Setback::of("the journal topic cannot be read"))?;
        Ok(Self { consumer, topic, partition, offsets: start..end })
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
        let unreadable = Setback::of::<KafkaError>("the journal topic cannot be read");
        let mut list = TopicPartitionList::new();
        list.add_partition_offset(&self.topic, self.partition, Offset::Offset(offsets.start))?;
        self.consumer.assign(&list).map_err(&unreadable)?;
        let (mut last_heard, mut is_at_end) = (Instant::now(), offsets.is_empty());
        let mut cause = "the broker sends nothing".to_owned();
        while !is_at_end {
            match self.consumer.poll(Duration::from_millis(100)) {
                Some(Ok(found)) => {
                    is_at_end = found.offset() >= offsets.end
                        || take(found.offset(), &message::record(&found))?.is_break()
                        || found.offset() + 1 == offsets.end;
                    last_heard = Instant::now();
                }
                // A replica that lags also says so, and then there is more to wait for.
                Some(Err(KafkaError::PartitionEOF(_))) => {
                    let position = self.consumer.position().map_err(&unreadable)?;
                    is_at_end = position.elements().iter().any(|own| own.offset().to_raw() >= Some(offsets.end));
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
