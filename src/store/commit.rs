//! The one transaction.

use reslot_core::engine::Batch;
use rusqlite::{Connection, TransactionBehavior, params};

use super::delta::{Delta, JournalBatch, SiteDelta};
use super::reading::{self, Reading};
use super::rows::{write_profiles, write_published};
use super::state::write_record;
use super::{Error, Store, outbox, retention, unwritable};

impl Store {
    /// Commits a batch with the positions that it has reached, and queues its records for the broker.
    pub fn commit(&mut self, batch: &Batch, reading: &Reading) -> Result<(), Error> {
        let retention_days = self.limits.retention_days;
        self.check_before_closes(batch.closes > 0)?;
        self.transact(|transaction| {
            write_delta(transaction, &Delta::of(batch).map_err(unwritable)?, retention_days)?;
            for (destination, message) in outbox::messages(batch).map_err(unwritable)? {
                outbox::insert(transaction, destination, &message)?;
            }
            reading::write(transaction, reading)
        })
    }

    /// For a replay, which prints its output. A daemon started on this store will not publish it again.
    pub fn commit_offline(&mut self, batch: &Batch) -> Result<(), Error> {
        let retention_days = self.limits.retention_days;
        self.check_before_closes(batch.closes > 0)?;
        self.transact(|transaction| write_delta(transaction, &Delta::of(batch).map_err(unwritable)?, retention_days))
    }

    /// A day's close may bring a snapshot, and retention then deletes the events that an index has missed.
    pub(super) fn check_before_closes(&self, closes_a_day: bool) -> Result<(), Error> {
        if closes_a_day { self.check_indexes() } else { Ok(()) }
    }

    pub(super) fn transact(&mut self, write: impl FnOnce(&Connection) -> rusqlite::Result<()>) -> Result<(), Error> {
        let outcome = (self.connection.transaction_with_behavior(TransactionBehavior::Immediate))
            .and_then(|transaction| write(&transaction).and_then(|()| transaction.commit()));
        outcome.map_err(|error| self.error(error))
    }
}

pub(super) fn write_delta(
    transaction: &Connection,
    delta: &Delta,
    retention_days: Option<i32>,
) -> rusqlite::Result<()> {
    write_published(transaction, &delta.published)?;
    for SiteDelta { site, journal, records, profiles } in &delta.sites {
        for (part, key, value) in records {
            write_record(transaction, [site, part, key], value.as_deref())?;
        }
        if let Some(batch) = journal {
            write_journal(transaction, site, batch)?;
        }
        // Every day's close brings profiles, and nothing else can make a snapshot due.
        if let Some(profiles) = profiles {
            write_profiles(transaction, site, profiles)?;
            retention::keep_up(transaction, site, retention_days)?;
        }
    }
    Ok(())
}

fn write_journal(transaction: &Connection, site: &str, batch: &JournalBatch) -> rusqlite::Result<()> {
    let JournalBatch { first_entry, head, marks, body } = batch;
    let mut insert = transaction.prepare_cached("INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?)")?;
    insert.execute(params![site, first_entry, head.entries, head.hash, marks.0, body.0]).map(drop)
}
