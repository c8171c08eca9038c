//! Many small facts that are only ever added, and forgotten a day at a time.
//!
//! A record for each would make the store the slowest part of reading an event, so they are packed into
//! pages. Where a page ends depends on the facts alone, and not on when they were committed.

use std::fmt;
use std::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::day::Day;
use crate::tracked::TrackedMap;

/// A trickle of events rewrites the last page at each commit, so it must be small.
const PAGE_BYTES: usize = 16 << 10;

/// A day, and a number among its pages.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageKey(Day, u32);

impl fmt::Display for PageKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{:06}", self.0, self.1)
    }
}

impl FromStr for PageKey {
    type Err = ();
    fn from_str(text: &str) -> Result<Self, ()> {
        let (day, number) = text.split_once('/').ok_or(())?;
        Ok(Self(day.parse().map_err(drop)?, number.parse().map_err(drop)?))
    }
}

#[derive(Debug, Default)]
pub struct Page(Vec<u8>);

impl Serialize for Page {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(&self.0))
    }
}

impl<'de> Deserialize<'de> for Page {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(deserializer)?).map(Self).map_err(serde::de::Error::custom)
    }
}

/// Where a fact begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Address(PageKey, u32);

impl Address {
    pub fn day(self) -> Day {
        self.0.0
    }
}

#[derive(Debug, Default)]
pub struct Pages(pub TrackedMap<PageKey, Page>);

impl Pages {
    pub fn append(&mut self, day: Day, fact: &[u8]) -> Address {
        let key = match self.0.range(PageKey(day, 0)..=PageKey(day, u32::MAX)).next_back() {
            Some((&key, page)) if page.0.len() + fact.len() <= PAGE_BYTES => key,
            last => PageKey(day, last.map_or(0, |(key, _)| key.1 + 1)),
        };
        let page = &mut self.0.edit_or_default(key).0;
        page.extend_from_slice(fact);
        Address(key, (page.len() - fact.len()) as u32)
    }

    /// The bytes from an address to the end of its page.
    pub fn at(&self, Address(key, offset): Address) -> &[u8] {
        self.0.get(&key).and_then(|page| page.0.get(offset as usize..)).unwrap_or_default()
    }

    /// The facts of the days that are wanted. `read` takes one from the front of some bytes, and returns the rest.
    pub fn facts<'a, T>(
        &'a self,
        is_wanted: impl Fn(Day) -> bool,
        read: impl Fn(&'a [u8]) -> Option<(T, &'a [u8])> + Copy,
    ) -> impl Iterator<Item = (Address, T)> {
        self.0.iter().filter(move |(key, _)| is_wanted(key.0)).flat_map(move |(&key, page)| {
            let mut rest = page.0.as_slice();
            std::iter::from_fn(move || {
                let (offset, (fact, after)) = (page.0.len() - rest.len(), read(rest)?);
                rest = after;
                Some((Address(key, offset as u32), fact))
            })
        })
    }

    pub fn forget_before(&mut self, day: Day) {
        self.0.retain(|key, _| key.0 >= day);
    }
}

/// Stands for an id. Among a billion ids, the chance that two share one is about 1 in 10¹¹.
pub type Fingerprint = [u8; 12];

/// Of an id, within the source or other scope in which it is unique.
pub fn fingerprint(scope: &str, id: &str) -> Fingerprint {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&(scope.len() as u64).to_le_bytes()).update(scope.as_bytes()).update(id.as_bytes());
    let hash = hasher.finalize();
    std::array::from_fn(|at| hash.as_bytes()[at])
}
