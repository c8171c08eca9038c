//! The publisher of a member: one Kafka transaction for transcript, output and offsets, and then the store.
//!
//! In this order the store can be behind the journal topic, and never ahead of it.

use std::sync::Arc;
use std::time::Duration;

use anyhow::ensure;
use jiff::{SignedDuration, Timestamp};
use reslot_core::engine::Batch;

use super::membership::Membership;
use super::writer::Writer;
use crate::daemon::health::Health;
use crate::daemon::pipeline::Publisher;
use crate::kafka::{JournalTopic, Setback, Share};
use crate::store::{Content, Delta, Destination, OutgoingMessage, Reading, Tip, Transcript, messages};

/// So that a topic which keeps a week always holds one.
const SNAPSHOT_INTERVAL: SignedDuration = SignedDuration::from_hours(24);
const LEAST_BYTES_BETWEEN_SNAPSHOTS: usize = 1 << 20;
/// About what zstd makes of the state's JSON.
const PACKING_RATIO: usize = 4;

pub struct TransactionalPublisher {
    membership: Arc<Membership>,
    share: Share,
    health: Arc<Health>,
    /// `None` while there is nothing to commit.
    writer: Option<Writer>,
    tip: Tip,
    /// The offset after the last record of the journal topic that this member knows of.
    journal_end: i64,
}

impl TransactionalPublisher {
    pub(super) fn new(
        membership: Arc<Membership>,
        share: Share,
        health: Arc<Health>,
        writer: Writer,
        tip: Tip,
        journal_end: i64,
    ) -> Self {
        Self { membership, share, health, writer: Some(writer), tip, journal_end }
    }

    /// The next is due when as much has followed it as it holds, which bounds both a handover and the topic's growth.
    pub(super) async fn send_snapshot(&mut self) -> anyhow::Result<()> {
        let snapshots = self.membership.shared.store().snapshots(&self.tip.heads)?;
        let records = snapshots.iter().flat_map(|snapshot| snapshot.records.as_flattened());
        let bytes = records.map(String::len).sum::<usize>() / PACKING_RATIO;
        self.tip.snapshot_time = Timestamp::now();
        self.tip.bytes_to_snapshot = bytes.max(LEAST_BYTES_BETWEEN_SNAPSHOTS);
        self.send(Content::Snapshots(snapshots), &[]).await.map(drop)
    }

    /// Returns the size of the transcript.
    async fn send(&mut self, content: Content, messages: &[(Destination, OutgoingMessage)]) -> anyhow::Result<usize> {
        let membership = self.membership.clone();
        let transcript = Transcript { tip: self.tip.clone(), content };
        let pieces = JournalTopic::pieces(&transcript, membership.shared.reader.message_limit().unwrap_or_default())?;
        let writer = self.writer().await?;
        let positions = &transcript.tip.reading.positions;
        let offsets = writer.transactions.commit(&pieces, messages, positions, &membership.member).await?;
        writer.note_commit(&membership.writers);
        membership.shared.store().copy(self.share.partition, &[(offsets.start, transcript)])?;
        // The topic was recreated, and a successor would find nothing to begin with.
        if offsets.start < std::mem::replace(&mut self.journal_end, offsets.end) {
            self.tip.bytes_to_snapshot = 0;
        }
        Ok(pieces.iter().map(|piece| piece.value.len()).sum())
    }

    /// A member without a client could not be fenced. So once it has a new one, it makes sure that nobody else has written.
    async fn writer(&mut self) -> anyhow::Result<&mut Writer> {
        let (writer, is_new) = match self.writer.take() {
            Some(writer) => (writer, false),
            None => (Writer::open(&self.membership, self.share, &self.health).await?, true),
        };
        let writer = self.writer.insert(writer);
        if is_new {
            let Membership { shared, group, .. } = &*self.membership;
            let topic = JournalTopic::of_owner(&shared.reader, group, self.share.partition)?;
            ensure!(topic.ends_at(self.journal_end)?, Setback(format!("{} has changed under its owner", topic.name())));
        }
        Ok(writer)
    }
}

impl Publisher for TransactionalPublisher {
    /// Each commit repeats the day's totals so far, and costs the brokers a transaction.
    const TRICKLE_INTERVAL: Duration = Duration::from_secs(1);

    async fn commit(&mut self, batch: &Batch, reading: &Reading) -> anyhow::Result<()> {
        let delta = Delta::of(batch)?;
        self.tip.heads.extend(delta.heads());
        self.tip.reading.clone_from(reading);
        let bytes = self.send(Content::Delta(delta), &messages(batch)?).await?;
        self.tip.bytes_to_snapshot = self.tip.bytes_to_snapshot.saturating_sub(bytes);
        Ok(())
    }

    async fn work(&mut self) -> anyhow::Result<bool> {
        let is_old = Timestamp::now().duration_since(self.tip.snapshot_time) >= SNAPSHOT_INTERVAL;
        if (is_old || self.tip.bytes_to_snapshot == 0) && !self.membership.shared.is_stopping() {
            self.send_snapshot().await?;
        }
        self.writer
            .take_if(|writer| writer.is_due_to_close(&self.membership.writers))
            .into_iter()
            .for_each(Writer::close);
        Ok(false)
    }
}

impl Drop for TransactionalPublisher {
    fn drop(&mut self) {
        self.writer.take().into_iter().for_each(Writer::close);
    }
}
