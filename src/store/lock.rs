//! Keeps a second writer out, by whatever name it comes.

use std::fs::{File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::{Error, files};

/// A file of its own, because closing any descriptor of the database would drop SQLite's locks.
pub(super) struct Lock(pub File);

/// Closing is not enough while a child that another thread is starting still shares the descriptor.
impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

pub(super) fn take(path: &Path) -> Result<Lock, Error> {
    // Each hard link would get a lock and a write-ahead log of its own, and no name leads to the others.
    if let Some(file) = path.metadata().ok().filter(|file| file.is_file() && file.nlink() > 1) {
        return Err(Error::HardLinked { path: path.to_owned(), names: file.nlink() });
    }
    let name = files::beside(path, ".lock");
    // Reading is enough to lock a file that another user has left.
    let file = File::options().create(true).append(true).open(&name).or_else(|error| File::open(&name).or(Err(error)));
    let file = file.map_err(|error| Error::from_io(path, &error).or_forbidden(&[".lock"]))?;
    match file.try_lock() {
        Ok(()) => Ok(Lock(file)),
        Err(TryLockError::WouldBlock) => Err(Error::InUse { path: path.to_owned() }),
        Err(TryLockError::Error(error)) => Err(Error::from_io(path, &error)),
    }
}
