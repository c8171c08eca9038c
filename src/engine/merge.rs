//! One order for the records of many partitions: by their next events' time, source and id.

use std::collections::VecDeque;

use jiff::Timestamp;

use super::gate::is_far_ahead;
use crate::event::{Decoded, Record};

/// How many records behind a suspiciously dated one are looked at.
const LOOK_AHEAD: usize = 32;

/// A record that has been read, and not yet given to the engine.
pub struct Head {
    pub record: Record,
    pub decoded: Decoded,
}

impl Head {
    fn time(&self) -> Option<Timestamp> {
        self.key().map(|(time, ..)| time)
    }

    /// `None` sorts first: what is no event has no turn to wait for.
    fn key(&self) -> Option<(Timestamp, &str, &str)> {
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
    partitions: Vec<VecDeque<Head>>,
    /// The time that the merged stream has reached.
    frontier: Option<Timestamp>,
}

impl Merge {
    pub fn push(&mut self, partition: usize, head: Head) {
        self.partitions.resize_with(self.partitions.len().max(partition + 1), VecDeque::new);
        self.partitions[partition].push_back(head);
    }

    pub fn first(&self, partition: usize) -> Option<&Head> {
        self.partitions.get(partition)?.front()
    }

    pub fn take(&mut self, partition: usize) -> Option<Head> {
        let turn = self.turn(partition);
        let head = self.partitions.get_mut(partition)?.pop_front()?;
        // Not the greatest so far: that could be the very event that is wrong.
        self.frontier = turn.or(self.frontier);
        Some(head)
    }

    /// `has_unread` tells, for each of so many partitions, whether the broker holds more than was pushed.
    pub fn next(&self, partitions: usize, has_unread: impl Fn(usize) -> bool) -> Next {
        if let Some(partition) = (0..partitions).find(|&at| self.needs_more(at) && has_unread(at)) {
            return Next::Read(partition);
        }
        let keys = (0..partitions).filter_map(|at| {
            let key = self.first(at)?.key().map(|(_, source, id)| (self.turn(at), source, id));
            Some((key, at))
        });
        keys.min().map_or(Next::Drained, |(_, partition)| Next::Take(partition))
    }

    fn is_suspect(&self, head: &Head) -> bool {
        head.time().is_some_and(|time| self.frontier.is_none_or(|frontier| is_far_ahead(time, frontier)))
    }

    fn needs_more(&self, partition: usize) -> bool {
        self.first(partition).is_none_or(|head| self.is_suspect(head) && self.partitions[partition].len() < LOOK_AHEAD)
    }

    /// The time at which a partition's first record has its turn. One that is weeks ahead of those
    /// behind it goes at their time, so that it does not hold them up.
    fn turn(&self, partition: usize) -> Option<Timestamp> {
        let head = self.first(partition)?;
        let time = head.time()?;
        if !self.is_suspect(head) {
            return Some(time);
        }
        let behind = self.partitions[partition].iter().take(LOOK_AHEAD).filter_map(Head::time);
        let is_current = |&other: &Timestamp| self.frontier.is_none_or(|frontier| !is_far_ahead(frontier, other));
        behind.filter(is_current).find(|&other| is_far_ahead(time, other)).or(Some(time))
    }
}
