//! A site as it stood after one journal entry: where an audit or a new owner can begin.

use std::cell::Cell;
use std::io::BufWriter;

use reslot_core::engine::{Bookmark, Stored};
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::ser::{Error as _, SerializeSeq};
use serde::{Deserialize, Serialize, Serializer};

use super::delta::{COMPRESSION, ProfileRow, PublishedEvent};
use super::rows::{write_profiles, write_published};
use super::state::{read_records, write_record};
use super::{Error, Store, parsed, unwritable};

/// The events up to entry ?2 of site ?1 that are still in force: those of open plans, and each area's last review.
pub(super) const IN_FORCE: &str = "
    WITH past AS (SELECT position, type, subject FROM published WHERE site = ?1 AND entry <= ?2)
    SELECT position FROM past WHERE type LIKE 'slotting.plan.%'
        AND subject NOT IN (SELECT subject FROM past WHERE type = 'slotting.plan.closed')
    UNION SELECT max(position) FROM past WHERE type = 'slotting.review.completed' GROUP BY subject";
pub(super) const SELECT_PUBLISHED: &str = "SELECT site, entry, type, subject, event FROM published";

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Snapshot<Records = Vec<[String; 3]>> {
    pub site: String,
    pub bookmark: Bookmark,
    /// Part, key and value, in that order.
    pub records: Records,
    pub profiles: Vec<ProfileRow>,
    pub in_force: Vec<PublishedEvent>,
}

/// A site's records, read only as they are written out. Together they would double the memory that it takes.
struct Unread<'a> {
    connection: &'a Connection,
    site: &'a str,
    /// serde would keep only an error's words, and its code decides the remedy.
    failure: &'a Cell<Option<rusqlite::Error>>,
}

impl Serialize for Unread<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fail = |error: rusqlite::Error| {
            self.failure.set(Some(error));
            S::Error::custom("the records cannot be read")
        };
        let mut list = serializer.serialize_seq(None)?;
        let write = |Stored { part, key, value, .. }: Stored| {
            list.serialize_element(&[part, key, value])
                .map_err(|error| unwritable(std::io::Error::other(error.to_string())))
        };
        read_records(self.connection, self.site, write).map_err(fail)?;
        list.end()
    }
}

/// Stores a snapshot of the site as it stands.
pub(super) fn add(transaction: &Connection, site: &str) -> rusqlite::Result<()> {
    let failure = &Cell::new(None);
    let snapshot = Snapshot::around(transaction, site, Unread { connection: transaction, site, failure })?;
    snapshot.keep(transaction, false).map_err(|error| failure.take().unwrap_or(error))
}

impl<Records: Serialize> Snapshot<Records> {
    fn around(connection: &Connection, site: &str, records: Records) -> rusqlite::Result<Self> {
        let bookmark = bookmark(connection, site)?;
        let profiles = connection
            .prepare("SELECT sku, days, picks, units FROM profile WHERE site = ? ORDER BY sku")?
            .query_map([site], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?]))?
            .collect::<Result<_, _>>()?;
        let in_force = connection
            .prepare(&format!("{SELECT_PUBLISHED} WHERE position IN ({IN_FORCE}) ORDER BY position"))?
            .query_map(params![site, bookmark.head.entries], published_event)?
            .collect::<Result<_, _>>()?;
        Ok(Self { site: site.into(), bookmark, records, profiles, in_force })
    }

    /// The journal of a store begins after its base, and with the first entry where it has none.
    fn keep(&self, transaction: &Connection, is_base: bool) -> rusqlite::Result<()> {
        let Bookmark { head, closed, .. } = &self.bookmark;
        let row = params![self.site, head.entries, closed.map(String::from), is_base, pack(self).map_err(unwritable)?];
        transaction.execute("INSERT INTO snapshot VALUES (?, ?, ?, ?, ?)", row).map(drop)
    }
}

impl Snapshot {
    /// The site as it stands. Whoever installs it writes new checksums, so damage must not get into it.
    pub(super) fn take(connection: &Connection, site: &str) -> rusqlite::Result<Self> {
        let mut records = Vec::new();
        read_records(connection, site, |Stored { part, key, value, .. }| {
            records.push([part, key, value].map(String::from));
            Ok(())
        })?;
        Self::around(connection, site, records)
    }

    /// The site unchecked, for an audit to say what differs. Call it within a transaction.
    pub(super) fn as_found(connection: &Connection, site: &str) -> rusqlite::Result<Self> {
        let mut query = connection.prepare("SELECT part, key, value FROM state WHERE site = ? ORDER BY part, key")?;
        let records = query.query_map([site], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?]))?;
        Self::around(connection, site, records.collect::<Result<_, _>>()?)
    }

    /// Makes it the beginning of a site of which the store holds nothing.
    pub(super) fn install(&self, transaction: &Connection) -> rusqlite::Result<()> {
        for [part, key, value] in &self.records {
            write_record(transaction, [&self.site, part, key], Some(value))?;
        }
        write_profiles(transaction, &self.site, &self.profiles)?;
        write_published(transaction, &self.in_force)?;
        self.keep(transaction, true)
    }
}

impl Store {
    pub fn begin_with(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        self.transact(|transaction| snapshot.install(transaction))
    }
}

pub(super) fn bookmark(connection: &Connection, site: &str) -> rusqlite::Result<Bookmark> {
    let mut query = connection.prepare_cached("SELECT value FROM state WHERE site = ? AND part = ?")?;
    Ok(query.query_row([site, Bookmark::PART], |row| parsed(row, 0)).optional()?.unwrap_or_default())
}

pub(super) fn published_event(row: &Row) -> rusqlite::Result<PublishedEvent> {
    Ok(PublishedEvent {
        site: row.get(0)?,
        entry: row.get(1)?,
        type_name: row.get(2)?,
        subject: row.get(3)?,
        event: row.get(4)?,
    })
}

/// JSON under zstd, with a checksum.
pub fn pack(value: &impl Serialize) -> std::io::Result<Vec<u8>> {
    let mut encoder = zstd::Encoder::new(Vec::new(), COMPRESSION)?;
    encoder.include_checksum(true)?;
    let mut json = BufWriter::with_capacity(1 << 17, encoder);
    serde_json::to_writer(&mut json, value)?;
    json.into_inner()?.finish()
}

pub fn unpack<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> std::io::Result<T> {
    Ok(serde_json::from_slice(&zstd::decode_all(bytes)?)?)
}
