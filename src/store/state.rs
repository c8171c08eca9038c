//! The sites' state, as records that each carry a checksum.

use reslot_core::engine::{Engine, Stored};
use rusqlite::{Connection, Row, params};

use super::{Error, Store, checksum, damaged};

const RECORDS: &str = "SELECT site, part, key, value, checksum FROM state";

impl Store {
    /// Gives a new engine the state that was last committed of its sites. Any other site stays in the store.
    pub fn restore(&self, engine: &mut Engine) -> Result<(), Error> {
        self.check_indexes()?;
        for site in &engine.site_ids() {
            read_records(&self.connection, site, |record| engine.restore(&record).map_err(damaged))
                .map_err(|error| self.error(error))?;
        }
        Ok(())
    }
}

/// Hands `take` all of a site's records in order of part and key, or fails.
pub(super) fn read_records(
    connection: &Connection,
    site: &str,
    mut take: impl FnMut(Stored) -> rusqlite::Result<()>,
) -> rusqlite::Result<()> {
    let mut query = connection.prepare(&format!("{RECORDS} WHERE site = ? ORDER BY part, key"))?;
    query.query_map([site], |row| take(verified(row)?))?.collect()
}

/// Holds the records of every site against their checksums.
pub(super) fn check_all(connection: &Connection) -> rusqlite::Result<()> {
    connection.prepare(RECORDS)?.query_map([], |row| verified(row).map(drop))?.collect()
}

fn verified<'a>(row: &'a Row) -> rusqlite::Result<Stored<'a>> {
    let text = |column: usize| -> rusqlite::Result<&str> { Ok(row.get_ref(column)?.as_str()?) };
    let (site, part, key, value) = (text(0)?, text(1)?, text(2)?, text(3)?);
    let name = || format!("record {} of site {site:?}", format!("{part}/{key}").escape_debug());
    checksum::verify(Some(row.get_ref(4)?.as_blob()?), checksum::of([site, part, key, value]), name)?;
    Ok(Stored { site, part, key, value })
}

/// `name` is the site, part and key. Without a value the record is removed.
pub(super) fn write_record(transaction: &Connection, name: [&str; 3], value: Option<&str>) -> rusqlite::Result<()> {
    const WRITE: &str = "INSERT INTO state VALUES (?, ?, ?, ?, ?)
        ON CONFLICT DO UPDATE SET value = excluded.value, checksum = excluded.checksum";
    const REMOVE: &str = "DELETE FROM state WHERE site = ? AND part = ? AND key = ?";
    let [site, part, key] = name;
    let Some(value) = value else { return transaction.prepare_cached(REMOVE)?.execute(name).map(drop) };
    let row = params![site, part, key, value, checksum::of([site, part, key, value])];
    transaction.prepare_cached(WRITE)?.execute(row).map(drop)
}
