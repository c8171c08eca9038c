//! SQLite does not notice a changed byte. So the rows that nothing else vouches for carry a checksum.

use super::damaged;

/// The first eight bytes of BLAKE3 of the columns, each followed by a zero byte.
pub(super) fn of<Column: AsRef<[u8]>>(columns: impl IntoIterator<Item = Column>) -> [u8; 8] {
    let mut hasher = blake3::Hasher::new();
    for column in columns {
        hasher.update(column.as_ref()).update(&[0]);
    }
    let hash = hasher.finalize();
    std::array::from_fn(|at| hash.as_bytes()[at])
}

/// Holds a row's checksum against the one that it should have. Positions and messages of format 1 have none.
pub(super) fn verify(stored: Option<&[u8]>, expected: [u8; 8], name: impl FnOnce() -> String) -> rusqlite::Result<()> {
    match stored {
        Some(stored) if stored != expected => Err(damaged(format!("{} fails its checksum", name()))),
        _ => Ok(()),
    }
}
