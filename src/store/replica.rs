//! In a group, the journal topic has the last word, and the store is a copy of what it holds.

use std::collections::BTreeMap;

use jiff::Timestamp;
use reslot_core::engine::{Bookmark, ChainHead};
use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::commit::write_delta;
use super::reading::{self, Reading};
use super::{Delta, Error, Snapshot, Store, parsed};

/// Where each site's journal stands.
pub type Heads = BTreeMap<String, ChainHead>;

/// Where one partition stands.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tip {
    /// How many partitions there are, which decides where each site belongs.
    pub partitions: i32,
    pub heads: Heads,
    pub reading: Reading,
    /// When the last snapshot was sent, and how many bytes may still follow it before the next.
    pub snapshot_time: Timestamp,
    pub bytes_to_snapshot: usize,
}

impl Tip {
    /// Topics' ids do not count, since a member of the first release drops them from what it copies.
    pub fn is_same_place(&self, other: &Self) -> bool {
        let without_ids = |reading: &Reading| {
            let mut reading = reading.clone();
            reading.positions.iter_mut().for_each(|position| position.topic_id = None);
            reading
        };
        (self.partitions, &self.heads) == (other.partitions, &other.heads)
            && without_ids(&self.reading) == without_ids(&other.reading)
    }
}

/// One commit of one partition's owner, as the journal topic holds it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Transcript {
    /// Once it is applied.
    pub tip: Tip,
    pub content: Content,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Snapshots(Vec<Snapshot>),
    Delta(Delta),
}

impl Store {
    /// The offset in the journal topic of the last transcript that was copied from `partition`.
    pub fn copied_to(&self, partition: i32) -> Result<Option<i64>, Error> {
        let query = "SELECT last_offset FROM replica WHERE partition = ?";
        self.connection.query_row(query, [partition], |row| row.get(0)).optional().map_err(|error| self.error(error))
    }

    /// Where the store has one of so many `partitions`, to which the sites belong that `is_wanted`.
    pub fn tip(&self, partition: i32, partitions: i32, is_wanted: impl Fn(&str) -> bool) -> Result<Tip, Error> {
        let read = || -> rusqlite::Result<Heads> {
            let mut statement = self.connection.prepare("SELECT site, value FROM state WHERE part = ?")?;
            statement.query_map([Bookmark::PART], |row| Ok((row.get(0)?, parsed::<Bookmark>(row, 1)?.head)))?.collect()
        };
        let mut heads = read().map_err(|error| self.error(error))?;
        heads.retain(|site, _| is_wanted(site));
        let reading = self.reading(Some(partition))?;
        Ok(Tip { partitions, heads, reading, snapshot_time: Timestamp::UNIX_EPOCH, bytes_to_snapshot: 0 })
    }

    pub fn snapshots(&self, heads: &Heads) -> Result<Vec<Snapshot>, Error> {
        self.check_indexes()?;
        let snapshots = heads.keys().map(|site| Snapshot::take(&self.connection, site));
        snapshots.collect::<Result<_, _>>().map_err(|error| self.error(error))
    }

    /// Adds the transcripts that follow those copied so far, each with its offset.
    pub fn copy(&mut self, partition: i32, transcripts: &[(i64, Transcript)]) -> Result<(), Error> {
        let retention_days = self.limits.retention_days;
        let closes_a_day = |(_, transcript): &(i64, Transcript)| matches!(&transcript.content, Content::Delta(delta) if delta.has_profiles());
        self.check_before_closes(transcripts.iter().any(closes_a_day))?;
        self.transact(|transaction| {
            for (offset, transcript) in transcripts {
                if let Content::Delta(delta) = &transcript.content {
                    write_delta(transaction, delta, retention_days)?;
                }
                note_copied(transaction, partition, *offset, transcript)?;
            }
            Ok(())
        })
    }

    /// Forgets the partition's `old` sites, and begins anew with a transcript of snapshots.
    pub fn replace(&mut self, partition: i32, old: &Heads, offset: i64, transcript: &Transcript) -> Result<(), Error> {
        self.transact(|transaction| {
            for site in old.keys() {
                for table in ["state", "journal", "snapshot", "published", "profile"] {
                    transaction.execute(&format!("DELETE FROM {table} WHERE site = ?"), [site])?;
                }
            }
            transaction.execute("DELETE FROM position WHERE partition = ?", [partition])?;
            if let Content::Snapshots(snapshots) = &transcript.content {
                snapshots.iter().try_for_each(|snapshot| snapshot.install(transaction))?;
            }
            note_copied(transaction, partition, offset, transcript)
        })
    }
}

fn note_copied(transaction: &Connection, partition: i32, offset: i64, transcript: &Transcript) -> rusqlite::Result<()> {
    reading::write(transaction, &transcript.tip.reading)?;
    transaction
        .prepare_cached("INSERT OR REPLACE INTO replica VALUES (?, ?)")?
        .execute(params![partition, offset])
        .map(drop)
}
