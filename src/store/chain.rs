//! Follows each site's hash chain from its beginning, past its snapshots, to its state.

use reslot_core::day::Day;
use reslot_core::engine::ChainHead;
use rusqlite::{Connection, params};
use serde::de::IgnoredAny;

use super::archive::{self, SiteOutline};
use super::damaged;
use super::delta::JournalBatch;
use super::snapshot::{Snapshot, unpack};

pub(super) fn check_all(connection: &Connection) -> rusqlite::Result<()> {
    archive::sites(connection)?.iter().try_for_each(|site| check(connection, &SiteOutline::read(connection, site)?))
}

fn check(connection: &Connection, outline: &SiteOutline) -> rusqlite::Result<()> {
    let site = &outline.site;
    let fault = |what: String| damaged(format!("in the site {site:?}, {what}"));
    let mut snapshots = Vec::new();
    for &(entry, closed) in &outline.snapshots {
        let query = "SELECT body FROM snapshot WHERE site = ? AND entry = ?";
        let body: Vec<u8> = connection.query_row(query, params![site, entry], |row| row.get(0))?;
        let head = head_of_snapshot(&body, site, entry, closed);
        snapshots.push(head.ok_or_else(|| fault(format!("the snapshot after entry {entry} fails its checksum")))?);
    }
    let mut head = snapshots.iter().copied().find(|head| head.entries == outline.base).unwrap_or_default();
    let mut after = i64::MIN;
    while let Some(batch) = archive::batch_after(connection, site, after)? {
        snapshots.retain(|snapshot| *snapshot != head);
        if !follows(&batch, head) {
            return Err(fault(format!("the journal's hash chain breaks in the batch after entry {}", head.entries)));
        }
        (head, after) = (batch.head, batch.first_entry);
    }
    if let Some(stray) = snapshots.iter().find(|snapshot| **snapshot != head) {
        return Err(fault(format!("the journal does not lead to the snapshot after entry {}", stray.entries)));
    }
    match outline.end.head {
        end if end == head => Ok(()),
        end => Err(fault(format!("the journal ends in {head}, but the state rests on {end}"))),
    }
}

/// Unpacking holds the body against its checksum. The records stay unread, so any release's will do.
fn head_of_snapshot(body: &[u8], site: &str, entry: i64, closed: Option<Day>) -> Option<ChainHead> {
    let Snapshot::<IgnoredAny> { site: own, bookmark, .. } = unpack(body).ok()?;
    ((own.as_str(), bookmark.head.entries, bookmark.closed) == (site, entry, closed)).then_some(bookmark.head)
}

fn follows(batch: &JournalBatch, before: ChainHead) -> bool {
    let Ok(text) = zstd::decode_all(batch.body.0.as_slice()) else { return false };
    let Some(text) = text.strip_suffix(b"\n") else { return false };
    let (mut head, mut marks) = (before, Vec::new());
    for line in text.split(|&byte| byte == b'\n') {
        head = head.after(line);
        marks.extend(head.mark());
    }
    batch.first_entry == before.entries + 1 && (head, &marks) == (batch.head, &batch.marks.0)
}
