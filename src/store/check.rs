//! Looks for damage. SQLite keeps no checksums, and follows a wrong index without complaint.

use std::collections::BTreeSet;
use std::time::Instant;

use rusqlite::Connection;
use rusqlite::types::ValueRef;

use super::{Error, Store, chain, damaged, outbox, reading, state};

/// These grow with the years, and a daemon only adds to them, so a start does not read them.
const HISTORY: [&str; 2] = ["journal", "snapshot"];

/// Each table with a column that names a row, and what holds for every sound row. Not all have a checksum.
const WELL_FORMED: [(&str, &str, &str); 4] = [
    (
        "published",
        "position",
        "CASE WHEN json_valid(event) THEN (event ->> 'site', event ->> 'type') IS (site, type) END",
    ),
    ("profile", "sku", "json_valid(days) AND json_valid(picks) AND json_valid(units)"),
    ("outbox", "id", "json_valid(headers)"),
    ("frontier", "partition", "json_valid(value)"),
];

/// The indexes cover all sites, so checking them for each site's snapshot would take time with the square of their
/// number. A check stands for so many times as long as it took.
const INDEX_CHECK_LASTS: u32 = 100;

impl Store {
    /// Call it before a snapshot is taken or a site is restored, since a checksum cannot tell of a row that is passed over.
    pub(super) fn check_indexes(&self) -> Result<(), Error> {
        let began = Instant::now();
        if began >= self.next_index_check.get() {
            let check = |table| pages_and_indexes(&self.connection, Some(table));
            ["state", "published"].into_iter().try_for_each(check).map_err(|error| self.error(error))?;
            self.next_index_check.set(next_index_check(began));
        }
        Ok(())
    }
}

pub(super) fn next_index_check(last_began: Instant) -> Instant {
    last_began + last_began.elapsed() * INDEX_CHECK_LASTS
}

/// Checks all that a daemon works from, in a store that has had these `migrations`.
pub(super) fn present(connection: &Connection, migrations: &[&str]) -> rusqlite::Result<()> {
    if migrations.is_empty() {
        return Ok(());
    }
    for table in tables(connection, migrations)?.iter().filter(|table| !HISTORY.contains(&table.as_str())) {
        pages_and_indexes(connection, Some(table))?;
    }
    checksums(connection, migrations)
}

fn checksums(connection: &Connection, migrations: &[&str]) -> rusqlite::Result<()> {
    // In the first format, only the state has them.
    if migrations.len() > 1 {
        reading::read(connection, None).and_then(|_| outbox::check_all(connection))?;
    }
    state::check_all(connection)
}

/// Checks all that can be checked without deciding again, as an audit does.
pub(super) fn everything(connection: &Connection, migrations: &[&str]) -> rusqlite::Result<()> {
    tables(connection, migrations)?;
    pages_and_indexes(connection, None)?;
    checksums(connection, migrations)?;
    for (table, name, holds) in WELL_FORMED {
        let mut query = connection.prepare(&format!("SELECT {name} || '', ({holds}) IS TRUE, * FROM {table}"))?;
        let (columns, mut rows) = (query.column_count(), query.query([])?);
        while let Some(row) = rows.next()? {
            // SQLite takes any bytes for text.
            let is_garbled =
                |column| matches!(row.get_ref(column), Ok(ValueRef::Text(text)) if str::from_utf8(text).is_err());
            if !row.get::<_, bool>(1)? || (0..columns).any(is_garbled) {
                let name = String::from_utf8_lossy(row.get_ref(0)?.as_bytes()?);
                return Err(damaged(format!("the row {name:?} of the table {table} cannot be read")));
            }
        }
    }
    chain::check_all(connection)
}

/// Of one table, or of the whole file. Unlike `quick_check`, it holds each index against its table.
pub(super) fn pages_and_indexes(connection: &Connection, table: Option<&str>) -> rusqlite::Result<()> {
    // A number in place of a table is how many faults to report.
    let query = format!("PRAGMA integrity_check({})", table.unwrap_or("1"));
    let verdict: String = connection.query_row(&query, [], |row| row.get(0))?;
    let faults = verdict.lines().find(|line| *line != "ok" && !line.starts_with("***"));
    faults.map_or(Ok(()), |first| Err(damaged(first.into())))
}

/// The tables that the migrations make, once each is found with its columns. Users may have added others.
fn tables(connection: &Connection, migrations: &[&str]) -> rusqlite::Result<Vec<String>> {
    let model = Connection::open_in_memory()?;
    migrations.iter().try_for_each(|migration| model.execute_batch(migration))?;
    let mut names = model.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'")?;
    let names: Vec<String> = names.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    for name in &names {
        if columns(connection, name)? != columns(&model, name)? {
            return Err(damaged(format!("the table {name} lacks the columns of format {}", migrations.len())));
        }
    }
    Ok(names)
}

fn columns(connection: &Connection, table: &str) -> rusqlite::Result<BTreeSet<String>> {
    let query = "SELECT concat_ws(' ', cid, name, type, pk) FROM pragma_table_info(?)";
    connection.prepare(query)?.query_map([table], |row| row.get(0))?.collect()
}
