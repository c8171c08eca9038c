//! The effects of some inputs.

use std::collections::BTreeMap;

use super::journal::{ChainHead, Excerpt};
use crate::demand::Profile;
use crate::event::{MessageLimit, Published, Record};
use crate::site::Input;
use crate::tracked::Change;

/// A cause may quote the input, and must still fit a header and a log line.
const LONGEST_CAUSE: usize = 600;

/// What a batch holds besides the published events and dead letters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// The journal and the changes, for a store.
    Stored,
    InMemory,
    /// The inputs, with days closed but not reviewed, for trying other policies on.
    Recording,
}

/// What became of a record.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Applied,
    Duplicate,
    TooOld,
    Outdated,
    Tombstone,
    UnknownType,
    DeadLetter,
}

impl Fate {
    pub fn name(self) -> &'static str {
        match self {
            Self::Applied => "applied",
            Self::Duplicate => "duplicate",
            Self::TooOld => "too_old",
            Self::Outdated => "outdated",
            Self::Tombstone => "tombstone",
            Self::UnknownType => "unknown_type",
            Self::DeadLetter => "dead_letter",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct DeadLetter {
    pub record: Record,
    pub cause: String,
}

#[derive(Debug, Default)]
pub struct SiteBatch {
    pub site: String,
    /// The inputs applied.
    pub journal: Excerpt,
    pub changes: Vec<Change>,
    /// All of the site's profiles, if any has changed.
    pub profiles: Option<Vec<Profile>>,
}

#[derive(Debug, Default)]
pub struct Batch {
    /// The sites that changed.
    pub sites: Vec<SiteBatch>,
    pub published: Vec<Published>,
    /// For each published event, its site's journal up to the entry that led to it.
    pub heads: Vec<ChainHead>,
    /// How many days were closed, in all sites together.
    pub closes: i32,
    pub dead_letters: Vec<DeadLetter>,
    /// What the records for the broker must fit.
    pub message_limit: MessageLimit,
    /// Each with its site, when recording.
    pub inputs: Vec<(String, Input)>,
    /// Records by site, event type and fate. The first two are empty where they are not known.
    pub counts: BTreeMap<(String, &'static str, Fate), u64>,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.sites.is_empty() && self.counts.is_empty() && !self.has_messages()
    }

    /// Whether it has anything for the broker.
    pub fn has_messages(&self) -> bool {
        !self.published.is_empty() || !self.dead_letters.is_empty()
    }

    pub(super) fn count(&mut self, site: &str, type_name: &'static str, fate: Fate) {
        *self.counts.entry((site.to_owned(), type_name, fate)).or_default() += 1;
    }

    pub(super) fn reject(&mut self, site: &str, type_name: &'static str, record: Record, mut cause: String) {
        if cause.len() > LONGEST_CAUSE {
            cause.truncate(cause.floor_char_boundary(LONGEST_CAUSE));
            cause.push('…');
        }
        self.count(site, type_name, Fate::DeadLetter);
        self.dead_letters.push(DeadLetter { record, cause: cause.replace(char::is_control, " ") });
    }
}
