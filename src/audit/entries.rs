//! A site's journal entries in order, each given out only once its batch fits the hash chain.

use std::collections::VecDeque;

use reslot_core::engine::{Bookmark, ChainHead, HashPrefix, vouched_profiles};
use reslot_core::released::read_entry;
use reslot_core::site::Input;

use super::difference::differ;
use crate::store::{History, JournalBatch, SiteOutline, Snapshot};

pub struct Entry {
    pub input: Input,
    /// At a day's close, the digest of the profiles that it left.
    pub profiles: Option<String>,
}

/// An entry that fits the hash chain, and that this release can make nothing of. The entries after it can be had.
#[derive(Debug, thiserror::Error)]
#[error("entry {entry} cannot be read by this release ({cause}); a newer reslot may have written it, so upgrade")]
pub struct Unreadable {
    entry: i64,
    cause: serde_json::Error,
}

pub struct Entries<'a> {
    history: &'a History,
    outline: &'a SiteOutline,
    /// Just after the entry that was last given out.
    pub bookmark: Bookmark,
    verified: VecDeque<(ChainHead, Vec<u8>)>,
    /// If not, only the bookmark's head is sure.
    is_all_read: bool,
}

impl<'a> Entries<'a> {
    /// The site after `start` entries, which is 0 or a snapshot's, and the entries that follow.
    pub fn after(history: &'a History, outline: &'a SiteOutline, start: i64) -> anyhow::Result<(Snapshot, Self)> {
        let Some(snapshot) = history.snapshot(&outline.site, start)? else {
            differ!("the snapshot after entry {start} is missing");
        };
        let bookmark = snapshot.bookmark.clone();
        Ok((snapshot, Self { history, outline, bookmark, verified: VecDeque::new(), is_all_read: true }))
    }

    /// The number of the entry that was last given out, counted from 1.
    pub fn number(&self) -> i64 {
        self.bookmark.head.entries
    }

    pub fn next(&mut self) -> anyhow::Result<Option<Entry>> {
        if self.number() >= self.outline.end.head.entries {
            let end = &self.outline.end;
            if self.bookmark.head != end.head || self.is_all_read && self.bookmark != *end {
                differ!("the journal ends in {}, but the state rests on {}", self.bookmark.head, end.head);
            }
            return Ok(None);
        }
        if self.verified.is_empty() {
            self.read_batch()?;
        }
        let Some((head, line)) = self.verified.pop_front() else { differ!("entry {} is missing", self.number() + 1) };
        self.bookmark.head = head;
        let input =
            read_entry(&line, &self.bookmark.release).map_err(|cause| Unreadable { entry: head.entries, cause });
        self.is_all_read &= input.is_ok();
        let input = input?;
        self.bookmark.move_past(&input, head);
        let profiles = matches!(input, Input::Close { .. }).then(|| vouched_profiles(&line)).flatten();
        Ok(Some(Entry { input, profiles }))
    }

    fn read_batch(&mut self) -> anyhow::Result<()> {
        let first = self.number() + 1;
        let batch = self.history.batch_after(&self.outline.site, self.number())?;
        let found = batch.as_ref().map_or(self.outline.end.head.entries + 1, |batch| batch.first_entry);
        let Some(JournalBatch { head: stated, marks, body, .. }) = batch.filter(|_| found == first) else {
            differ!("entries {first} to {} were removed", found - 1);
        };
        let Ok(text) = zstd::decode_all(body.0.as_slice()) else {
            differ!("the batch of entries {first} to {} is damaged, and cannot be unpacked", stated.entries);
        };
        let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).collect();
        let (marks, mut head): (&[HashPrefix], _) = (marks.0.as_chunks().0, self.bookmark.head);
        for at in 0..lines.len().max(marks.len()) {
            let fits = |line: &&[u8]| marks.get(at) == Some(&head.after(line).mark());
            let Some(line) = lines.get(at).copied().filter(fits) else {
                let fate = match lines.len().cmp(&marks.len()) {
                    std::cmp::Ordering::Less => "was removed",
                    std::cmp::Ordering::Greater => "was inserted",
                    _ if lines.iter().any(fits) => "is out of order",
                    _ => "was edited or replaced",
                };
                differ!("entry {} {fate}: the hash chain breaks there", head.entries + 1);
            };
            head = head.after(line);
            self.verified.push_back((head, line.to_vec()));
        }
        if head != stated {
            differ!("entries {first} to {} do not give the hash that their batch states", stated.entries);
        }
        Ok(())
    }
}
