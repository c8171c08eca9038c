//! The effects of some inputs.

use std::collections::BTreeMap;

use crate::demand::Profile;
use crate::event::{Published, Record};
use crate::site::Input;
use crate::tracked::Change;

/// A cause may quote the input, and must still fit a header and a log line.
const LONGEST_CAUSE: usize = 600;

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
    /// The inputs applied, as JSON Lines.
    pub journal: Vec<u8>,
    pub entries: usize,
    pub changes: Vec<Change>,
    /// All of the site's profiles, if any has changed.
    pub profiles: Option<Vec<Profile>>,
}

#[derive(Debug, Default)]
pub struct Batch {
    /// The sites that changed.
    pub sites: Vec<SiteBatch>,
    pub published: Vec<Published>,
    pub dead_letters: Vec<DeadLetter>,
    /// Each with its site, when recording.
    pub inputs: Vec<(String, Input)>,
    /// Records by site, event type and fate. The first two are empty where they are not known.
    pub counts: BTreeMap<(String, &'static str, Fate), u64>,
}

impl Batch {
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
