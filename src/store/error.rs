//! Why the store cannot go on, and what to do about it.

use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{path} is in use by another reslot; stop that one, or give this one its own store")]
    InUse { path: PathBuf },
    #[error("{path} has format {found}, from a newer release; this one reads up to {known}, so upgrade reslot")]
    TooNew { path: PathBuf, found: usize, known: usize },
    #[error("{path} is another program's database; choose another path for the store")]
    Foreign { path: PathBuf },
    #[error("{path} is damaged ({cause}); restore a backup, or move it away to start again from the topics")]
    Corrupt { path: PathBuf, cause: String },
    #[error("the disk of {path} is full; free some space and start again, and nothing will be missed")]
    Full { path: PathBuf },
    #[error("{path} is locked by another program; end that one's transaction, and open the store only to read")]
    Locked { path: PathBuf },
    #[error("the disk of {path} has failed a read or write ({cause}); check its free space, quota and health")]
    Disk { path: PathBuf, cause: String },
    #[error("{path} cannot have a write-ahead log where it is; put the store on a local disk")]
    NoLog { path: PathBuf },
    #[error("{path} cannot be used ({cause}); check that its folder exists and that both may be written")]
    Unusable { path: PathBuf, cause: String },
}

impl Error {
    pub(super) fn from_sqlite(path: &Path, error: rusqlite::Error) -> Self {
        let path = path.to_owned();
        let cause = match &error {
            rusqlite::Error::FromSqlConversionFailure(_, _, cause) => cause.to_string(),
            other => other.to_string(),
        };
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Self::Full { path },
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) | None => Self::Corrupt { path, cause },
            Some(ErrorCode::DatabaseBusy) => Self::Locked { path },
            // Only ENOSPC on a write counts as full for SQLite. A quota, or no room for the log's index, comes as this.
            Some(ErrorCode::SystemIoFailure) => Self::Disk { path, cause },
            Some(_) => Self::Unusable { path, cause },
        }
    }
}
