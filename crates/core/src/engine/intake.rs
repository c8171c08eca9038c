//! One site's way in: its date check, its inbox, the closing of its days, and its journal.

use jiff::Timestamp;
use reslot_solve::Answer;

use super::batch::{Batch, Fate, Mode, SiteBatch};
use super::date_check::{Arrival, DateCheck, is_far_ahead};
use super::inbox::{Inbox, Waiting};
use super::journal::{Bookmark, enact};
use crate::config::{Clock, SiteSpec};
use crate::day::Day;
use crate::event::{Event, Payload, Record};
use crate::site::{Handled, Input, Site};
use crate::tracked::{Parts, Tracked};

const SET_ASIDE: &str = "set_aside";
const INBOX: &str = "inbox";

/// Whether a part of the stored state is the intake's, and not its site's.
pub fn is_engine_part(name: &str) -> bool {
    [SET_ASIDE, INBOX, Bookmark::PART].contains(&name)
}

pub struct SiteIntake {
    pub site: Site,
    date_check: Tracked<DateCheck>,
    inbox: Inbox,
    bookmark: Tracked<Bookmark>,
    mode: Mode,
    pending: SiteBatch,
}

impl SiteIntake {
    pub fn new(mode: Mode) -> Self {
        let pending = SiteBatch::default();
        Self {
            site: Site::default(),
            date_check: Tracked::default(),
            inbox: Inbox::default(),
            bookmark: Tracked::default(),
            mode,
            pending,
        }
    }

