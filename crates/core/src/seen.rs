//! The ids of the window's events and lists, so that a repeat is noticed.

use foldhash::HashSet;

use crate::day::Day;
use crate::pages::{Fingerprint, Pages};

#[derive(Default)]
pub struct Seen {
    pub pages: Pages,
    /// Only ever asked about one entry, so its order has no effect.
    index: HashSet<Fingerprint>,
}

fn read(bytes: &[u8]) -> Option<(Fingerprint, &[u8])> {
    bytes.split_first_chunk().map(|(fingerprint, rest)| (*fingerprint, rest))
}

impl Seen {
    pub fn reindex(&mut self) {
        self.index = self.pages.facts(|_| true, read).map(|(_, fingerprint)| fingerprint).collect();
    }

    pub fn contains(&self, fingerprint: &Fingerprint) -> bool {
        self.index.contains(fingerprint)
    }

    pub fn insert(&mut self, fingerprint: Fingerprint, day: Day) {
        if self.index.insert(fingerprint) {
            self.pages.append(day, &fingerprint);
        }
    }

    pub fn forget_before(&mut self, start: Day) {
        for (_, fingerprint) in self.pages.facts(|day| day < start, read) {
            self.index.remove(&fingerprint);
        }
        self.pages.forget_before(start);
    }
}
