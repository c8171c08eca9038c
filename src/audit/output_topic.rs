//! What the output topic shows. Whoever rewrites a store cannot rewrite that.

use std::collections::BTreeMap;

use reslot_core::engine::ChainHead;
use reslot_core::event::{Origin, Record};

use super::difference::differ;
use crate::store::{HEAD_HEADER, PublishedEvent};

/// A record of the output topic.
pub struct TopicRecord {
    pub origin: Origin,
    pub head: ChainHead,
    digest: blake3::Hash,
}

/// The records of each site.
pub struct OutputTopic(BTreeMap<String, Vec<TopicRecord>>);

impl OutputTopic {
    /// Records without a journal's head are another producer's, and are passed over.
    pub fn new(records: impl Iterator<Item = anyhow::Result<Record>>) -> anyhow::Result<Self> {
        let mut sites: BTreeMap<String, Vec<TopicRecord>> = BTreeMap::new();
        for record in records {
            let record = record?;
            let head = record.header(HEAD_HEADER).and_then(|head| str::from_utf8(head).ok()?.parse().ok());
            if let (Some(head), Some(site), Some(value)) = (head, record.key, record.value) {
                let topic_record = TopicRecord { origin: record.origin, head, digest: blake3::hash(&value.0) };
                sites.entry(String::from_utf8_lossy(&site.0).into()).or_default().push(topic_record);
            }
        }
        Ok(Self(sites))
    }

    pub(super) fn by_entry(&self, site: &str, first: i64) -> BTreeMap<i64, Vec<&TopicRecord>> {
        let mut entries: BTreeMap<i64, Vec<&TopicRecord>> = BTreeMap::new();
        for topic_record in
            self.0.get(site).into_iter().flatten().filter(|topic_record| topic_record.head.entries >= first)
        {
            entries.entry(topic_record.head.entries).or_default().push(topic_record);
        }
        entries
    }
}

impl TopicRecord {
    pub(super) fn hold_against(
        &self,
        head: ChainHead,
        published_events: Option<&[PublishedEvent]>,
    ) -> anyhow::Result<()> {
        let Self { origin, digest, .. } = self;
        if self.head != head {
            differ!(
                "{origin} carries the head {}, but the journal gives {head}: it was rewritten at or before that entry",
                self.head
            );
        }
        if published_events.is_some_and(|own| own.iter().all(|own| blake3::hash(own.event.as_bytes()) != *digest)) {
            differ!("{origin} is no event that entry {} leads to", head.entries);
        }
        Ok(())
    }
}
