//! Opening a store: the lock, the format check and the migrations.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::Connection;

use super::{Error, Store};

/// The store's format is the number of these that it has had. A released one is never edited.
const MIGRATIONS: &[&str] = &[include_str!("migrations/1.sql"), include_str!("migrations/2.sql")];

/// "RSLT", which tells our files from other programs'.
const APPLICATION_ID: i32 = 0x5253_4C54;

pub(super) const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

impl Store {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::open_with(path, MIGRATIONS)
    }

    pub(super) fn open_with(path: &Path, migrations: &[&str]) -> Result<Self, Error> {
        let lock = lock(path)?;
        let sqlite = |error: rusqlite::Error| Error::from_sqlite(path, error);
        let mut connection = Connection::open(literal(path)).map_err(sqlite)?;
        // Before anything is written, so that a file which is refused is left as it was.
        let format = format_of(&connection, path, migrations.len())?;
        // Where SQLite cannot change the mode, it answers with the old one and no error.
        if configure(&connection).map_err(sqlite)? != "wal" {
            return Err(Error::NoLog { path: path.to_owned() });
        }
        migrate(&mut connection, format, migrations).map_err(sqlite)?;
        Ok(Self { connection, path: path.to_owned(), limits: Default::default(), _lock: lock })
    }
}

/// SQLite takes the bare name ":memory:" for no file at all, and one that begins with "file:" for a URI.
pub(super) fn literal(path: &Path) -> PathBuf {
    Path::new(".").join(path)
}

/// A file of its own, because closing any descriptor of the database would drop SQLite's locks.
fn lock(path: &Path) -> Result<File, Error> {
    let mut name = path.canonicalize().unwrap_or_else(|_| path.to_owned()).into_os_string();
    name.push(".lock");
    let unusable = |error: std::io::Error| Error::Unusable { path: path.to_owned(), cause: error.to_string() };
    let file = File::options().create(true).append(true).open(PathBuf::from(name)).map_err(unusable)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::InUse { path: path.to_owned() }),
        Err(TryLockError::Error(error)) => Err(unusable(error)),
    }
}

pub(super) fn check_format(connection: &Connection, path: &Path) -> Result<(), Error> {
    format_of(connection, path, MIGRATIONS.len()).map(drop)
}

fn format_of(connection: &Connection, path: &Path, known: usize) -> Result<usize, Error> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                 FROM pragma_application_id, pragma_user_version";
    let found =
        connection.query_row(query, [], |row| Ok((row.get(0)?, row.get::<_, u32>(1)? as usize, row.get::<_, u32>(2)?)));
    match found.map_err(|error| Error::from_sqlite(path, error))? {
        (0, 0, 0) => Ok(0),
        (APPLICATION_ID, found, _) if found > known => Err(Error::TooNew { path: path.to_owned(), found, known }),
        (APPLICATION_ID, found, _) => Ok(found),
        _ => Err(Error::Foreign { path: path.to_owned() }),
    }
}

/// Returns the journal mode that SQLite has taken.
fn configure(connection: &Connection) -> rusqlite::Result<String> {
    connection.busy_timeout(BUSY_TIMEOUT)?;
    // A plan is published once it is committed, so a power cut must not be able to take a commit back.
    connection.pragma_update(None, "synchronous", "FULL")?;
    // On macOS, a plain fsync leaves the data in the drive's cache.
    connection.pragma_update(None, "fullfsync", true)?;
    connection.pragma_update(None, "journal_size_limit", 64 << 20)?;
    connection.pragma_update(None, "cache_size", -8_000)?;
    connection.pragma_update_and_check(None, "journal_mode", "WAL", |row| row.get(0))
}

fn migrate(connection: &mut Connection, format: usize, migrations: &[&str]) -> rusqlite::Result<()> {
    let transaction = connection.transaction()?;
    for migration in &migrations[format..] {
        transaction.execute_batch(migration)?;
    }
    // Writing even when nothing is new shows a read-only file now, and not at the first event.
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len() as u32)?;
    transaction.commit()
}
