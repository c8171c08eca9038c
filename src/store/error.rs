//! Why the store cannot go on, and what to do about it.

use std::path::{Path, PathBuf};

use rusqlite::{ErrorCode, ffi};

use super::files;
use crate::open_files;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{path} is in use by another reslot; stop that one, or give this one its own store")]
    InUse { path: PathBuf },
    #[error("{path} has format {found}, from a newer release; this one reads up to {known}, so upgrade reslot")]
    TooNew { path: PathBuf, found: usize, known: usize },
    #[error(
        "{path} cannot be migrated from format {from} ({cause}); it is as it was, so go on with the release that wrote \
         it, and report this"
    )]
    NotMigrated { path: PathBuf, from: usize, cause: String },
    #[error("{path} was left in mid-write by a process that died; start the daemon on it, which takes that write back")]
    Interrupted { path: PathBuf },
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
    #[error(
        "{path} cannot be used, since this user may not write {files}; mend the owner or mode with chown or chmod, and \
         read the store only as the daemon's user"
    )]
    Forbidden { path: PathBuf, files: String },
    #[error("{shortage} (while using {path})")]
    OutOfFiles { path: PathBuf, shortage: String },
}

impl Error {
    pub(super) fn from_sqlite(path: &Path, error: rusqlite::Error) -> Self {
        let path = path.to_owned();
        let cause = match &error {
            rusqlite::Error::FromSqlConversionFailure(_, _, cause) => cause.to_string(),
            other => other.to_string(),
        };
        let code = error.sqlite_error_code();
        let may_lack_files =
            matches!(code, Some(ErrorCode::CannotOpen | ErrorCode::SystemIoFailure | ErrorCode::ReadOnly));
        if let Some(shortage) = may_lack_files.then(open_files::shortage).flatten() {
            return Self::OutOfFiles { path, shortage };
        }
        if error.sqlite_error().is_some_and(|error| error.extended_code.get() == ffi::SQLITE_READONLY_ROLLBACK) {
            return Self::Interrupted { path };
        }
        match code {
            Some(ErrorCode::DiskFull) => Self::Full { path },
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) | None => Self::Corrupt { path, cause },
            Some(ErrorCode::DatabaseBusy) => Self::Locked { path },
            // Only ENOSPC on a write counts as full for SQLite. A quota, or no room for the log's index, comes as this.
            Some(ErrorCode::SystemIoFailure) => Self::Disk { path, cause },
            Some(_) => Self::Unusable { path, cause },
        }
    }

    pub(super) fn from_io(path: &Path, error: &std::io::Error) -> Self {
        let path = path.to_owned();
        match open_files::shortage() {
            Some(shortage) => Self::OutOfFiles { path, shortage },
            None if error.kind() == std::io::ErrorKind::StorageFull => Self::Full { path },
            None => Self::Unusable { path, cause: error.to_string() },
        }
    }

    /// A statement that SQLite refuses is the migration's fault. A full disk or a lock is not.
    pub(super) fn from_migration(path: &Path, from: usize, error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::Unknown | ErrorCode::ConstraintViolation | ErrorCode::TypeMismatch) | None => {
                Self::NotMigrated { path: path.to_owned(), from, cause: error.to_string() }
            }
            Some(_) => Self::from_sqlite(path, error),
        }
    }

    /// SQLite says "readonly database" whichever of its files is at fault, so this looks at each.
    pub(super) fn or_forbidden(self, suffixes: &[&str]) -> Self {
        let Self::Unusable { path, .. } = &self else { return self };
        let files: Vec<String> =
            suffixes.iter().filter_map(|suffix| files::forbidden(&files::beside(path, suffix))).collect();
        if files.is_empty() { self } else { Self::Forbidden { path: path.clone(), files: files.join(" and ") } }
    }
}
