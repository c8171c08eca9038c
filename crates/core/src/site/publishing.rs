//! Gives plans and events their ids, and events their envelope.

use jiff::Timestamp;
use serde::Serialize;

use super::Site;
use crate::event::outgoing::{Outcome, PlanProposed};
use crate::event::{Published, SpecVersion, id};
use crate::plan;

impl Site {
    fn hashes_ids(&self) -> bool {
        !self.progress.release.is_first()
    }

    /// `name` derives from site, area, date and sequence, so that a repeat has the same id.
    pub(super) fn id_for(&self, name: &str, content: &impl Serialize) -> String {
        if self.hashes_ids() { id::with_hash(name, content) } else { name.into() }
    }

    /// It covers where the plan is cut, since a WMS must never join the parts of two cuttings.
    pub(super) fn plan_id_for(&self, name: &str, whole: &PlanProposed) -> String {
        self.id_for(name, &plan::split(whole.clone(), self.progress.message_limit))
    }

    /// The id of the plan that an event means, which may have left out the hash.
    pub(super) fn full_plan_id(&self, given: &str) -> String {
        let known = self.plans.keys().chain(self.closed_plans.keys());
        if self.hashes_ids() { id::complete(given, known) } else { given }.into()
    }

    /// `subject` is the id or name of what the event is about, and `step` tells that one's events apart.
    pub(super) fn publish(&mut self, subject: &str, step: &str, time: Timestamp, payload: Outcome) {
        let name = if self.hashes_ids() { id::without_hash(subject) } else { subject };
        self.published.push(Published {
            specversion: SpecVersion::One,
            id: self.id_for(&format!("{name}.{step}"), &(time, &payload)),
            source: "reslot".into(),
            time,
            site: Some(self.settings().id.clone()),
            payload,
        });
    }
}
