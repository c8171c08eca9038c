//! A batch as the rows that it writes. In a group, it also travels through the journal topic.

use reslot_core::demand::Profile;
use reslot_core::engine::{Batch, ChainHead, Excerpt, SiteBatch};
use reslot_core::event::{Bytes, Published};
use serde::{Deserialize, Serialize};

pub(super) const COMPRESSION: i32 = 1;

/// A SKU, and its days, picks and units as JSON.
pub type ProfileRow = [String; 4];

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Delta {
    pub(super) sites: Vec<SiteDelta>,
    pub(super) published: Vec<PublishedEvent>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct SiteDelta {
    pub site: String,
    pub journal: Option<JournalBatch>,
    /// Part, key and value. Without a value, the record is deleted.
    pub records: Vec<(String, String, Option<String>)>,
    pub profiles: Option<Vec<ProfileRow>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JournalBatch {
    pub first_entry: i64,
    pub head: ChainHead,
    pub marks: Bytes,
    /// JSON Lines under zstd.
    pub body: Bytes,
}

/// A published event, with the journal entry that led to it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PublishedEvent {
    pub site: String,
    pub entry: i64,
    pub type_name: String,
    pub subject: String,
    pub event: String,
}

impl PublishedEvent {
    pub fn new(event: &Published, entry: i64) -> serde_json::Result<Self> {
        Ok(Self {
            site: event.site.clone().unwrap_or_default(),
            entry,
            type_name: event.payload.type_name().into(),
            subject: event.payload.subject().into(),
            event: serde_json::to_string(event)?,
        })
    }
}

impl Delta {
    pub fn of(batch: &Batch) -> std::io::Result<Self> {
        let published_event = |(event, head): (&Published, &ChainHead)| PublishedEvent::new(event, head.entries);
        Ok(Self {
            sites: batch.sites.iter().map(SiteDelta::of).collect::<Result<_, _>>()?,
            published: batch.published.iter().zip(&batch.heads).map(published_event).collect::<Result<_, _>>()?,
        })
    }

    /// Every day's close brings them.
    pub(super) fn has_profiles(&self) -> bool {
        self.sites.iter().any(|site| site.profiles.is_some())
    }

    /// Where it leaves the journals that it adds to.
    pub fn heads(&self) -> impl Iterator<Item = (String, ChainHead)> {
        self.sites.iter().filter_map(|site| Some((site.site.clone(), site.journal.as_ref()?.head)))
    }
}

impl SiteDelta {
    fn of(batch: &SiteBatch) -> std::io::Result<Self> {
        let records = batch.changes.iter().map(|change| (change.part.into(), change.key.clone(), change.value.clone()));
        Ok(Self {
            site: batch.site.clone(),
            journal: (!batch.journal.marks.is_empty()).then(|| JournalBatch::of(&batch.journal)).transpose()?,
            records: records.collect(),
            profiles: batch.profiles.as_deref().map(profile_rows).transpose()?,
        })
    }
}

impl JournalBatch {
    fn of(excerpt: &Excerpt) -> std::io::Result<Self> {
        Ok(Self {
            first_entry: excerpt.head.entries + 1 - excerpt.marks.len() as i64,
            head: excerpt.head,
            marks: Bytes(excerpt.marks.concat()),
            body: Bytes(zstd::bulk::compress(&excerpt.lines, COMPRESSION)?),
        })
    }
}

pub fn profile_rows(profiles: &[Profile]) -> serde_json::Result<Vec<ProfileRow>> {
    use serde_json::to_string;
    let row = |profile: &Profile| {
        Ok([profile.sku.clone(), to_string(&profile.days)?, to_string(&profile.picks)?, to_string(&profile.units)?])
    };
    profiles.iter().map(row).collect()
}
