//! The one transaction.

use rusqlite::{OptionalExtension, Transaction, params};
use serde::Serialize;

use super::outbox::{self, Destination, Letter};
use super::{Error, Position, Store};
use crate::demand::Profile;
use crate::engine::{Batch, SiteBatch};

const JOURNAL_COMPRESSION: i32 = 1;

impl Store {
    /// Commits a batch with the positions that it has reached, and queues its records for the broker.
    pub fn commit(&mut self, batch: &Batch, positions: &[Position]) -> Result<(), Error> {
        self.transact(|transaction| {
            write_batch(transaction, batch)?;
            write_outbox(transaction, batch)?;
            write_positions(transaction, positions)
        })
    }

    /// For a replay, which prints its output. A daemon started on this store will not publish it again.
    pub fn commit_offline(&mut self, batch: &Batch) -> Result<(), Error> {
        self.transact(|transaction| write_batch(transaction, batch))
    }

    pub(super) fn transact(&mut self, write: impl FnOnce(&Transaction) -> rusqlite::Result<()>) -> Result<(), Error> {
        let outcome = self
            .connection
            .transaction()
            .and_then(|transaction| write(&transaction).and_then(|()| transaction.commit()));
        outcome.map_err(|error| self.error(error))
    }
}

pub(super) fn json(value: &impl Serialize) -> rusqlite::Result<String> {
    serde_json::to_string(value).map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))
}

fn write_batch(transaction: &Transaction, batch: &Batch) -> rusqlite::Result<()> {
    for site in &batch.sites {
        write_state(transaction, site)?;
        if site.entries > 0 {
            write_journal(transaction, site)?;
        }
        if let Some(profiles) = &site.profiles {
            write_profiles(transaction, &site.site, profiles)?;
        }
    }
    let mut insert =
        transaction.prepare_cached("INSERT INTO published (site, type, subject, event) VALUES (?, ?, ?, ?)")?;
    for event in &batch.published {
        insert.execute(params![event.site, event.payload.type_name(), event.payload.subject(), json(event)?])?;
    }
    Ok(())
}

fn write_state(transaction: &Transaction, site: &SiteBatch) -> rusqlite::Result<()> {
    let mut put = transaction
        .prepare_cached("INSERT INTO state VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value")?;
    let mut delete = transaction.prepare_cached("DELETE FROM state WHERE site = ? AND part = ? AND key = ?")?;
    for change in &site.changes {
        match &change.value {
            Some(value) => put.execute(params![site.site, change.part, change.key, value])?,
            None => delete.execute(params![site.site, change.part, change.key])?,
        };
    }
    Ok(())
}

/// The number of a site's next journal entry, and the hash of all before it.
fn journal_head(transaction: &Transaction, site: &str) -> rusqlite::Result<(i64, [u8; 32])> {
    let query = "SELECT first_entry + entries, hash FROM journal WHERE site = ? ORDER BY first_entry DESC LIMIT 1";
    let head = transaction.prepare_cached(query)?.query_row([site], |row| Ok((row.get(0)?, row.get(1)?)));
    Ok(head.optional()?.unwrap_or_default())
}

fn write_journal(transaction: &Transaction, site: &SiteBatch) -> rusqlite::Result<()> {
    let (first_entry, previous) = journal_head(transaction, &site.site)?;
    let hash = blake3::Hasher::new().update(&previous).update(&site.journal).finalize();
    let body = zstd::bulk::compress(&site.journal, JOURNAL_COMPRESSION)
        .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?;
    let mut insert = transaction.prepare_cached("INSERT INTO journal VALUES (?, ?, ?, ?, ?)")?;
    insert.execute(params![site.site, first_entry, site.entries as i64, hash.as_bytes(), body]).map(drop)
}

fn write_profiles(transaction: &Transaction, site: &str, profiles: &[Profile]) -> rusqlite::Result<()> {
    transaction.execute("DELETE FROM profile WHERE site = ?", [site])?;
    let mut insert = transaction.prepare_cached("INSERT INTO profile VALUES (?, ?, ?, ?, ?)")?;
    for profile in profiles {
        insert.execute(params![
            site,
            profile.sku,
            json(&profile.days)?,
            json(&profile.picks)?,
            json(&profile.units)?
        ])?;
    }
    Ok(())
}

fn write_outbox(transaction: &Transaction, batch: &Batch) -> rusqlite::Result<()> {
    for event in &batch.published {
        let site = event.site.as_deref().unwrap_or_default();
        let (entries, hash) = journal_head(transaction, site)?;
        let head = format!("{entries}:{}", blake3::Hash::from_bytes(hash).to_hex());
        outbox::insert(
            transaction,
            Destination::Output,
            &Letter::event(site, json(event)?).with_header("reslot_journal_head", head),
        )?;
    }
    for letter in batch.dead_letters.iter().flat_map(Letter::dead) {
        outbox::insert(transaction, Destination::DeadLetter, &letter)?;
    }
    Ok(())
}

fn write_positions(transaction: &Transaction, positions: &[Position]) -> rusqlite::Result<()> {
    let mut put = transaction.prepare_cached("INSERT OR REPLACE INTO position VALUES (?, ?, ?, ?, ?)")?;
    for Position { topic, partition, next_offset, last } in positions {
        put.execute(params![topic, partition, next_offset, last.map(|last| last.0), last.map(|last| last.1)])?;
    }
    Ok(())
}
