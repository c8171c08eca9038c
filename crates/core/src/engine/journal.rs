//! A site's journal: one line for each input, each chained to all before it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::day::Day;
use crate::demand::Profile;
use crate::site::{Handled, Input, Release, Site};

/// The start of an entry's hash. Stored beside the entries, these tell which one was changed.
pub type HashPrefix = [u8; 4];

/// The number of entries, and the hash of them all. It does not depend on where commits fell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct ChainHead {
    pub entries: i64,
    pub hash: [u8; 32],
}

impl ChainHead {
    /// `line` is without its line break.
    pub fn after(self, line: &[u8]) -> Self {
        Self {
            entries: self.entries + 1,
            hash: blake3::Hasher::new().update(&self.hash).update(line).finalize().into(),
        }
    }

    pub fn mark(&self) -> HashPrefix {
        std::array::from_fn(|at| self.hash[at])
    }
}

impl fmt::Display for ChainHead {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.entries, blake3::Hash::from_bytes(self.hash))
    }
}

impl FromStr for ChainHead {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let read = |(entries, hash): (&str, &str)| {
            Some(Self { entries: entries.parse().ok()?, hash: blake3::Hash::from_hex(hash).ok()?.into() })
        };
        text.split_once(':').and_then(read).ok_or_else(|| format!("{text:?} is not the head of a journal"))
    }
}

impl From<ChainHead> for String {
    fn from(head: ChainHead) -> String {
        head.to_string()
    }
}

impl TryFrom<String> for ChainHead {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// Where a journal stands. It is stored with the site's state, so a lost tail shows.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    pub head: ChainHead,
    /// The reslot that applied the last entry.
    pub release: Release,
    pub closed: Option<Day>,
}

impl Bookmark {
    /// Its name among the parts of a site's state.
    pub const PART: &str = "journal";

    pub fn move_past(&mut self, input: &Input, head: ChainHead) {
        self.head = head;
        match input {
            Input::Close { date, .. } => self.closed = Some(*date),
            Input::Release(release) => self.release.clone_from(release),
            _ => {}
        }
    }
}

/// Consecutive entries.
#[derive(Debug, Default)]
pub struct Excerpt {
    /// JSON Lines.
    pub lines: Vec<u8>,
    pub marks: Vec<HashPrefix>,
    pub head: ChainHead,
}

impl Excerpt {
    /// A day's close also vouches for the `profiles` that it left, since a store keeps only the latest.
    pub(super) fn append(&mut self, bookmark: &mut Bookmark, input: &Input, profiles: Option<&[Profile]>) {
        const PLAIN: &str = "inputs are plain data, written to memory";
        let start = self.lines.len();
        if let Some(profiles) = profiles {
            let mut close = serde_json::to_value(input).expect(PLAIN);
            close["close"]["profiles"] = digest_of(profiles).into();
            close.sort_all_objects();
            serde_json::to_writer(&mut self.lines, &close).expect(PLAIN);
        } else if let Input::Event(event) = input {
            self.lines.extend_from_slice(br#"{"event":"#);
            event.write_json(&mut self.lines).expect(PLAIN);
            self.lines.push(b'}');
        } else {
            serde_json::to_writer(&mut self.lines, input).expect(PLAIN);
        }
        self.head = bookmark.head.after(&self.lines[start..]);
        self.lines.push(b'\n');
        self.marks.push(self.head.mark());
        bookmark.move_past(input, self.head);
    }
}

/// The digest of the profiles in the line of a day's close.
pub fn vouched_profiles(line: &[u8]) -> Option<String> {
    Some(serde_json::from_slice::<serde_json::Value>(line).ok()?["close"]["profiles"].as_str()?.to_owned())
}

pub fn digest_of(profiles: &[Profile]) -> String {
    let mut bytes = Vec::new();
    for Profile { sku, days, picks, units } in profiles {
        bytes.extend((sku.len() as u64).to_le_bytes());
        bytes.extend(sku.as_bytes());
        bytes.extend(days.map(u32::to_le_bytes).as_flattened());
        bytes.extend(picks.map(u64::to_le_bytes).as_flattened());
        bytes.extend(units.map(f64::to_le_bytes).as_flattened());
    }
    blake3::hash(&bytes).to_string()
}

/// Applies an entry. Whatever re-runs a journal does it through this, as the engine did.
pub fn enact(site: &mut Site, input: &Input) -> Handled {
    let handled = site.apply(input);
    // These come at a start, which may find a review under way. It is asked again under the new terms.
    if matches!(input, Input::Release(_) | Input::Configured(_)) {
        site.resume();
    }
    handled
}
