//! Re-runs one site's journal, and holds all that the store and the topic say against it.

use std::collections::{BTreeMap, VecDeque};

use anyhow::Context;
use reslot_core::day::Day;
use reslot_core::engine::{Bookmark, digest_of};
use reslot_core::event::Published;
use reslot_core::site::Input;

use super::answers::Answers;
use super::difference::{self, Difference, differ};
use super::ends::{check_beginning, check_end};
use super::entries::{Entries, Entry, Unreadable};
use super::expected_state::ExpectedState;
use super::output_topic::{OutputTopic, TopicRecord};
use super::report::Report;
use super::rerun::Rerun;
use crate::store::{History, PublishedEvent, SiteOutline, Snapshot};

/// Which days to audit, both included, and what the output topic has shown.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub from: Option<Day>,
    pub to: Option<Day>,
    pub output_topic: Option<&'a OutputTopic>,
}

/// `progress` is called for each closed day.
pub fn audit(history: &History, site: &str, scope: Scope, progress: &dyn Fn()) -> anyhow::Result<Report> {
    loop {
        let (outline, present, last_entry) = history.present(site)?;
        let mut report = Report::new(&outline);
        let outcome = check_end(&outline, last_entry)
            .and_then(|()| SiteAudit::run(history, &outline, &present, scope, &mut report, progress));
        match outcome.map_err(anyhow::Error::downcast::<Difference>) {
            Ok(()) => return Ok(report),
            // A daemon has dropped what was being read, as its retention says.
            Err(_) if history.outline(site)?.base != outline.base => {}
            Err(Ok(difference)) => return Ok(Report { difference: Some(difference.0), ..report }),
            Err(Err(error)) => return Err(error),
        }
    }
}

struct SiteAudit<'a> {
    history: &'a History,
    scope: Scope<'a>,
    report: &'a mut Report,
    rerun: Rerun,
    expected: ExpectedState,
    answers: Answers,
    /// The entry and position of the stored events that are still to come.
    published_events: VecDeque<(i64, i64)>,
    topic_records: BTreeMap<i64, Vec<&'a TopicRecord>>,
    /// Whether entries have come by from a release whose decisions this one does not know.
    has_met_other_decisions: bool,
}

impl<'a> SiteAudit<'a> {
    fn run(
        history: &'a History,
        outline: &SiteOutline,
        present: &Snapshot,
        scope: Scope<'a>,
        report: &'a mut Report,
        progress: &dyn Fn(),
    ) -> anyhow::Result<()> {
        let start = scope.from.map_or(outline.base, |day| outline.start_for(day));
        let (snapshot, mut entries) = Entries::after(history, outline, start)?;
        if start == outline.base {
            check_beginning(history, outline, &snapshot)?;
        }
        let mut audit = Self {
            history,
            scope,
            report,
            rerun: Rerun::new(&snapshot)?,
            expected: ExpectedState::new(snapshot),
            answers: Answers::new(),
            published_events: outline.published_events.iter().copied().filter(|&(entry, _)| entry > start).collect(),
            topic_records: scope
                .output_topic
                .map(|output_topic| output_topic.by_entry(&outline.site, start))
                .unwrap_or_default(),
            has_met_other_decisions: false,
        };
        let outcome =
            audit.follow(&mut entries, outline, progress).and_then(|()| audit.finish(present, &entries.bookmark));
        // An answer that is still being solved lies before whatever ended the re-run.
        let settled = audit.answers.settle(0, audit.report);
        audit.allow_for_release(settled).and(outcome)
    }

