//! One order for the records of many partitions: by their next events' time, source and id.

use std::collections::VecDeque;

use super::date_check::{VERY_FAR, is_far_ahead};
use super::frontier::{Frontier, MergeKey};
use crate::event::{Decoded, Record, decode};

/// How many records behind a suspiciously dated one are looked at.
const LOOK_AHEAD: usize = 32;

/// A record that has been read, and not yet given to the engine.
pub struct PendingRecord {
    pub record: Record,
    pub decoded: Decoded,
}

impl PendingRecord {
    pub fn of(record: Record) -> Self {
        Self { decoded: decode(&record), record }
    }

    /// Whether so many records are worth the passing from one thread to another.
    pub fn is_full_run(records: usize, bytes: usize) -> bool {
        records >= 256 || bytes >= 128 << 10
    }

    /// `None` sorts first: what is no event has no turn to wait for.
    fn key(&self) -> Option<MergeKey<'_>> {
        let Decoded::Event(event) = &self.decoded else { return None };
        Some((event.time, &event.source, &event.id))
    }
}

#[derive(Debug, PartialEq)]
pub enum Next {
    /// This partition's first record is the next of all.
    Take(usize),
    /// Nothing can be said until more of this partition is read.
    Read(usize),
    /// Every record has been taken.
    Drained,
}

#[derive(Default)]
pub struct Merge {
    partitions: Vec<VecDeque<PendingRecord>>,
    pub frontier: Frontier,
}

impl Merge {
    pub fn resuming(frontier: Frontier) -> Self {
        Self { partitions: Vec::new(), frontier }
    }

    pub fn push(&mut self, partition: usize, head: PendingRecord) {
        self.partitions.resize_with(self.partitions.len().max(partition + 1), VecDeque::new);
        self.partitions[partition].push_back(head);
    }

    pub fn first(&self, partition: usize) -> Option<&PendingRecord> {
        self.partitions.get(partition)?.front()
    }

    pub fn take(&mut self, partition: usize) -> Option<PendingRecord> {
        let is_its_own_turn = self.borrowed_turn(partition).is_none();
        let head = self.partitions.get_mut(partition)?.pop_front()?;
        if let Some(key) = head.key().filter(|_| is_its_own_turn) {
            self.frontier.pass(key);
        }
        Some(head)
    }

    /// `has_unread` tells, for each of so many partitions, whether the broker holds more than was pushed.
    pub fn next(&self, partitions: usize, has_unread: impl Fn(usize) -> bool) -> Next {
        if let Some(partition) = (0..partitions).find(|&at| self.needs_more(at) && has_unread(at)) {
            return Next::Read(partition);
        }
        let keys = (0..partitions).filter_map(|at| {
            // A borrowed turn comes after the real one, which shows whether the lender was only a repeat.
            let borrowed = self.borrowed_turn(at);
            Some((borrowed.or(self.first(at)?.key()), borrowed.is_some(), at))
        });
        keys.min().map_or(Next::Drained, |(.., partition)| Next::Take(partition))
    }

    fn is_suspect(&self, head: &PendingRecord) -> bool {
        head.key().is_some_and(|(time, ..)| self.frontier.is_far_before(time))
    }

    fn needs_more(&self, partition: usize) -> bool {
        self.first(partition).is_none_or(|head| self.is_suspect(head) && self.partitions[partition].len() < LOOK_AHEAD)
    }

    /// A first record that is weeks ahead of one behind it goes at that one's turn, so as not to hold it up.
    fn borrowed_turn(&self, partition: usize) -> Option<MergeKey<'_>> {
        let (time, ..) = self.first(partition).filter(|head| self.is_suspect(head))?.key()?;
        let behind = || self.partitions[partition].iter().take(LOOK_AHEAD).filter_map(PendingRecord::key);
        let to_come = behind().find(|&other| is_far_ahead(time, other.0) && self.frontier.is_before(other));
        // One whose turn has passed is late or a repeat, and speaks only against a gap that is seldom real.
        to_come.or_else(|| {
            behind().find(|other| time.duration_since(other.0) > VERY_FAR && !self.frontier.is_far_past(other.0))
        })
    }
}
