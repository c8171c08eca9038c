//! What the output topic shows. Whoever rewrites a store cannot rewrite that.

use std::collections::BTreeMap;

use reslot_core::engine::ChainHead;
use reslot_core::event::{Origin, Record};

use super::difference::differ;
use crate::store::{HEAD_HEADER, Statement};

/// A record of the output topic.
pub struct Sighting {
    pub origin: Origin,
    pub head: ChainHead,
    digest: blake3::Hash,
}

/// The sightings of each site.
pub struct Witness(BTreeMap<String, Vec<Sighting>>);

impl Witness {
    /// Records without a journal's head are another producer's, and are passed over.
    pub fn new(records: impl Iterator<Item = anyhow::Result<Record>>) -> anyhow::Result<Self> {
        let mut sites: BTreeMap<String, Vec<Sighting>> = BTreeMap::new();
        for record in records {
            let record = record?;
            let head = record.header(HEAD_HEADER).and_then(|head| str::from_utf8(head).ok()?.parse().ok());
            if let (Some(head), Some(site), Some(value)) = (head, record.key, record.value) {
                let sighting = Sighting { origin: record.origin, head, digest: blake3::hash(&value.0) };
                sites.entry(String::from_utf8_lossy(&site.0).into()).or_default().push(sighting);
            }
        }
        Ok(Self(sites))
    }

    pub(super) fn by_entry(&self, site: &str, first: i64) -> BTreeMap<i64, Vec<&Sighting>> {
        let mut entries: BTreeMap<i64, Vec<&Sighting>> = BTreeMap::new();
        for sighting in self.0.get(site).into_iter().flatten().filter(|sighting| sighting.head.entries >= first) {
            entries.entry(sighting.head.entries).or_default().push(sighting);
        }
        entries
    }
}

impl Sighting {
    pub(super) fn hold_against(&self, head: ChainHead, statements: Option<&[Statement]>) -> anyhow::Result<()> {
        let Self { origin, digest, .. } = self;
        if self.head != head {
            differ!(
                "{origin} carries the head {}, but the journal gives {head}: it was rewritten at or before that entry",
                self.head
            );
        }
        if statements.is_some_and(|own| own.iter().all(|own| blake3::hash(own.event.as_bytes()) != *digest)) {
            differ!("{origin} is no event that entry {} leads to", head.entries);
        }
        Ok(())
    }
}
