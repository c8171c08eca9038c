//! Reading the journal and the snapshots, also while a daemon adds to them.
//!
//! Each call is one short transaction, so an audit of any length never holds the write-ahead log.

use reslot_core::config::SiteSpec;
use reslot_core::day::Day;
use reslot_core::engine::{Bookmark, ChainHead};
use reslot_core::event::{Bytes, Published};
use rusqlite::{Connection, OptionalExtension, params};

use super::delta::{JournalBatch, PublishedEvent};
use super::snapshot::{self, SELECT_PUBLISHED, Snapshot, unpack};
use super::{Error, History, parsed, unreadable};

/// What the store held of a site at one moment.
#[derive(Debug)]
pub struct SiteOutline {
    pub site: String,
    pub end: Bookmark,
    /// The entry after which the journal begins: 0, or that of a snapshot.
    pub base: i64,
    /// Entry and last closed day, in order.
    pub snapshots: Vec<(i64, Option<Day>)>,
    /// The entry and position of each published event, in order of position.
    pub published_events: Vec<(i64, i64)>,
}

impl SiteOutline {
    /// The latest entry to start after, for a re-run that must include the close of `day`.
    pub fn start_for(&self, day: Day) -> i64 {
        let earlier = self.snapshots.iter().filter(|(_, closed)| *closed < Some(day));
        earlier.map(|&(entry, _)| entry).fold(self.base, i64::max)
    }

    pub(super) fn read(connection: &Connection, site: &str) -> rusqlite::Result<Self> {
        let base = "SELECT coalesce(max(entry), 0) FROM snapshot WHERE site = ? AND is_base";
        Ok(Self {
            site: site.into(),
            end: snapshot::bookmark(connection, site)?,
            base: connection.query_row(base, [site], |row| row.get(0))?,
            snapshots: connection
                .prepare("SELECT entry, json_quote(closed_day) FROM snapshot WHERE site = ? ORDER BY entry")?
                .query_map([site], |row| Ok((row.get(0)?, parsed(row, 1)?)))?
                .collect::<Result<_, _>>()?,
            published_events: connection
                .prepare("SELECT entry, position FROM published WHERE site = ? ORDER BY position")?
                .query_map([site], |row| Ok((row.get(0)?, row.get(1)?)))?
                .collect::<Result<_, _>>()?,
        })
    }
}

impl History {
    /// Every site of which anything is stored, whether or not it is still configured.
    pub fn journalled_sites(&self) -> Result<Vec<String>, Error> {
        self.at_one_moment(sites)
    }

    pub fn outline(&self, site: &str) -> Result<SiteOutline, Error> {
        self.at_one_moment(|connection| SiteOutline::read(connection, site))
    }

    /// The outline, the state at its end, and the last entry that the journal's own table holds.
    pub fn present(&self, site: &str) -> Result<(SiteOutline, Snapshot, Option<i64>), Error> {
        self.at_one_moment(|connection| {
            let query = "SELECT max(last_entry) FROM journal WHERE site = ?";
            let last_entry = connection.query_row(query, [site], |row| row.get(0))?;
            Ok((SiteOutline::read(connection, site)?, Snapshot::as_found(connection, site)?, last_entry))
        })
    }

    /// The site after so many entries: a stored snapshot or, after none, an empty one.
    pub fn snapshot(&self, site: &str, entry: i64) -> Result<Option<Snapshot>, Error> {
        if entry == 0 {
            return Ok(Some(Snapshot { site: site.into(), ..Snapshot::default() }));
        }
        self.at_one_moment(|connection| {
            let query = "SELECT body FROM snapshot WHERE site = ? AND entry = ?";
            let body: Option<Vec<u8>> =
                connection.query_row(query, params![site, entry], |row| row.get(0)).optional()?;
            body.map(|body| unpack(&body).map_err(unreadable)).transpose()
        })
    }

    /// The first batch that begins after `entry`.
    pub fn batch_after(&self, site: &str, entry: i64) -> Result<Option<JournalBatch>, Error> {
        self.at_one_moment(|connection| batch_after(connection, site, entry))
    }

    pub fn published_event(&self, position: i64) -> Result<Option<PublishedEvent>, Error> {
        self.at_one_moment(|connection| {
            let mut query = connection.prepare_cached(&format!("{SELECT_PUBLISHED} WHERE position = ?"))?;
            query.query_row([position], snapshot::published_event).optional()
        })
    }

    /// A site's reviews in order, each after the entry that led to it.
    pub fn journalled_reviews(&self, site: &str) -> Result<Vec<(i64, Published)>, Error> {
        self.at_one_moment(|connection| {
            let query = "SELECT entry, event FROM published
                         WHERE site = ? AND type = 'slotting.review.completed' ORDER BY position";
            connection.prepare(query)?.query_map([site], |row| Ok((row.get(0)?, parsed(row, 1)?)))?.collect()
        })
    }

    /// The settings and locations that the site has now.
    pub fn journalled_spec(&self, site: &str) -> Result<SiteSpec, Error> {
        let query = "SELECT value FROM state WHERE site = ? AND part = 'config'";
        self.at_one_moment(|connection| connection.query_row(query, [site], |row| parsed(row, 0)))
    }

    fn at_one_moment<T>(&self, read: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T, Error> {
        let outcome = self.connection.unchecked_transaction().and_then(|transaction| read(&transaction));
        outcome.map_err(|error| Error::from_sqlite(&self.path, error))
    }
}

pub(super) fn sites(connection: &Connection) -> rusqlite::Result<Vec<String>> {
    let query = "SELECT site FROM state UNION SELECT site FROM journal UNION SELECT site FROM published";
    connection.prepare(query)?.query_map([], |row| row.get(0))?.collect()
}

pub(super) fn batch_after(connection: &Connection, site: &str, entry: i64) -> rusqlite::Result<Option<JournalBatch>> {
    let mut query = connection.prepare_cached(
        "SELECT first_entry, last_entry, hash, marks, body FROM journal
         WHERE site = ? AND first_entry > ? ORDER BY first_entry LIMIT 1",
    )?;
    let batch = query.query_row(params![site, entry], |row| {
        let head = ChainHead { entries: row.get(1)?, hash: row.get(2)? };
        Ok(JournalBatch { first_entry: row.get(0)?, head, marks: Bytes(row.get(3)?), body: Bytes(row.get(4)?) })
    });
    batch.optional()
}
