//! The events that wait while their site waits for a solution.

use serde::{Deserialize, Serialize};

use super::date_check::Arrival;
use crate::tracked::TrackedMap;

const MOST_EVENTS: usize = 5_000;
const MOST_BYTES: usize = 16 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub struct Waiting {
    pub arrival: Arrival,
    pub has_passed_gate: bool,
}

#[derive(Default)]
pub struct Inbox {
    /// In order of key.
    pub events: TrackedMap<i64, Waiting>,
    bytes: usize,
}

impl Inbox {
    /// Call it after `events` are restored.
    pub fn weigh(&mut self) {
        self.bytes = self.events.values().map(|waiting| waiting.arrival.record.size()).sum();
    }

    pub fn push_back(&mut self, waiting: Waiting) {
        self.insert(self.events.last_key_value().map_or(0, |(last, _)| last + 1), waiting);
    }

    pub fn push_front(&mut self, waiting: Waiting) {
        self.insert(self.events.first_key_value().map_or(0, |(first, _)| first - 1), waiting);
    }

    fn insert(&mut self, key: i64, waiting: Waiting) {
        self.bytes += waiting.arrival.record.size();
        self.events.insert(key, waiting);
    }

    pub fn pop_front(&mut self) -> Option<Waiting> {
        let first = *self.events.keys().next()?;
        self.events.remove(&first).inspect(|waiting| self.bytes -= waiting.arrival.record.size())
    }

    pub fn has_room(&self) -> bool {
        self.events.len() < MOST_EVENTS && self.bytes < MOST_BYTES
    }
}
