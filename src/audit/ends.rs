//! What lies before a journal's beginning or after its end, where no re-run comes by.

use super::difference::differ;
use crate::store::{History, SiteOutline, Snapshot};

/// Of the events before the `base` snapshot, a store keeps just those that the snapshot has too.
pub fn check_beginning(history: &History, outline: &SiteOutline, base: &Snapshot) -> anyhow::Result<()> {
    let mut kept = base.in_force.iter();
    for &(_, position) in outline.published_events.iter().filter(|(entry, _)| *entry <= outline.base) {
        if let Some(stored) = history.published_event(position)?.filter(|stored| kept.next() != Some(stored)) {
            differ!(
                "a {} for {} from before the journal is not its first snapshot's",
                stored.type_name,
                stored.subject
            );
        }
    }
    match kept.next() {
        Some(lost) => differ!("a {} for {} from before the journal is missing", lost.type_name, lost.subject),
        None => Ok(()),
    }
}

/// `last_entry` is the last that the journal's table holds.
pub fn check_end(outline: &SiteOutline, last_entry: Option<i64>) -> anyhow::Result<()> {
    match last_entry.filter(|&last| last > outline.end.head.entries) {
        Some(last) => differ!("entries {} to {last} are not in the state", outline.end.head.entries + 1),
        None => Ok(()),
    }
}
