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
use super::survey::{Questioner, Scope, Survey};
use crate::config::Kafka;

const IDLE_INTERVAL: Duration = Duration::from_millis(150);
const SHORTEST_INTERVAL: Duration = Duration::from_millis(25);

/// A survey, or why it failed.
pub type Outcome = Arc<Result<Survey, String>>;

/// What the surveying thread and its users tell each other.
#[derive(Default)]
struct Board {
    scope: Scope,
    wants_topics_afresh: bool,
    latest: Option<Outcome>,
    message_limit: Option<MessageLimit>,
    /// Woken after the next survey.
    waiting: Vec<Arc<Notify>>,
}

pub struct Reader {
    pub(super) kafka: Kafka,
    pub(super) consumer: Arc<BaseConsumer<Context>>,
    pub(super) decoding: DecodingThread,
    board: Arc<Mutex<Board>>,
    hurry: SyncSender<()>,
}

impl Reader {
    /// A member of a group surveys no partition until it is told to `watch` some. The threads end when this is dropped.
    pub fn start(kafka: &Kafka) -> anyhow::Result<Self> {
        let (consumer, mut questioner) = (Arc::new(client::consumer(kafka)?), Questioner::new(kafka)?);
        let scope = kafka.group.as_ref().map(|_| BTreeSet::new());
        let (board, (hurry, hurried)) =
            (Arc::new(Mutex::new(Board { scope, ..Board::default() })), mpsc::sync_channel(1));
        let reader = Self {
            kafka: kafka.clone(),
            consumer: consumer.clone(),
            decoding: DecodingThread::start()?,
            board: board.clone(),
            hurry,
        };
        std::thread::Builder::new().name("survey".into()).spawn(move || {
            loop {
                survey_once(&mut questioner, &board);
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
        lock(&self.board).scope = Some(numbers);
    }

    pub fn latest(&self) -> Option<Outcome> {
        lock(&self.board).latest.clone()
    }

    /// Why the last survey failed, if it did.
    pub fn failure(&self) -> Option<String> {
        self.latest()?.as_ref().as_ref().err().cloned()
    }

    /// As of the last survey that succeeded, if that could tell.
    pub fn message_limit(&self) -> Option<MessageLimit> {
        lock(&self.board).message_limit
    }

    /// Asks for a survey soon, after which `wake` is notified.
    pub(super) fn hurry(&self, wake: &Arc<Notify>, with_topics_afresh: bool) {
        let mut board = lock(&self.board);
        board.wants_topics_afresh |= with_topics_afresh;
        if !board.waiting.iter().any(|known| Arc::ptr_eq(known, wake)) {
            board.waiting.push(wake.clone());
        }
        // A full channel means that it has been asked already.
        let _ = self.hurry.try_send(());
    }
}

fn survey_once(questioner: &mut Questioner, board: &Mutex<Board>) {
    let scope = {
        let mut board = lock(board);
        if std::mem::take(&mut board.wants_topics_afresh) {
            questioner.forget();
        }
        board.scope.clone()
    };
    let outcome = Arc::new(questioner.survey(&scope));
    let mut board = lock(board);
    if let Ok(survey) = &*outcome {
        board.message_limit = survey.message_limit;
    }
    board.latest = Some(outcome);
    board.waiting.drain(..).for_each(|wake| wake.notify_one());
}

fn lock(board: &Mutex<Board>) -> MutexGuard<'_, Board> {
    board.lock().unwrap_or_else(PoisonError::into_inner)
}
