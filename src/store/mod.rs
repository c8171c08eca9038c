//! SQLite: state, profiles, journal, positions and outbox, which change together or not at all.

mod archive;
mod backup;
mod chain;
mod check;
mod checksum;
mod commit;
mod delta;
mod error;
mod files;
mod format;
mod history;
mod lock;
mod open;
mod outbox;
mod plan_events;
mod reading;
mod replica;
mod retention;
mod rows;
mod snapshot;
mod state;
#[cfg(test)]
mod tests;
pub mod view;
mod wal;

use std::cell::Cell;
use std::path::PathBuf;
use std::time::Instant;

pub use archive::SiteOutline;
pub use backup::write_whole;
pub use delta::{Delta, JournalBatch, ProfileRow, PublishedEvent, profile_rows};
pub use error::Error;
pub use history::History;
pub use outbox::{Destination, HEAD_HEADER, OutgoingMessage, messages};
pub use reading::{Position, Reading};
pub use replica::{Content, Heads, Tip, Transcript};
pub use retention::SNAPSHOT_DAYS;
use rusqlite::types::Type;
use rusqlite::{Connection, Row};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use snapshot::{Snapshot, pack, unpack};

use crate::config;

/// The one writer of a database file.
pub struct Store {
    connection: Connection,
    path: PathBuf,
    limits: config::StoreSettings,
    next_index_check: Cell<Instant>,
    /// Held for as long as the store is open. The system releases it if the process dies.
    _lock: lock::Lock,
}

impl Store {
    /// Takes the retention and the log's limit from `settings`.
    pub fn within(self, settings: &config::StoreSettings) -> Self {
        Self { limits: settings.clone(), ..self }
    }

    fn error(&self, error: rusqlite::Error) -> Error {
        Error::from_sqlite(&self.path, error)
    }
}

fn json(value: &impl Serialize) -> rusqlite::Result<String> {
    serde_json::to_string(value).map_err(unwritable)
}

/// A column of JSON.
fn parsed<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str()?).map_err(unreadable)
}

fn unwritable(error: impl std::error::Error + Send + Sync + 'static) -> rusqlite::Error {
    rusqlite::Error::ToSqlConversionFailure(error.into())
}

/// Damage that SQLite itself has not noticed. It becomes [`Error::Corrupt`].
fn damaged(cause: String) -> rusqlite::Error {
    unreadable(std::io::Error::other(cause))
}

fn unreadable(error: impl std::error::Error + Send + Sync + 'static) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(usize::MAX, Type::Text, error.into())
}
