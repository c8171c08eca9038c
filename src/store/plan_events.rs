//! Finds a plan's events by its id, which may have left out the hash.

use reslot_core::event::{Published, id};
use rusqlite::Connection;

use super::parsed;

/// In order.
pub(super) fn read(connection: &Connection, given: &str) -> rusqlite::Result<Vec<Published>> {
    let site = given.split('.').next().unwrap_or_default();
    let alike: Vec<String> = connection
        .prepare("SELECT DISTINCT subject FROM published WHERE site = ?1 AND subject BETWEEN ?2 AND ?2 || '/'")?
        .query_map([site, given], |row| row.get(0))?
        .collect::<Result<_, _>>()?;
    connection
        .prepare("SELECT event FROM published WHERE site = ? AND subject = ? ORDER BY position")?
        .query_map([site, id::complete(given, alike.iter())], |row| parsed(row, 0))?
        .collect()
}
