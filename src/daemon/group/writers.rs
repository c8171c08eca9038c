//! The transactional clients. Each costs threads and files, so only partitions at work have one, and only so many.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::ensure;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Membership;
use crate::kafka::{Setback, Share, Standing, Transactions};
use crate::open_files;

const MOST_AT_ONCE: u64 = 32;
const IDLE_BEFORE_CLOSING: Duration = Duration::from_secs(5);
/// A busy partition keeps its client for so long while others wait for one.
const TURN: Duration = Duration::from_secs(1);

pub struct Writers {
    places: Arc<Semaphore>,
    waiting: AtomicUsize,
}

impl Writers {
    /// They get half of the files that the process may open.
    pub fn new(brokers: usize) -> Self {
        // A pipe and a socket for each broker, and for the bootstrap server, the coordinator and the client itself.
        let files_each = 3 * (brokers as u64 + 3);
        let most = (open_files::limit() / 2 / files_each).clamp(1, MOST_AT_ONCE);
        Self { places: Arc::new(Semaphore::new(most as usize)), waiting: AtomicUsize::new(0) }
    }
}

pub struct Writer {
    pub transactions: Transactions,
    opened: Instant,
    pub last_used: Instant,
    _place: OwnedSemaphorePermit,
}

impl Writer {
    /// Waits for a place, and then fences the partition's last writer.
    pub(super) async fn open(membership: &Membership, share: Share) -> anyhow::Result<Self> {
        let Membership { shared, group, writers, .. } = membership;
        writers.waiting.fetch_add(1, Ordering::Relaxed);
        let place = writers.places.clone().acquire_owned().await?;
        writers.waiting.fetch_sub(1, Ordering::Relaxed);
        // Whoever has been given the partition meanwhile must not be fenced.
        let standing = membership.settled_standing(share.partition).await;
        ensure!(standing == Standing::Assigned, Setback("the partition is no longer this member's".into()));
        let transactions = Transactions::fence(&shared.kafka, group, share)?;
        Ok(Self { transactions, opened: Instant::now(), last_used: Instant::now(), _place: place })
    }

    pub fn is_due_to_close(&self, writers: &Writers) -> bool {
        let is_wanted = writers.waiting.load(Ordering::Relaxed) > 0;
        self.last_used.elapsed() >= IDLE_BEFORE_CLOSING || is_wanted && self.opened.elapsed() >= TURN
    }

    /// On a thread, since closing a client waits for its broker, which may be away. Its place is free only then.
    pub fn close(self) {
        let _ = std::thread::Builder::new().name("close".into()).spawn(move || drop(self));
    }
}
