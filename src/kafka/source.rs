//! All partitions of the input topics, as one ordered stream.
//!
//! A record is given out only after a survey that began once the record was known to exist, and
//! only when every partition has been read as far as that survey's end, or has a later record
//! waiting. So nothing that reached the broker before it can be overlooked.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::bail;
use rdkafka::consumer::Consumer;
use reslot_core::engine::{Merge, Next, PendingRecord};
use reslot_core::event::Origin;
use tokio::sync::Notify;

use super::decoder::Decoder;
use super::partition::Partition;
use super::reader::{Reader, SurveyOutcome};
use super::share::Share;
use super::survey::Survey;
use super::topics::PartitionId;
use crate::store::{Position, Reading};

/// Shorter transactions are routine.
const OPEN_BEFORE_NAMED: Duration = Duration::from_secs(2);

pub enum Pull {
    Record(Box<PendingRecord>),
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
    reader: Arc<Reader>,
    created: Instant,
    surveyed: Option<SurveyOutcome>,
    wake: Arc<Notify>,
    partitions: Vec<Partition>,
    decoder: Decoder,
    merge: Merge,
    extent: Extent,
    /// It also holds the positions of partitions that no survey has shown yet.
    reading: Reading,
    accept_gap: bool,
    /// The input topics that do not exist, or why it is not known what the inputs hold.
    pub contact: Result<Vec<String>, String>,
    pub is_surveyed: bool,
}

impl Source {
    /// `wake` is notified whenever `pull` may have something new to say.
    pub fn new(reader: Arc<Reader>, extent: Extent, stored: Reading, accept_gap: bool, wake: Arc<Notify>) -> Self {
        let created = Instant::now();
        reader.hurry(&wake, true);
        Self {
            decoder: Decoder::new(&reader.decoding),
            reader,
            created,
            surveyed: None,
            wake,
            partitions: Vec::new(),
            merge: Merge::resuming(stored.frontier.clone()),
            extent,
            reading: stored,
            accept_gap,
            contact: Err("starting".into()),
            is_surveyed: false,
        }
    }

    /// Takes in the latest survey. Call it regularly, also while not pulling.
    pub fn refresh(&mut self) -> anyhow::Result<()> {
        if let Some((code, cause)) = self.reader.consumer.client().fatal_error() {
            bail!("the Kafka consumer has failed for good: {code}: {cause}");
        }
        let is_new = |latest: &SurveyOutcome| self.surveyed.as_ref().is_none_or(|known| !Arc::ptr_eq(known, latest));
        if let Some(latest) = self.reader.latest().filter(is_new) {
            match &*latest {
                Ok(survey) => self.take_in(survey)?,
                Err(cause) => self.contact = Err(cause.clone()),
            }
            self.surveyed = Some(latest);
        }
        // Reading is how a partition learns that it may rest, and during another's backlog the merge never reads it.
        for at in 0..self.partitions.len() {
            if !self.has_unread(at) && self.merge.first(at).is_none() {
                self.read(at)?;
            }
        }
        self.partitions.iter_mut().try_for_each(Partition::rest_or_fetch)
    }

    fn is_own(&self, (topic, partition): &PartitionId) -> bool {
        self.reading.share.is_none_or(|share| share == *partition) && self.reader.kafka.inputs.contains(topic)
    }

