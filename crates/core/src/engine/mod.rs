//! Takes records in their one order, feeds the sites, and collects what must be stored together.
//!
//! Like the sites, it has no clock or I/O: the daemon, a replay and a backtest are shells around it.

mod batch;
mod date_check;
mod frontier;
mod inbox;
mod intake;
mod journal;
mod merge;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use batch::{Batch, DeadLetter, Fate, Mode, SiteBatch};
pub use date_check::Arrival;
pub use frontier::Frontier;
pub use intake::is_engine_part;
use jiff::Timestamp;
pub use journal::{Bookmark, ChainHead, Excerpt, HashPrefix, digest_of, enact, vouched_profiles};
pub use merge::{Merge, Next, PendingRecord};
use reslot_solve::{Answer, Problem};

use self::intake::SiteIntake;
use crate::config::SiteSpec;
use crate::event::{Decoded, Event, MessageLimit, Record};
use crate::site::{Input, Site};
use crate::tracked::Parts;

/// One stored record of a site's state, as `Change` wrote it.
pub struct Stored<'a> {
    pub site: &'a str,
    pub part: &'a str,
    pub key: &'a str,
    pub value: &'a str,
}

impl Stored<'_> {
    pub fn restore(&self, parts: Parts) -> Result<(), String> {
        let Self { site, part, key, value } = self;
        let found = parts.into_iter().find(|(name, _)| name == part).ok_or_else(|| "the part is unknown".to_owned());
        let outcome = found.and_then(|(_, found)| found.restore(key, value).map_err(|error| error.to_string()));
        outcome.map_err(|cause| format!("the record {site}/{part}/{key}: {cause}"))
    }
}

/// The one of `sites` that an event is for.
pub fn site_for<'a>(event: &Event, sites: impl Iterator<Item = &'a String> + Clone) -> Result<&'a String, String> {
    let known = || sites.clone().collect::<Vec<&String>>();
    match &event.site {
        Some(site) => (sites.clone().find(|id| *id == site))
            .ok_or_else(|| format!("the site {site:?} is unknown; the configuration has {:?}", known())),
        None => (sites.clone().next().filter(|_| sites.clone().count() == 1))
            .ok_or_else(|| format!("the attribute `site` is missing; set it to one of {:?}", known())),
    }
}

pub struct Engine {
    intakes: BTreeMap<String, SiteIntake>,
    batch: Batch,
    /// The wall clock, as last told. Offline commands never tell it.
    now: Option<Timestamp>,
}

impl Engine {
    pub fn new(sites: &[SiteSpec], mode: Mode) -> Self {
        let intakes = sites.iter().map(|spec| (spec.settings.id.clone(), SiteIntake::new(mode))).collect();
        Self { intakes, batch: Batch::default(), now: None }
    }

    pub fn restore(&mut self, stored: &Stored) -> Result<(), String> {
        self.intakes.get_mut(stored.site).map_or(Ok(()), |intake| stored.restore(intake.parts()))
    }

    /// Begins work, after any restoring.
    pub fn start(&mut self, sites: &[SiteSpec], now: Option<Timestamp>) {
        self.now = now;
        for spec in sites {
            if let Some(intake) = self.intakes.get_mut(&spec.settings.id) {
                intake.start(spec, self.now, &mut self.batch);
            }
        }
    }

    /// In place of `start`, for a site whose journal is to be applied again from a snapshot.
    pub fn wake(&mut self, site: &str) {
        if let Some(intake) = self.intakes.get_mut(site) {
            intake.wake(&SiteSpec::default(), &mut self.batch);
            intake.site.resume();
        }
    }

    /// Applies a journal's entry as it stands, with no date check and no closing of days.
    pub fn reenact(&mut self, site: &str, input: &Input) {
        if let Some(intake) = self.intakes.get_mut(site) {
            intake.apply(input, &mut self.batch);
        }
    }

    pub fn set_time(&mut self, now: Timestamp) {
        self.now = Some(now);
    }

    /// Has plans, dead letters and transcripts cut to fit from now on.
    pub fn limit_messages(&mut self, limit: MessageLimit) {
        self.batch.message_limit = limit;
        for intake in self.intakes.values_mut().filter(|intake| intake.site.message_limit() != limit) {
            intake.apply(&Input::MessageLimit(limit), &mut self.batch);
        }
    }

    pub fn receive(&mut self, record: Record, decoded: Decoded) {
        match decoded {
            Decoded::Event(event) => match site_for(&event, self.intakes.keys()).cloned() {
                Ok(id) => {
                    if let Some(intake) = self.intakes.get_mut(&id) {
                        intake.receive(Arrival { record, event }, self.now, &mut self.batch);
                    }
                }
                Err(cause) => self.batch.reject("", event.payload.type_name(), record, cause),
            },
            Decoded::Tombstone => self.batch.count("", "", Fate::Tombstone),
            Decoded::UnknownType => self.batch.count("", "", Fate::UnknownType),
            Decoded::Invalid(cause) => self.batch.reject("", "", record, cause),
        }
    }

    /// Closes the days that are over by the wall clock. Call it only when no input is left unread.
    pub fn close_quiet_days(&mut self) {
        for intake in self.intakes.values_mut() {
            intake.close_quiet_days(self.now, &mut self.batch);
        }
    }

    pub fn answer(&mut self, site: &str, answer: Answer) {
        if let Some(intake) = self.intakes.get_mut(site) {
            intake.answer(answer, self.now, &mut self.batch);
        }
    }

    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        self.intakes.values().map(|intake| &intake.site)
    }

    pub fn site(&self, id: &str) -> Option<&Site> {
        self.intakes.get(id).map(|intake| &intake.site)
    }

    pub fn site_ids(&self) -> Vec<String> {
        self.intakes.keys().cloned().collect()
    }

    /// The batch so far, without the sites' own changes.
    pub fn pending(&self) -> &Batch {
        &self.batch
    }

    /// The sites that wait for an answer, with their problems.
    pub fn problems(&self) -> impl Iterator<Item = (&str, &Problem)> {
        self.intakes.iter().filter_map(|(id, intake)| Some((id.as_str(), intake.site.problem()?)))
    }

    /// Whether every site can take another event, at once or into its inbox.
    pub fn has_room(&self) -> bool {
        self.intakes.values().all(SiteIntake::has_room)
    }

    /// The events that wait for their site's review to end.
    pub fn inbox_depth(&self) -> usize {
        self.intakes.values().map(SiteIntake::inbox_depth).sum()
    }

    /// The events that are set aside until others bear out their time.
    pub fn set_aside(&self) -> impl Iterator<Item = &Arrival> {
        self.intakes.values().flat_map(SiteIntake::set_aside)
    }

    /// All that has happened since the last batch. It must be stored whole or not at all.
    pub fn take_batch(&mut self) -> serde_json::Result<Batch> {
        let mut batch = std::mem::take(&mut self.batch);
        self.batch.message_limit = batch.message_limit;
        for (site, intake) in &mut self.intakes {
            batch.sites.extend(intake.take_batch(site)?);
        }
        Ok(batch)
    }
}
