//! The events that a site has published and no shell has taken yet, and how they get their ids.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::event::outgoing::Outcome;
use crate::event::{MessageLimit, Published, SpecVersion, id};
use crate::release::Release;
use crate::tracked::Tracked;

/// What decides the form of published events.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Terms {
    pub release: Release,
    pub message_limit: MessageLimit,
}

#[derive(Default)]
pub struct Outbox {
    pub terms: Tracked<Terms>,
    pub site: String,
    pub published: Vec<Published>,
}

impl Outbox {
    /// `name` derives from site, area, date and sequence, so that a repeat has the same id.
    pub fn id_for(&self, name: &str, content: &impl Serialize) -> String {
        if self.terms.release.is_first() { name.into() } else { id::with_hash(name, content) }
    }

    /// `subject` is the id or name of what the event is about, and `step` tells that one's events apart.
    pub fn publish(&mut self, subject: &str, step: &str, time: Timestamp, payload: Outcome) {
        self.published.push(Published {
            specversion: SpecVersion::One,
            id: self.id_for(&format!("{}.{step}", id::without_hash(subject)), &(time, &payload)),
            source: "reslot".into(),
            time,
            site: Some(self.site.clone()),
            payload,
        });
    }
}