    fn take_in(&mut self, survey: &Survey) -> anyhow::Result<()> {
        // An older one may end before the stored positions.
        if survey.as_of < self.created || self.reading.share.is_some_and(|share| !survey.covers(share)) {
            self.reader.hurry(&self.wake, false);
            return Ok(());
        }
        self.is_surveyed = true;
        if let Some((topic, partition)) = survey.topics.leaderless.iter().find(|id| self.is_own(id)) {
            self.contact = Err(format!("partition {partition} of {topic} has no leader; bring its brokers back"));
            return Ok(());
        }
        let is_settled = self.extent == Extent::Backlog && !self.partitions.is_empty();
        for ((topic, number), &(mut offsets)) in Vec::from_iter(survey.offsets.iter().filter(|(id, _)| self.is_own(id)))
        {
            let is_it = |known: &Partition| known.position.topic == *topic && known.position.partition == *number;
            let topic_id = survey.topic_ids.get(topic);
            if let Some(known) = self.partitions.iter_mut().find(|known| is_it(known)) {
                offsets.end = if is_settled { known.end } else { offsets.end };
                known.observe(offsets, topic_id)?;
            } else if !is_settled {
                let stored = self.reading.position(topic, *number).cloned();
                let position = stored.unwrap_or(Position::at(topic, *number, offsets.start));
                let (consumer, wake) = (&self.reader.consumer, self.wake.clone());
                let new = Partition::assign(consumer, position, offsets, topic_id, self.accept_gap, wake)?;
                let next_offset = new.position.next_offset;
                tracing::info!(topic, partition = number, next_offset, end = offsets.end, "reading a partition");
                self.partitions.push(new);
            }
        }
        let missing = survey.topics.missing(&self.reader.kafka.inputs);
        let was_read =
            |topic: &&String| self.reading.positions.iter().any(|at| at.topic == **topic && at.next_offset > 0);
        self.contact = match missing.iter().find(was_read).filter(|_| !self.accept_gap) {
            Some(topic) => Err(format!(
                "the topic {topic} was read before, and no longer exists; take it out of `inputs`, or create it and start once with --accept-gap"
            )),
            None => Ok(missing),
        };
        Ok(())
    }

    pub fn pull(&mut self) -> anyhow::Result<Pull> {
        loop {
            match self.merge.next(self.partitions.len(), |at| self.awaits_more(at)) {
                Next::Take(at) => return Ok(self.take(at)),
                Next::Read(at) if self.read(at)? || !self.awaits_more(at) => {}
                Next::Read(_) => return Ok(Pull::Wait),
                Next::Drained if self.read_any()? => {}
                Next::Drained => return Ok(if self.contact.is_ok() { Pull::CaughtUp } else { Pull::Wait }),
            }
        }
    }

    fn has_unread(&self, at: usize) -> bool {
        self.decoder.holds_any(at) || self.partitions[at].has_unread()
    }

    /// Records behind an open transaction may belong before those of other partitions.
    fn awaits_more(&self, at: usize) -> bool {
        self.has_unread(at) || self.partitions[at].held_for().is_some_and(|time| time < self.transaction_wait())
    }

    fn transaction_wait(&self) -> Duration {
        Duration::from_secs(if self.extent == Extent::Backlog {
            0
        } else {
            self.reader.kafka.transaction_wait_s.into()
        })
    }

    fn read(&mut self, at: usize) -> anyhow::Result<bool> {
        let partition = &mut self.partitions[at];
        let heads = self.decoder.next_run(at, || {
            let record = partition.read()?;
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
            self.reader.hurry(&self.wake, false);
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

    /// Names the partition on which a producer's transaction has been open the longest.
    pub fn open_transaction(&self) -> Option<String> {
        self.transaction_on((0..self.partitions.len()).max_by_key(|&at| self.partitions[at].held_for())?)
    }

    fn transaction_on(&self, at: usize) -> Option<String> {
        let (partition, time) = (&self.partitions[at], self.partitions[at].held_for()?);
        let (name, offset, wait) = (partition.name(), partition.end, self.transaction_wait());
        let meaning = match time < wait {
            true => format!("events and days wait for it, for up to {} s", wait.as_secs()),
            false => "work goes on without the records behind it".into(),
        };
        (time >= OPEN_BEFORE_NAMED || self.extent == Extent::Backlog)
            .then(|| format!("a producer's transaction is open on {name} at offset {offset}; {meaning}"))
    }

    /// What the merge is waiting for, if it is a partition.
    pub fn holdup(&self) -> Option<String> {
        let Next::Read(at) = self.merge.next(self.partitions.len(), |at| self.awaits_more(at)) else { return None };
        let silence = format!("the brokers send no records of {}", self.partitions[at].name());
        if self.has_unread(at) {
            Some(self.reader.consumer.context().explain(silence))
        } else {
            self.transaction_on(at)
        }
    }

    /// For each partition, the offset before which nothing is left to give out.
    pub fn done_offsets(&self) -> impl Iterator<Item = (PartitionId, i64)> {
        self.partitions.iter().enumerate().map(|(at, partition)| {
            let Position { topic, partition: number, next_offset, .. } = &partition.position;
            let is_behind = self.has_unread(at) || self.merge.first(at).is_some();
            ((topic.clone(), *number), if is_behind { *next_offset } else { partition.end.max(*next_offset) })
        })
    }
}
