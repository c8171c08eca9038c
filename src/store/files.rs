//! The store's file, and those that SQLite and the lock keep beside it.

use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// What SQLite adds to the store's name for each file that it writes.
pub(super) const SQLITE_SUFFIXES: [&str; 4] = ["", "-wal", "-shm", "-journal"];

/// Linux gives up after as many, which ends a loop.
const MOST_LINKS: usize = 40;

/// SQLite takes the bare name ":memory:" for no file at all, and one that begins with "file:" for a URI.
pub(super) fn literal(path: &Path) -> PathBuf {
    Path::new(".").join(path)
}

/// Side files lie where the store's links lead. `canonicalize` would fail while nothing is there yet.
pub(super) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let target = std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS + 1).last();
    let mut name = target.unwrap_or_default().into_os_string();
    name.push(suffix);
    name.into()
}

/// The file with its owner and mode, if it exists and this user may not write it.
///
/// Only for a store that has failed to open, since closing a file drops the process's locks on it.
pub(super) fn forbidden(file: &Path) -> Option<String> {
    let found = file.metadata().ok()?;
    let refusal = File::options().read(true).write(true).open(file).err()?;
    (refusal.kind() == ErrorKind::PermissionDenied)
        .then(|| format!("{} (owner {}, mode {:o})", file.display(), user(found.uid()), found.mode() & 0o777))
}

/// Users that only a directory service or systemd knows go by their number.
fn user(uid: u32) -> String {
    let (users, uid) = (std::fs::read_to_string("/etc/passwd").unwrap_or_default(), uid.to_string());
    let entry = users.lines().find(|line| line.split(':').nth(2) == Some(&uid));
    entry.and_then(|line| line.split(':').next()).map_or(format!("uid {uid}"), |name| format!("{name}, uid {uid}"))
}
