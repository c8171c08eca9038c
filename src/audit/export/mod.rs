//! The journal as a log of CloudEvents, and the way back.
//!
//! Events stand as they were applied. All else has a type of its own, which only a replay acts on.

mod read;
mod write;

pub use read::{ExportReplay, is_journal_line, settings_of};
use reslot_core::config::SiteSpec;
use reslot_core::event::SpecVersion;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
pub use write::write;

/// The first line, with a `Heading`.
const EXPORTED: &str = "slotting.journal.exported";
/// A site's state, where its journal does not begin with the first entry.
const SNAPSHOT: &str = "slotting.journal.snapshot";
/// An input that is no event.
const ENTRY: &str = "slotting.journal.entry";

#[derive(Serialize, Deserialize)]
struct Heading {
    /// As they were last configured.
    sites: Vec<SiteSpec>,
}

/// The order of the fields gives every such line the beginning by which it is known.
#[derive(Serialize, Deserialize)]
struct Line<'a> {
    specversion: SpecVersion,
    #[serde(rename = "type")]
    type_name: String,
    id: String,
    source: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    site: String,
    /// Of `data`, which goes to a site unchecked, and so must not have been edited.
    digest: String,
    #[serde(borrow)]
    data: &'a RawValue,
}

fn digest(data: &RawValue) -> String {
    blake3::hash(data.get().as_bytes()).to_hex()[..16].to_owned()
}
