//! The state of the process.

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::watch;

use super::log;
use crate::config::{Kafka, Loaded};
use crate::kafka::Reader;
use crate::store::Store;
use crate::throttle::Throttle;
use crate::web::{Metrics, Readiness};

/// What all pipelines of a process have in common. Alone there is one, and in a group one for each partition.
pub struct Shared {
    pub config: Loaded,
    pub kafka: Kafka,
    pub store: Mutex<Store>,
    /// Closing a client waits for its broker, which may be away. It is needed until the process ends anyway.
    pub reader: ManuallyDrop<Arc<Reader>>,
    pub metrics: Arc<Metrics>,
    pub accept_gap: bool,
    pub stopping: Arc<AtomicBool>,
    pub readiness: watch::Sender<Readiness>,
    pub dead_letter_log: Throttle,
}

impl Shared {
    pub fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping.load(Ordering::Relaxed)
    }

    pub fn report(&self, now: Readiness) {
        let now = now.map_err(|cause| self.kafka.redact(&cause));
        self.readiness.send_if_modified(|known| log::readiness(known, now));
    }

    pub fn report_stopping(&self) {
        self.readiness.send_replace(Err("stopping".into())).ok();
    }
}
