//! The transactional clients. Each costs threads and files, so only partitions at work have one, and only so many.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::ensure;
use tokio::sync::{AcquireError, OwnedSemaphorePermit, Semaphore};

use super::Membership;
use crate::daemon::health::Health;
use crate::kafka::{Setback, Share, Standing, Transactions};
use crate::open_files;

const MOST_AT_ONCE: u64 = 32;
const IDLE_BEFORE_CLOSING: Duration = Duration::from_secs(5);
/// While others wait, a partition keeps its client until it has committed, or for so long.
const TURN: Duration = Duration::from_secs(1);

pub struct Writers {
    places: Arc<Semaphore>,
    waiting: AtomicUsize,
    commits: AtomicUsize,
}

impl Writers {
    /// They get half of the files that the process may open.
    pub fn new(brokers: usize) -> Self {
        // A pipe and a socket for each broker, and for the bootstrap server, the coordinator and the client itself.
        let files_each = 3 * (brokers as u64 + 3);
        let most = (open_files::limit() / 2 / files_each).clamp(1, MOST_AT_ONCE);
        Self { places: Arc::new(Semaphore::new(most as usize)), waiting: 0.into(), commits: 0.into() }
    }

    /// Waiting is no stall for as long as those ahead go on committing.
    async fn wait_for_place(&self, health: &Health) -> Result<OwnedSemaphorePermit, AcquireError> {
        let mut place = pin!(self.places.clone().acquire_owned());
        self.waiting.fetch_add(1, Ordering::Relaxed);
        loop {
            let commits = self.commits.load(Ordering::Relaxed);
            if let Ok(place) = tokio::time::timeout(TURN, &mut place).await {
                self.waiting.fetch_sub(1, Ordering::Relaxed);
                return place;
            } else if self.commits.load(Ordering::Relaxed) != commits {
                health.note_alive();
            }
        }
    }
}

pub struct Writer {
    pub transactions: Transactions,
    opened: Instant,
    last_commit: Option<Instant>,
    _place: OwnedSemaphorePermit,
}

impl Writer {
    /// Waits for a place, and then fences the partition's last writer.
    pub(super) async fn open(membership: &Membership, share: Share, health: &Health) -> anyhow::Result<Self> {
        let Membership { shared, group, writers, .. } = membership;
        let place = writers.wait_for_place(health).await?;
        // Whoever has been given the partition meanwhile must not be fenced.
        let standing = membership.settled_standing(share.partition).await;
        ensure!(standing == Standing::Assigned, Setback("the partition is no longer this member's".into()));
        let transactions = Transactions::fence(&shared.kafka, group, share)?;
        Ok(Self { transactions, opened: Instant::now(), last_commit: None, _place: place })
    }

    pub fn note_commit(&mut self, writers: &Writers) {
        self.last_commit = Some(Instant::now());
        writers.commits.fetch_add(1, Ordering::Relaxed);
    }

    pub fn is_due_to_close(&self, writers: &Writers) -> bool {
        let has_had_its_turn = self.last_commit.is_some() || self.opened.elapsed() >= TURN;
        self.last_commit.unwrap_or(self.opened).elapsed() >= IDLE_BEFORE_CLOSING
            || has_had_its_turn && writers.waiting.load(Ordering::Relaxed) > 0
    }

    /// On a thread, since closing a client waits for its broker, which may be away. Its place is free only then.
    pub fn close(self) {
        let _ = std::thread::Builder::new().name("close".into()).spawn(move || drop(self));
    }
}
