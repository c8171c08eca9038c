//! One partition's transactional client, from its fencing to its closing.

use std::time::{Duration, Instant};

use anyhow::ensure;
use tokio::sync::OwnedSemaphorePermit;

use super::membership::Membership;
use super::writers::{TURN, Writers};
use crate::daemon::health::Health;
use crate::kafka::{Ownership, Setback, Share, Transactions};

const IDLE_BEFORE_CLOSING: Duration = Duration::from_secs(5);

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
        let ownership = membership.settled_ownership(share.partition).await;
        ensure!(ownership == Ownership::Assigned, Setback("the partition is no longer this member's".into()));
        let transactions = Transactions::fence(&shared.kafka, group, share)?;
        Ok(Self { transactions, opened: Instant::now(), last_commit: None, _place: place })
    }

    pub fn note_commit(&mut self, writers: &Writers) {
        self.last_commit = Some(Instant::now());
        writers.note_commit();
    }

    pub fn is_due_to_close(&self, writers: &Writers) -> bool {
        let has_had_its_turn = self.last_commit.is_some() || self.opened.elapsed() >= TURN;
        self.last_commit.unwrap_or(self.opened).elapsed() >= IDLE_BEFORE_CLOSING
            || has_had_its_turn && writers.is_awaited()
    }

    /// On a thread, since closing a client waits for its broker, which may be away. Its place is free only then.
    pub fn close(self) {
        let _ = std::thread::Builder::new().name("close".into()).spawn(move || drop(self));
    }
}
