//! All partitions of the input topics, as one ordered stream.
//!
//! A record is given out only after a survey that began once the record was known to exist, and
//! only when every partition has been read as far as that survey's end, or has a later record
//! waiting. So nothing that reached the broker before it can be overlooked.

use std::sync::Arc;
use std::time::Duration;

use anyhow::bail;
use rdkafka::consumer::BaseConsumer;
use rdkafka::error::KafkaError;
use tokio::sync::Notify;

use super::client::{self, Context};
use super::decoder::Decoder;
use super::partition::Partition;
use super::share::Share;
use super::survey::{Survey, Surveyor};
use crate::config::Kafka;
use crate::engine::{Head, Merge, Next};
use crate::event::Origin;
use crate::store::{Position, Reading};

pub enum Pull {
    Record(Box<Head>),
    /// There is more, or may be, but not yet.
    Wait,
    /// All that the broker holds has been given out.
    CaughtUp,
}

/// What there is to read.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    All,
    Share(Share),
    /// What the topics hold when they are first surveyed, and nothing that comes later.
    Backlog,
}

pub struct Source {
    consumer: Arc<BaseConsumer<Context>>,
    surveyor: Surveyor,
    wake: Arc<Notify>,
    partitions: Vec<Partition>,
    decoder: Decoder,
    merge: Merge,
    extent: Extent,
    /// It also holds the positions of partitions that no survey has shown yet.
    reading: Reading,
    accept_gap: bool,
    /// The input topics that do not exist, or why the brokers cannot be asked.
    pub contact: Result<Vec<String>, String>,
    /// Until the first survey has ended, the lack of contact is no fault.
    pub is_starting: bool,
}

impl Source {
    /// `wake` is notified whenever `pull` may have something new to say.
    pub fn new(
        kafka: &Kafka,
        extent: Extent,
        stored: Reading,
        accept_gap: bool,
        wake: Arc<Notify>,
    ) -> anyhow::Result<Self> {
        Ok(Self {
            consumer: Arc::new(client::consumer(kafka)?),
            surveyor: Surveyor::start(kafka, stored.share, wake.clone())?,
            wake,
            partitions: Vec::new(),
            decoder: Decoder::start()?,
            merge: Merge::resuming(stored.frontier.clone()),
            extent,
            reading: stored,
            accept_gap,
            contact: Err("no broker has answered yet".into()),
            is_starting: true,
        })
    }

    /// Takes in the surveys and the client's own events. Call it regularly, also while not pulling.
    pub fn refresh(&mut self) -> anyhow::Result<()> {
        while let Some(event) = self.consumer.poll(Duration::from_millis(1)) {
            if let Err(KafkaError::MessageConsumptionFatal(code)) = event {
                bail!("the Kafka consumer has failed for good: {code}");
            }
        }
        while let Some(survey) = self.surveyor.next() {
            self.is_starting = false;
            match survey {
                Ok(survey) => self.take_in(survey)?,
                Err(cause) => self.contact = Err(cause),
            }
        }
        // Reading is how a partition learns that it may rest, and during another's backlog the merge never reads it.
        for at in 0..self.partitions.len() {
            if !self.has_unread(at) && self.merge.first(at).is_none() {
                self.read(at)?;
            }
        }
        Ok(self.partitions.iter_mut().try_for_each(|partition| partition.rest_or_fetch(&self.consumer))?)
    }

    fn take_in(&mut self, survey: Survey) -> anyhow::Result<()> {
        if let Extent::Share(share) = self.extent {
            share.check_sizes(&survey.sizes)?;
        }
        let is_settled = self.extent == Extent::Backlog && !self.partitions.is_empty();
        for ((topic, partition), (start, end)) in survey.partitions {
            let is_it = |position: &Position| position.topic == topic && position.partition == partition;
            if let Some(known) = self.partitions.iter_mut().find(|known| is_it(&known.position)) {
                known.move_end(if is_settled { known.end } else { end });
                continue;
            }
            if is_settled {
                continue;
            }
            let stored = self.reading.position(&topic, partition).cloned();
            let position = stored.unwrap_or(Position::at(&topic, partition, start));
            let assigned =
                Partition::assign(&self.consumer, position, (start, end), self.accept_gap, self.wake.clone())?;
            let Position { topic, partition, next_offset, .. } = &assigned.position;
            tracing::info!(topic, partition, next_offset, end, "reading a partition");
            self.partitions.push(assigned);
        }
        self.contact = Ok(survey.missing_topics);
        Ok(())
    }

    pub fn pull(&mut self) -> anyhow::Result<Pull> {
        loop {
            match self.merge.next(self.partitions.len(), |at| self.has_unread(at)) {
                Next::Take(at) => return Ok(self.take(at)),
                Next::Read(at) if self.read(at)? || !self.has_unread(at) => {}
                Next::Read(_) => return Ok(Pull::Wait),
                Next::Drained if self.read_any()? => {}
                Next::Drained => return Ok(if self.contact.is_ok() { Pull::CaughtUp } else { Pull::Wait }),
            }
        }
    }

    fn has_unread(&self, at: usize) -> bool {
        self.decoder.holds_any(at) || self.partitions[at].has_unread()
    }

    fn read(&mut self, at: usize) -> anyhow::Result<bool> {
        let partition = &mut self.partitions[at];
        let heads = self.decoder.next_run(at, || {
            let record = partition.read(&self.consumer)?;
            Ok(record.filter(|_| self.extent != Extent::Backlog || partition.read_to <= partition.end))
        })?;
        let has_any = !heads.is_empty();
        heads.into_iter().for_each(|head| self.merge.push(at, head));
        Ok(has_any)
    }

    fn read_any(&mut self) -> anyhow::Result<bool> {
        (0..self.partitions.len()).try_fold(false, |any, at| Ok(self.read(at)? || any))
    }

    fn take(&mut self, at: usize) -> Pull {
        let partition = &mut self.partitions[at];
        let Some(&Origin::Kafka { offset, .. }) = self.merge.first(at).map(|head| &head.record.origin) else {
            return Pull::Wait;
        };
        if offset >= partition.earlier_end {
            self.surveyor.hurry();
            return Pull::Wait;
        }
        let Some(head) = self.merge.take(at) else { return Pull::Wait };
        partition.pass(offset, &head.record);
        Pull::Record(Box::new(head))
    }

    /// How far records have been given out. It belongs with the engine's next batch.
    pub fn reading(&mut self) -> &Reading {
        for (at, partition) in self.partitions.iter_mut().enumerate() {
            let is_all_given_out = self.merge.first(at).is_none() && !self.decoder.holds_any(at);
            self.reading.advance(partition.settle_position(is_all_given_out));
        }
        self.reading.frontier.clone_from(&self.merge.frontier);
        &self.reading
    }

    /// Why a partition's records do not come, though the brokers answer.
    pub fn obstacle(&self) -> Option<String> {
        self.partitions.iter().find_map(Partition::obstacle)
    }

    /// For each partition, the offsets between its position and its end.
    pub fn lags(&self) -> impl Iterator<Item = (&Position, i64)> {
        self.partitions.iter().enumerate().map(|(at, partition)| {
            let is_behind = self.has_unread(at) || self.merge.first(at).is_some();
            (&partition.position, if is_behind { (partition.end - partition.position.next_offset).max(1) } else { 0 })
        })
    }
}
