//! The clients and threads that read. A process has one set, however many partitions it owns.

use std::collections::BTreeSet;
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rdkafka::consumer::BaseConsumer;
use reslot_core::event::MessageLimit;
use tokio::sync::Notify;

use super::client::{self, Context};
use super::decoder::DecodingThread;
use super::survey::{Survey, SurveyScope, Surveyor};
use crate::config::Kafka;

const IDLE_INTERVAL: Duration = Duration::from_millis(150);
const SHORTEST_INTERVAL: Duration = Duration::from_millis(25);

/// A survey, or why it failed.
pub type SurveyOutcome = Arc<Result<Survey, String>>;

/// What the surveying thread and its users tell each other.
#[derive(Default)]
struct SurveyExchange {
    scope: SurveyScope,
    wants_topics_afresh: bool,
    latest: Option<SurveyOutcome>,
    message_limit: Option<MessageLimit>,
    /// Woken after the next survey.
    waiting: Vec<Arc<Notify>>,
}

pub struct Reader {
    pub(super) kafka: Kafka,
    pub(super) consumer: Arc<BaseConsumer<Context>>,
    pub(super) decoding: DecodingThread,
    exchange: Arc<Mutex<SurveyExchange>>,
    hurry: SyncSender<()>,
}

impl Reader {
    /// A member of a group surveys no partition until it is told to `watch` some. The threads end when this is dropped.
    pub fn start(kafka: &Kafka) -> anyhow::Result<Self> {
        let (consumer, mut surveyor) = (Arc::new(client::consumer(kafka)?), Surveyor::new(kafka)?);
        let scope = kafka.group.as_ref().map(|_| BTreeSet::new());
        let (exchange, (hurry, hurried)) =
            (Arc::new(Mutex::new(SurveyExchange { scope, ..SurveyExchange::default() })), mpsc::sync_channel(1));
        let reader = Self {
            kafka: kafka.clone(),
            consumer: consumer.clone(),
            decoding: DecodingThread::start()?,
            exchange: exchange.clone(),
            hurry,
        };
        std::thread::Builder::new().name("survey".into()).spawn(move || {
            loop {
                survey_once(&mut surveyor, &exchange);
                client::hear_out(&consumer);
                std::thread::sleep(SHORTEST_INTERVAL);
                if hurried.recv_timeout(IDLE_INTERVAL) == Err(RecvTimeoutError::Disconnected) {
                    return;
                }
            }
        })?;
        Ok(reader)
    }

    /// Has the partitions of these numbers surveyed.
    pub fn watch(&self, numbers: BTreeSet<i32>) {
        lock(&self.exchange).scope = Some(numbers);
    }

    pub fn latest(&self) -> Option<SurveyOutcome> {
        lock(&self.exchange).latest.clone()
    }

    /// Why the last survey failed, if it did.
    pub fn failure(&self) -> Option<String> {
        self.latest()?.as_ref().as_ref().err().cloned()
    }

    /// As of the last survey that succeeded, if that could tell.
    pub fn message_limit(&self) -> Option<MessageLimit> {
        lock(&self.exchange).message_limit
    }

    /// Asks for a survey soon, after which `wake` is notified.
    pub(super) fn hurry(&self, wake: &Arc<Notify>, with_topics_afresh: bool) {
        let mut exchange = lock(&self.exchange);
        exchange.wants_topics_afresh |= with_topics_afresh;
        if !exchange.waiting.iter().any(|known| Arc::ptr_eq(known, wake)) {
            exchange.waiting.push(wake.clone());
        }
        // A full channel means that it has been asked already.
        let _ = self.hurry.try_send(());
    }
}

fn survey_once(surveyor: &mut Surveyor, exchange: &Mutex<SurveyExchange>) {
    let scope = {
        let mut exchange = lock(exchange);
        if std::mem::take(&mut exchange.wants_topics_afresh) {
            surveyor.forget();
        }
        exchange.scope.clone()
    };
    let outcome = Arc::new(surveyor.survey(&scope));
    let mut exchange = lock(exchange);
    if let Ok(survey) = &*outcome {
        exchange.message_limit = survey.message_limit;
    }
    exchange.latest = Some(outcome);
    exchange.waiting.drain(..).for_each(|wake| wake.notify_one());
}

fn lock(exchange: &Mutex<SurveyExchange>) -> MutexGuard<'_, SurveyExchange> {
    exchange.lock().unwrap_or_else(PoisonError::into_inner)
}
