//! One round of questions to the brokers: which partitions there are, and where each begins and ends.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode};
use rdkafka::{Offset, TopicPartitionList};
use reslot_core::event::MessageLimit;

use super::admin::{self, Settings};
use super::client::{self, Context};
use super::topics::{self, PartitionId, TIMEOUT, Topics, Unanswered};
use crate::config::Kafka;

const TOPICS_INTERVAL: Duration = Duration::from_secs(2);
/// Asking a broker that has no answer may take until the timeout, which must not hold up every survey.
const PAUSE_WITHOUT_ANSWER: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Offsets {
    /// The first that is still kept, as of the last look at the topics.
    pub start: i64,
    /// The end of what can be read.
    pub end: i64,
    /// The end of what was written. It lies further on while a producer's transaction is open.
    pub written: i64,
}

/// The partition numbers to ask about, or `None` for all.
pub type SurveyScope = Option<BTreeSet<i32>>;

#[derive(Debug, Clone)]
pub struct Survey {
    /// When the topics were last looked up. Nothing in the survey is older.
    pub as_of: Instant,
    pub scope: SurveyScope,
    /// The inputs, and a group's journal topic.
    pub topics: Topics,
    pub offsets: BTreeMap<PartitionId, Offsets>,
    /// Asked after the offsets, so a topic that was recreated before those shows here.
    pub topic_ids: BTreeMap<String, String>,
    pub message_limit: Option<MessageLimit>,
}

impl Survey {
    pub fn covers(&self, partition: i32) -> bool {
        self.scope.as_ref().is_none_or(|numbers| numbers.contains(&partition))
    }
}

/// It has clients of its own, because a connection that waits on a fetch answers nothing else.
pub struct Surveyor {
    kafka: Kafka,
    committed: BaseConsumer<Context>,
    /// Only such a client is told of the records in open transactions.
    uncommitted: BaseConsumer<Context>,
    last: Option<Survey>,
    /// As last heard.
    output_settings: Option<BTreeMap<String, Settings>>,
    settings_asked_at: Option<Instant>,
    tells_ids: bool,
    unanswered_at: Option<Instant>,
}

impl Surveyor {
    pub fn new(kafka: &Kafka) -> anyhow::Result<Self> {
        Ok(Self {
            kafka: kafka.clone(),
            committed: client::surveyor(kafka, "read_committed")?,
            uncommitted: client::surveyor(kafka, "read_uncommitted")?,
            last: None,
            output_settings: None,
            settings_asked_at: None,
            tells_ids: false,
            unanswered_at: None,
        })
    }

    /// Has the next survey look up the topics again.
    pub fn forget(&mut self) {
        (self.last, self.settings_asked_at) = (None, None);
    }

    pub fn survey(&mut self, scope: &SurveyScope) -> Result<Survey, String> {
        let outcome = self.ask(scope);
        [&self.committed, &self.uncommitted].into_iter().for_each(client::hear_out);
        match &outcome {
            Ok(_) => self.committed.context().forget_complaint(),
            Err(_) => self.forget(),
        }
        outcome.map_err(|fault| self.committed.context().explain(fault))
    }

    fn ask(&mut self, scope: &SurveyScope) -> Result<Survey, Unanswered> {
        let names = self.kafka.read_topics();
        // A missing topic may appear with its first record at any moment, so it is looked for every time.
        let is_fresh = |last: &Survey| {
            last.as_of.elapsed() < TOPICS_INTERVAL && last.scope == *scope && last.topics.missing(&names).is_empty()
        };
        let (mut survey, mut has_news) = match self.last.take().filter(is_fresh) {
            Some(last) => (last, false),
            None => (self.look_up(&names, scope)?, true),
        };
        // In this order, a record that comes between the two questions is not taken for one in a transaction.
        for (id, written) in offsets(&self.uncommitted, survey.offsets.keys(), Offset::End)? {
            survey.offsets.entry(id).or_default().written = written;
        }
        let moved = survey.offsets.iter().filter(|(_, known)| known.written != known.end).map(|(id, _)| id);
        for (id, end) in offsets(&self.committed, moved, Offset::End)? {
            let known = survey.offsets.entry(id).or_default();
            (known.end, known.written, has_news) = (end, known.written.max(end), true);
        }
        if has_news && self.may_describe() {
            let described = admin::describe_topics(self.committed.client(), survey.topics.live_broker, &names);
            self.tells_ids |= described.is_some();
            self.unanswered_at = (!self.tells_ids).then(Instant::now);
            let ids = described.into_iter().flatten().filter_map(|(name, topic)| Some((name, topic.id?)));
            survey.topic_ids = ids.collect();
        }
        Ok(self.last.insert(survey).clone())
    }

    fn may_describe(&self) -> bool {
        self.unanswered_at.is_none_or(|at| at.elapsed() >= PAUSE_WITHOUT_ANSWER)
    }

    fn look_up(&mut self, names: &[String], scope: &SurveyScope) -> Result<Survey, Unanswered> {
        let (as_of, topics) = (Instant::now(), Topics::look_up(self.committed.client(), names)?);
        // A client that fetches nothing learns of new leaders only by asking.
        Topics::look_up(self.uncommitted.client(), names)?;
        let is_in_scope = |id: &PartitionId| scope.as_ref().is_none_or(|numbers| numbers.contains(&id.1));
        // A question about a partition without a leader would get no answer for any other.
        let ids = Vec::from_iter(topics.partitions().filter(|id| is_in_scope(id) && !topics.leaderless.contains(id)));
        let starts = offsets(&self.committed, ids.iter(), Offset::Beginning)?.into_iter();
        let offsets = starts.map(|(id, start)| (id, Offsets { start, end: start, written: start })).collect();
        if self.may_describe() && self.settings_asked_at.is_none_or(|at| at.elapsed() >= TOPICS_INTERVAL) {
            self.settings_asked_at = Some(as_of);
            let settings = topics::output_settings(self.committed.client(), topics.live_broker, &self.kafka);
            self.output_settings = settings.or(self.output_settings.take());
        }
        let message_limit = topics::message_limit(&self.kafka, self.output_settings.as_ref());
        Ok(Survey { as_of, scope: scope.clone(), topics, offsets, topic_ids: BTreeMap::new(), message_limit })
    }
}

fn offsets<'a>(
    client: &BaseConsumer<Context>,
    ids: impl Iterator<Item = &'a PartitionId>,
    which: Offset,
) -> KafkaResult<Vec<(PartitionId, i64)>> {
    let mut asked = TopicPartitionList::new();
    for (topic, partition) in ids {
        asked.add_partition_offset(topic, *partition, which)?;
    }
    if asked.count() == 0 {
        return Ok(Vec::new());
    }
    let answers = client.offsets_for_times(asked, TIMEOUT)?;
    let read = answers.elements().into_iter().map(|answer| match (answer.error(), answer.offset()) {
        (Ok(()), Offset::Offset(offset)) => Ok(((answer.topic().to_owned(), answer.partition()), offset)),
        (error, _) => Err(error.err().unwrap_or(KafkaError::OffsetFetch(RDKafkaErrorCode::OffsetNotAvailable))),
    });
    read.collect()
}
