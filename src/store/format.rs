//! The store's format, and the migrations that lead from each to the next.

use std::path::Path;

use rusqlite::Connection;

use super::Error;

/// The store's format is the number of these that it has had. A released one is never edited.
pub(super) const MIGRATIONS: &[&str] = &[include_str!("migrations/1.sql"), include_str!("migrations/2.sql")];

/// "RSLT", which tells our files from other programs'.
const APPLICATION_ID: i32 = 0x5253_4C54;

/// It is 0 for a new file.
pub(super) fn of(connection: &Connection, path: &Path, known: usize) -> Result<usize, Error> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                 FROM pragma_application_id, pragma_user_version";
    let found =
        connection.query_row(query, [], |row| Ok((row.get(0)?, row.get::<_, u32>(1)? as usize, row.get::<_, u32>(2)?)));
    match found.map_err(|error| Error::from_sqlite(path, error))? {
        (0, 0, 0) => Ok(0),
        (APPLICATION_ID, 0, _) => Err(Error::Corrupt { path: path.to_owned(), cause: "it states no format".into() }),
        (APPLICATION_ID, found, _) if found > known => Err(Error::TooNew { path: path.to_owned(), found, known }),
        (APPLICATION_ID, found, _) => Ok(found),
        _ => Err(Error::Foreign { path: path.to_owned() }),
    }
}

/// Applies all migrations after the first `format`, or none.
pub(super) fn migrate(connection: &mut Connection, format: usize, migrations: &[&str]) -> rusqlite::Result<()> {
    // Nothing reaches the file before the commit. A rollback would not put back the bytes of free pages.
    connection.pragma_update(None, "cache_spill", false)?;
    let transaction = connection.transaction()?;
    for migration in &migrations[format..] {
        transaction.execute_batch(migration)?;
    }
    // Writing even when nothing is new shows a read-only file now, and not at the first event.
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len() as u32)?;
    transaction.commit()?;
    connection.pragma_update(None, "cache_spill", true)
}
