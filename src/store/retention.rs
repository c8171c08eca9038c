//! Takes a snapshot every four weeks, and drops the history that is no longer to be kept.
//!
//! It goes by a site's closed days and not by the clock, so loading history gives what living it gave.

use reslot_core::day::Day;
use rusqlite::{Connection, params};

use super::snapshot::{self, IN_FORCE};

/// Explaining a day re-runs up to so many before it.
pub const SNAPSHOT_DAYS: i32 = 28;

pub(super) fn keep_up(transaction: &Connection, site: &str, retention_days: Option<i32>) -> rusqlite::Result<()> {
    let Some(closed) = snapshot::bookmark(transaction, site)?.closed else { return Ok(()) };
    let query = "SELECT EXISTS (SELECT 1 FROM snapshot WHERE site = ? AND closed_day > ?)";
    if !transaction.query_row(query, [site, &(closed - SNAPSHOT_DAYS).to_string()], |row| row.get::<_, bool>(0))? {
        snapshot::add(transaction, site)?;
    }
    retention_days.map_or(Ok(()), |days| drop_through(transaction, site, closed - days))
}

/// Makes the newest snapshot of `day` or before the base, and deletes all that led up to it.
fn drop_through(transaction: &Connection, site: &str, day: Day) -> rusqlite::Result<()> {
    let query = "SELECT max(entry) FROM snapshot WHERE site = ? AND closed_day <= ? AND NOT is_base";
    let base: Option<i64> = transaction.query_row(query, [site, &day.to_string()], |row| row.get(0))?;
    let Some(base) = base else { return Ok(()) };
    for statement in [
        "UPDATE snapshot SET is_base = 1 WHERE site = ?1 AND entry = ?2",
        "DELETE FROM snapshot WHERE site = ?1 AND entry < ?2",
        "DELETE FROM journal WHERE site = ?1 AND first_entry <= ?2",
        &format!("DELETE FROM published WHERE site = ?1 AND entry <= ?2 AND position NOT IN ({IN_FORCE})"),
    ] {
        transaction.execute(statement, params![site, base])?;
    }
    Ok(())
}
