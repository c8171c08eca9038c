//! The transactional clients. Each costs threads and files, so only partitions at work have one, and only so many.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use tokio::sync::{AcquireError, OwnedSemaphorePermit, Semaphore};

use crate::daemon::health::Health;
use crate::open_files;

const MOST_AT_ONCE: u64 = 32;
/// While others wait, a partition keeps its client until it has committed, or for so long.
pub const TURN: Duration = Duration::from_secs(1);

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

    pub fn note_commit(&self) {
        self.commits.fetch_add(1, Ordering::Relaxed);
    }

    pub fn is_awaited(&self) -> bool {
        self.waiting.load(Ordering::Relaxed) > 0
    }

    /// Waiting is no stall for as long as those ahead go on committing.
    pub async fn wait_for_place(&self, health: &Health) -> Result<OwnedSemaphorePermit, AcquireError> {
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
