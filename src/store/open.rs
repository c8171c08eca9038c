//! Opening a store to write. One that is refused is left as it was.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::Connection;
use rusqlite::config::DbConfig;

use super::files::{self, SQLITE_SUFFIXES};
use super::format::{self, MIGRATIONS};
use super::lock::Lock;
use super::{Error, Store, check};

pub(super) const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

impl Store {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::open_with(path, MIGRATIONS)
    }

    pub(super) fn open_with(path: &Path, migrations: &[&str]) -> Result<Self, Error> {
        let (mut lock, began) = (Lock::take(path)?, Instant::now());
        let connection = connect(path, migrations).map_err(|error| error.or_forbidden(&SQLITE_SUFFIXES))?;
        lock.cover_hard_links(path)?;
        let next_index_check = check::next_index_check(began).into();
        Ok(Self { connection, path: path.to_owned(), limits: Default::default(), next_index_check, _lock: lock })
    }
}

fn connect(path: &Path, migrations: &[&str]) -> Result<Connection, Error> {
    let sqlite = |error: rusqlite::Error| Error::from_sqlite(path, error);
    let mut connection = Connection::open(files::literal(path)).map_err(sqlite)?;
    // Closing would fold the log that a crash has left into the file, even if that is refused.
    let has_log = files::beside(path, "-wal").metadata().is_ok_and(|log| log.len() > 0);
    keep_log_at_close(&connection, has_log).map_err(sqlite)?;
    configure(&connection).map_err(sqlite)?;

    let format = format::of(&connection, path, migrations.len())?;
    check::present(&connection, &migrations[..format]).map_err(sqlite)?;
    format::migrate(&mut connection, format, migrations).map_err(|error| Error::from_migration(path, format, error))?;

    // A backup has no log, and giving it one changes its header, so this comes last.
    let mode = connection.pragma_update_and_check(None, "journal_mode", "WAL", |row| row.get::<_, String>(0));
    // Where SQLite cannot change the mode, it answers with the old one and no error.
    if mode.map_err(sqlite)? != "wal" {
        return Err(Error::NoLog { path: path.to_owned() });
    }
    keep_log_at_close(&connection, false).map_err(sqlite)?;
    Ok(connection)
}

fn keep_log_at_close(connection: &Connection, is_kept: bool) -> rusqlite::Result<()> {
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, is_kept).map(drop)
}

/// None of these is stored in the file.
fn configure(connection: &Connection) -> rusqlite::Result<()> {
    connection.busy_timeout(BUSY_TIMEOUT)?;
    // A plan is published once it is committed, so a power cut must not be able to take a commit back.
    connection.pragma_update(None, "synchronous", "FULL")?;
    // On macOS, a plain fsync leaves the data in the drive's cache.
    connection.pragma_update(None, "fullfsync", true)?;
    connection.pragma_update(None, "journal_size_limit", 64 << 20)?;
    connection.pragma_update(None, "cache_size", -8_000)
}
