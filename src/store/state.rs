//! The sites' state, as records that each carry a checksum.

use rusqlite::{Connection, params};

use super::{Error, Store};
use crate::engine::{Engine, Stored};

impl Store {
    /// Gives a new engine the state that was last committed of its sites. Any other site stays in the store.
    pub fn restore(&self, engine: &mut Engine) -> Result<(), Error> {
        let mut read = || -> rusqlite::Result<Option<String>> {
            let query = "SELECT part, key, value, checksum FROM state WHERE site = ? ORDER BY part, key";
            let mut statement = self.connection.prepare(query)?;
            for site in &engine.site_ids() {
                let mut rows = statement.query([site])?;
                while let Some(row) = rows.next()? {
                    let text = |column: usize| -> rusqlite::Result<&str> { Ok(row.get_ref(column)?.as_str()?) };
                    let (part, key, value) = (text(0)?, text(1)?, text(2)?);
                    if row.get_ref(3)?.as_blob()? != checksum([site, part, key, value]) {
                        return Ok(Some(format!("record {part}/{key} of site {site:?} fails its checksum")));
                    }
                    if let Err(cause) = engine.restore(&Stored { site, part, key, value }) {
                        return Ok(Some(cause));
                    }
                }
            }
            Ok(None)
        };
        match read().map_err(|error| self.error(error))? {
            Some(cause) => Err(Error::Corrupt { path: self.path.clone(), cause }),
            None => Ok(()),
        }
    }
}

/// `name` is the site, part and key. Without a value the record is removed.
pub(super) fn write_record(transaction: &Connection, name: [&str; 3], value: Option<&str>) -> rusqlite::Result<()> {
    const WRITE: &str = "INSERT INTO state VALUES (?, ?, ?, ?, ?)
        ON CONFLICT DO UPDATE SET value = excluded.value, checksum = excluded.checksum";
    const REMOVE: &str = "DELETE FROM state WHERE site = ? AND part = ? AND key = ?";
    let [site, part, key] = name;
    let Some(value) = value else { return transaction.prepare_cached(REMOVE)?.execute(name).map(drop) };
    let row = params![site, part, key, value, checksum([site, part, key, value])];
    transaction.prepare_cached(WRITE)?.execute(row).map(drop)
}

fn checksum(columns: [&str; 4]) -> [u8; 8] {
    let mut hasher = blake3::Hasher::new();
    for column in columns {
        hasher.update(column.as_bytes()).update(&[0]);
    }
    let hash = hasher.finalize();
    std::array::from_fn(|at| hash.as_bytes()[at])
}
