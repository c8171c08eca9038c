//! A site that lives through its journal again.

use anyhow::anyhow;
use reslot_core::config::SiteSpec;
use reslot_core::demand::Profile;
use reslot_core::engine::{Stored, enact, is_engine_part};
use reslot_core::event::Published;
use reslot_core::site::{Input, Site};

use super::difference::differ;
use crate::store::Snapshot;

pub struct Rerun {
    pub site: Site,
    /// `None` for as long as they are those of the snapshot.
    pub profiles: Option<Vec<Profile>>,
}

impl Rerun {
    pub fn new(snapshot: &Snapshot) -> anyhow::Result<Self> {
        let mut site = Site::default();
        for [part, key, value] in snapshot.records.iter().filter(|[part, ..]| !is_engine_part(part)) {
            let stored = Stored { site: &snapshot.site, part, key, value };
            stored.restore(site.parts()).map_err(|cause| anyhow!("a snapshot cannot be read: {cause}"))?;
        }
        // The journal says which release and settings came next, so the inputs that this offers are not wanted.
        site.restored(&SiteSpec::default());
        site.resume();
        site.take_published();
        Ok(Self { site, profiles: None })
    }

    /// What the site publishes upon the entry `number`.
    pub fn apply(&mut self, number: i64, input: &Input) -> anyhow::Result<Vec<Published>> {
        if let Some(misfit) = misfit(&self.site, input) {
            differ!("entry {number} {misfit}");
        }
        enact(&mut self.site, input);
        if matches!(input, Input::Close { .. }) {
            self.update_profiles();
        }
        Ok(self.site.take_published())
    }

    /// Takes in the events that came late since the last close.
    pub fn update_profiles(&mut self) {
        self.profiles = self.site.take_profiles().or(self.profiles.take());
    }
}

/// Why no engine would have given the site this input now.
pub fn misfit(site: &Site, input: &Input) -> Option<&'static str> {
    match (site.problem(), input) {
        (None, Input::Solved(_)) => Some("is a solver's answer that the review does not ask for"),
        (Some(_), Input::Event(_) | Input::Close { .. }) => Some("stands where the review asks for a solver's answer"),
        _ => None,
    }
}