    pub fn parts(&mut self) -> Parts<'_> {
        let mut parts = self.site.parts();
        parts.push((SET_ASIDE, &mut self.date_check));
        parts.push((INBOX, &mut self.inbox.events));
        parts.push((Bookmark::PART, &mut self.bookmark));
        parts
    }

    pub fn start(&mut self, spec: &SiteSpec, now: Option<Timestamp>, batch: &mut Batch) {
        for input in self.wake(spec, batch) {
            self.apply(&input, batch);
        }
        self.work(now, batch);
    }

    /// Rebuilds what is not stored. Returns the inputs that would bring the site up to `spec` and this release.
    pub fn wake(&mut self, spec: &SiteSpec, batch: &mut Batch) -> Vec<Input> {
        self.inbox.weigh();
        let inputs = self.site.restored(spec);
        // A new release may end a waiting review at once, which must then follow its entry in the journal.
        if !inputs.iter().any(|input| matches!(input, Input::Release(_))) {
            self.site.resume();
            self.publish(batch);
        }
        inputs
    }

    pub fn receive(&mut self, arrival: Arrival, now: Option<Timestamp>, batch: &mut Batch) {
        let waiting = Waiting { arrival, has_passed_gate: false };
        if self.site.problem().is_none() && self.inbox.events.is_empty() {
            self.take(waiting, self.wall_clock(now), batch);
        } else {
            self.inbox.push_back(waiting);
        }
        self.work(now, batch);
    }

    pub fn answer(&mut self, answer: Answer, now: Option<Timestamp>, batch: &mut Batch) {
        if self.site.problem().is_some() {
            self.apply(&Input::Solved(answer), batch);
            self.work(now, batch);
        }
    }

    pub fn close_quiet_days(&mut self, now: Option<Timestamp>, batch: &mut Batch) {
        if let Some(now) = self.wall_clock(now) {
            self.close_through(self.site.calendar().last_day_over(now), Some(now), batch);
        }
    }

    /// The time of day, for a site that goes by it.
    fn wall_clock(&self, now: Option<Timestamp>) -> Option<Timestamp> {
        now.filter(|_| self.site.settings().clock == Clock::Wall)
    }

    /// Takes events from the inbox until it is empty or the site must wait for a solution.
    fn work(&mut self, now: Option<Timestamp>, batch: &mut Batch) {
        while self.site.problem().is_none()
            && let Some(waiting) = self.inbox.pop_front()
        {
            self.take(waiting, self.wall_clock(now), batch);
        }
    }

    /// Whatever cannot be applied at once goes to the front of the inbox.
    fn take(&mut self, Waiting { arrival, has_passed_gate }: Waiting, now: Option<Timestamp>, batch: &mut Batch) {
        let mut passed = if has_passed_gate { vec![arrival] } else { self.check_date(arrival, now, batch) }.into_iter();
        let Some(arrival) = passed.next() else { return };
        for arrival in passed.rev() {
            self.inbox.push_front(Waiting { arrival, has_passed_gate: true });
        }
        self.close_through(self.last_day_closed_by(&arrival.event, now), now, batch);
        match self.site.problem() {
            Some(_) => self.inbox.push_front(Waiting { arrival, has_passed_gate: true }),
            None => self.apply_event(arrival, batch),
        }
    }

    /// The events that may be applied now that `arrival` has come.
    fn check_date(&mut self, arrival: Arrival, now: Option<Timestamp>, batch: &mut Batch) -> Vec<Arrival> {
        let event = &arrival.event;
        // Repeats get no vote: an old one would speak against a real gap, and a wrong one for itself.
        if let Some(skipped) =
            self.site.reason_to_skip(event).or(self.date_check.holds(event).then_some(Handled::Duplicate))
        {
            self.account(event.payload.type_name(), arrival.record, skipped, batch);
            return Vec::new();
        }
        // A request in a backlog would yield a plan for days that have passed.
        let calendar = self.site.calendar();
        let is_stale = now.is_some_and(|now| calendar.day_of(event.time) <= calendar.last_day_over(now));
        if is_stale && self.site.is_moot_in_a_backlog(event) {
            self.account(event.payload.type_name(), arrival.record, Handled::Outdated, batch);
            return Vec::new();
        }
        if now.is_some_and(|now| is_far_ahead(event.time, now)) {
            self.refuse_as_early(arrival, "the clock", batch);
            return Vec::new();
        }
        // The wall clock bears out a first event.
        let clock = self.site.clock().or(now);
        // Stock and master data may be of any age, and then say nothing about what day it is.
        if self.date_check.is_open_to(event, clock) || self.site.is_before_window(event) {
            return vec![arrival];
        }
        let is_opening = self.site.records().history.is_empty();
        let verdict = self.date_check.edit().offer(arrival, clock, is_opening);
        for arrival in verdict.refused {
            self.refuse_as_early(arrival, "the events before and after it", batch);
        }
        verdict.passed
    }

    fn refuse_as_early(&self, arrival: Arrival, compared_with: &str, batch: &mut Batch) {
        let cause =
            format!("`time` is {}, weeks ahead of {compared_with}; check the producer's clock", arrival.event.time);
        self.account(arrival.event.payload.type_name(), arrival.record, Handled::Refused(cause), batch);
    }

    fn last_day_closed_by(&self, event: &Event, now: Option<Timestamp>) -> Day {
        let calendar = self.site.calendar();
        // Under a wall clock, an event dated tomorrow does not make today over.
        let time = now.map_or(event.time, |now| now.min(event.time));
        match &event.payload {
            Payload::DayClosed(closed) if closed.date <= calendar.day_of(event.time) => {
                calendar.last_day_over(time).max(closed.date.min(calendar.day_of(time)))
            }
            _ => calendar.last_day_over(time),
        }
    }

    /// Closes day after day, and stops early if a review must wait for a solution.
    fn close_through(&mut self, last: Day, now: Option<Timestamp>, batch: &mut Batch) {
        while let Some(next) = self.site.first_open_day().filter(|&next| next <= last && self.site.problem().is_none())
        {
            // Further back than the window, a day's close would leave no trace.
            let date = next.max(last - self.site.settings().window_days);
            // Under a wall clock, a plan for a day that has passed would be of no use.
            let review = now.is_none_or(|now| date >= self.site.calendar().last_day_over(now));
            self.apply(&Input::Close { date, review: review && self.mode != Mode::Recording }, batch);
        }
    }

    fn apply_event(&mut self, arrival: Arrival, batch: &mut Batch) {
        let type_name = arrival.event.payload.type_name();
        let handled = self.apply(&Input::Event(arrival.event), batch);
        self.account(type_name, arrival.record, handled, batch);
    }

    fn account(&self, type_name: &'static str, record: Record, handled: Handled, batch: &mut Batch) {
        let site = &self.site.settings().id;
        match handled {
            Handled::Applied => batch.count(site, type_name, Fate::Applied),
            Handled::Duplicate => batch.count(site, type_name, Fate::Duplicate),
            Handled::TooOld => batch.count(site, type_name, Fate::TooOld),
            Handled::Outdated => batch.count(site, type_name, Fate::Outdated),
            Handled::Refused(cause) => batch.reject(site, type_name, record, cause),
        }
    }

    pub fn apply(&mut self, input: &Input, batch: &mut Batch) -> Handled {
        let handled = enact(&mut self.site, input);
        let is_close = matches!(input, Input::Close { .. });
        match self.mode {
            Mode::Stored => {
                let profiles = is_close.then(|| self.site.take_profiles()).flatten();
                self.pending.journal.append(self.bookmark.edit(), input, profiles.as_deref());
                self.pending.profiles = profiles.or(self.pending.profiles.take());
            }
            Mode::Recording => batch.inputs.push((self.site.settings().id.clone(), input.clone())),
            Mode::InMemory => {}
        }
        batch.closes += i32::from(is_close);
        self.publish(batch);
        handled
    }

    fn publish(&mut self, batch: &mut Batch) {
        batch.published.extend(self.site.take_published());
        batch.heads.resize(batch.published.len(), self.bookmark.head);
    }

    pub fn has_room(&self) -> bool {
        self.inbox.has_room()
    }

    pub fn inbox_depth(&self) -> usize {
        self.inbox.events.len()
    }

    pub fn set_aside(&self) -> impl Iterator<Item = &Arrival> {
        self.date_check.held()
    }

    pub fn take_batch(&mut self, site: &str) -> serde_json::Result<Option<SiteBatch>> {
        if self.mode != Mode::Stored {
            self.parts().into_iter().for_each(|(_, part)| part.forget_changes());
            return Ok(None);
        }
        let mut batch = std::mem::take(&mut self.pending);
        // In a backlog the next batch is as large, and growing to that size would copy it again and again.
        self.pending.journal.lines.reserve(batch.journal.lines.len() * 9 / 8);
        for (name, part) in self.parts() {
            part.take_changes(name, &mut batch.changes)?;
        }
        batch.site = site.into();
        batch.profiles = self.site.take_profiles().or(batch.profiles);
        Ok((!batch.changes.is_empty()).then_some(batch))
    }
}
