//! Keeps a second writer out, by whatever name it comes.

use std::fs::{File, TryLockError};
use std::path::Path;

use super::{Error, files};

/// Closing any descriptor of the database drops SQLite's own locks, so drop this only after the connection.
pub(super) struct Lock(pub Vec<File>);

/// Closing is not enough while a child that another thread is starting still shares the descriptors.
impl Drop for Lock {
    fn drop(&mut self) {
        self.0.iter().for_each(|file| drop(file.unlock()));
    }
}

impl Lock {
    /// On a file beside the store, which is all that a second writer by the same name ever opens.
    pub(super) fn take(path: &Path) -> Result<Self, Error> {
        let name = files::beside(path, ".lock");
        // Reading is enough to lock a file that another user has left.
        let file = File::options().create(true).append(true).open(&name);
        let file = file.or_else(|error| File::open(&name).or(Err(error)));
        let mut lock = Self(Vec::new());
        lock.add(file.map_err(|error| Error::from_io(path, &error).or_forbidden(&[".lock"]))?, path)?;
        lock.cover_hard_links(path).map(|()| lock)
    }

    /// Locks the store itself, once it exists. Only on Linux is such a lock sure to be out of SQLite's way.
    pub(super) fn cover_hard_links(&mut self, path: &Path) -> Result<(), Error> {
        let store = (cfg!(target_os = "linux") && self.0.len() == 1).then(|| File::open(path).ok());
        store.flatten().map_or(Ok(()), |store| self.add(store, path))
    }

    fn add(&mut self, file: File, path: &Path) -> Result<(), Error> {
        match file.try_lock() {
            Ok(()) => self.0.push(file),
            Err(TryLockError::WouldBlock) => return Err(Error::InUse { path: path.to_owned() }),
            Err(TryLockError::Error(error)) => return Err(Error::from_io(path, &error)),
        }
        Ok(())
    }
}