    /// After entries that were decided differently, a re-run that goes otherwise is no sign of tampering. It ends
    /// there, and the audit goes on with the chain. A broken chain never comes here.
    fn allow_for_release(&mut self, outcome: anyhow::Result<()>) -> anyhow::Result<()> {
        match outcome {
            Err(error) if error.is::<Difference>() && self.has_met_other_decisions => {
                self.report.not_reproduced.get_or_insert(error.to_string());
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn follow(&mut self, entries: &mut Entries, outline: &SiteOutline, progress: &dyn Fn()) -> anyhow::Result<()> {
        self.confirm(&entries.bookmark, None)?;
        while let Some(entry) = self.next_readable(entries)? {
            let (at, mut published_events) = (&entries.bookmark, None);
            let has_snapshot = outline.snapshots.iter().any(|&(after, _)| after == at.head.entries);
            if !self.is_past_range(at) {
                self.meet_release(at, has_snapshot)?;
            }
            // Where the re-run has ended, the chain is still followed, which ties it to the journal's end.
            if self.is_rerunning(at) {
                let outcome = self.step(&entry, at).map(|led_to| published_events = Some(led_to));
                self.allow_for_release(outcome)?;
                // All has agreed so far, and from here on the re-run has the site's own state.
                self.has_met_other_decisions &= !(matches!(entry.input, Input::Inherited(_)) && self.is_rerunning(at));
                entry.profiles.inspect(|_| progress());
            }
            self.confirm(at, published_events.as_deref())?;
            if has_snapshot && self.is_rerunning(at) {
                let stored = self.history.snapshot(&outline.site, at.head.entries)?.context("a snapshot has gone")?;
                self.compare_state(&stored, at, &format!("the snapshot after entry {}", at.head.entries))?;
            }
        }
        Ok(())
    }

    /// An entry that cannot be read ends the re-run too.
    fn next_readable(&mut self, entries: &mut Entries) -> anyhow::Result<Option<Entry>> {
        loop {
            match entries.next() {
                Err(error) if error.is::<Unreadable>() => {
                    if self.is_rerunning(&entries.bookmark) {
                        self.meet_release(&entries.bookmark, false)?;
                        self.report.not_reproduced = Some(error.to_string());
                        self.report.unreadable_entry = Some(entries.number());
                    }
                    self.report.own_from = None;
                    self.confirm(&entries.bookmark, None)?;
                }
                outcome => return outcome,
            }
        }
    }

    fn is_past_range(&self, at: &Bookmark) -> bool {
        self.scope.to.is_some_and(|to| at.closed > Some(to))
    }

    fn is_rerunning(&self, at: &Bookmark) -> bool {
        !self.is_past_range(at) && self.report.not_reproduced.is_none()
    }

    fn meet_release(&mut self, at: &Bookmark, has_snapshot: bool) -> anyhow::Result<()> {
        if !at.release.is_this() && !self.report.other_releases.contains(at.release.version()) {
            self.report.other_releases.insert(at.release.version().into());
        }
        if !at.release.is_reproduced() {
            if !self.has_met_other_decisions {
                // What was answered before cannot be put down to that release.
                self.answers.settle(0, self.report)?;
                self.has_met_other_decisions = true;
            }
            self.report.own_from = None;
        } else if has_snapshot && self.has_met_other_decisions {
            self.report.own_from = self.report.own_from.or(at.closed.map(|closed| closed + 1));
        }
        Ok(())
    }

    /// Returns what the entry led to.
    fn step(&mut self, entry: &Entry, at: &Bookmark) -> anyhow::Result<Vec<PublishedEvent>> {
        let (number, is_in_range) = (at.head.entries, at.closed >= self.scope.from);
        if let (Input::Solved(answer), Some(problem), true) = (&entry.input, self.rerun.site.problem(), is_in_range) {
            self.answers.question(problem, answer, at, self.report)?;
        }
        let published = self.rerun.apply(number, &entry.input)?;
        if let Input::Close { date, .. } = entry.input
            && entry.profiles != self.rerun.profiles.as_deref().map(digest_of)
        {
            differ!("the profiles at the close of {date} are not those that entry {number} vouches for");
        }
        let published_events = self.compare_published(&published, number)?;
        if is_in_range {
            self.report.count(&entry.input, &published);
        }
        Ok(published_events)
    }

    fn compare_published(&mut self, published: &[Published], number: i64) -> anyhow::Result<Vec<PublishedEvent>> {
        let mut published_events = Vec::new();
        for event in published {
            let again = PublishedEvent::new(event, number)?;
            match self.next_published_event(number)? {
                None => differ!("entry {number} leads to the event {}, which the store lacks", event.id),
                Some(stored) if stored.event != again.event => {
                    differ!(
                        "the event {} of entry {number}: {}",
                        event.id,
                        difference::in_json(&stored.event, &again.event)
                    )
                }
                Some(stored) if stored != again => {
                    differ!("the event {} is filed under a wrong name or entry", event.id)
                }
                Some(_) => published_events.push(again),
            }
        }
        self.expect_no_published_event(number).map(|()| published_events)
    }

    fn next_published_event(&mut self, through: i64) -> anyhow::Result<Option<PublishedEvent>> {
        let Some((_, position)) = self.published_events.pop_front_if(|(entry, _)| *entry <= through) else {
            return Ok(None);
        };
        Ok(self.history.published_event(position)?)
    }

    fn expect_no_published_event(&mut self, through: i64) -> anyhow::Result<()> {
        let Some(PublishedEvent { type_name, subject, entry, .. }) = self.next_published_event(through)? else {
            return Ok(());
        };
        differ!("the store has a {type_name} for {subject} at entry {entry}, which the journal does not lead to")
    }

    /// `published_events` are what the entry led to, if it was re-run.
    fn confirm(&mut self, at: &Bookmark, published_events: Option<&[PublishedEvent]>) -> anyhow::Result<()> {
        for topic_record in self.topic_records.remove(&at.head.entries).unwrap_or_default() {
            topic_record.hold_against(at.head, published_events)?;
            *self.report.confirmed_by_topic.get_or_insert(0) += 1;
        }
        Ok(())
    }

    fn compare_state(&mut self, stored: &Snapshot, at: &Bookmark, name: &str) -> anyhow::Result<()> {
        if stored.bookmark != *at {
            differ!("{name} belongs to another journal: it rests on {}, not on {}", stored.bookmark.head, at.head);
        }
        // Each release is free to lay out its private records in its own way.
        let has_our_records = self.report.other_releases.is_empty();
        let outcome = self.expected.compare(&mut self.rerun, stored, has_our_records, name);
        self.allow_for_release(outcome)
    }

    fn finish(&mut self, present: &Snapshot, end: &Bookmark) -> anyhow::Result<()> {
        if self.is_rerunning(end) {
            self.expect_no_published_event(i64::MAX)?;
            self.compare_state(present, end, "the store")?;
        }
        if let Some(topic_record) = self.topic_records.values().flatten().next().filter(|_| self.scope.to.is_none()) {
            differ!(
                "{} rests on entry {}, but the journal ends at {}: it was cut short, or this is an old copy",
                topic_record.origin,
                topic_record.head.entries,
                end.head.entries
            );
        }
        if self.scope.output_topic.is_some() && self.report.confirmed_by_topic.is_none() && self.report.reviews > 0 {
            differ!("the output topic holds no event of these entries or later ones, so it confirms nothing");
        }
        Ok(())
    }
}
