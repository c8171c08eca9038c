//! Writes the rows that both a commit and a restored snapshot bring.

use rusqlite::{Connection, params};

use super::delta::{ProfileRow, PublishedEvent};

pub(super) fn write_published(transaction: &Connection, published_events: &[PublishedEvent]) -> rusqlite::Result<()> {
    let mut insert = transaction
        .prepare_cached("INSERT INTO published (site, entry, type, subject, event) VALUES (?, ?, ?, ?, ?)")?;
    for PublishedEvent { site, entry, type_name, subject, event } in published_events {
        insert.execute(params![site, entry, type_name, subject, event])?;
    }
    Ok(())
}

pub(super) fn write_profiles(transaction: &Connection, site: &str, profiles: &[ProfileRow]) -> rusqlite::Result<()> {
    transaction.execute("DELETE FROM profile WHERE site = ?", [site])?;
    let mut insert = transaction.prepare_cached("INSERT INTO profile VALUES (?, ?, ?, ?, ?)")?;
    for [sku, days, picks, units] in profiles {
        insert.execute([site, sku, days, picks, units])?;
    }
    Ok(())
}
