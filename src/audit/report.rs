//! What an audit of one site compared, and what it found.

use std::collections::BTreeSet;
use std::fmt;

use reslot_core::day::Day;
use reslot_core::engine::ChainHead;
use reslot_core::event::Published;
use reslot_core::event::outgoing::Outcome;
use reslot_core::site::{Input, Release};
use reslot_solve::words::printable;
use serde::Serialize;

use crate::store::SiteOutline;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub site: String,
    /// The first one. The counts end where it was noticed.
    pub difference: Option<String>,
    /// Where the re-run could not follow another release. The counts end there too.
    pub not_reproduced: Option<String>,
    /// The entry there, if this release cannot even read it.
    pub unreadable_entry: Option<i64>,
    pub head: ChainHead,
    /// The journal begins after this entry, with a snapshot, unless it is 0.
    pub base: i64,
    pub first_day: Option<Day>,
    pub last_day: Option<Day>,
    pub entries: u64,
    /// Days' closes, each with the profiles that it left.
    pub profiles: u64,
    pub reviews: u64,
    pub plans: u64,
    pub events: u64,
    pub solved_again: u64,
    pub checked: Vec<Checked>,
    pub other_releases: BTreeSet<String>,
    /// The first day from which an audit needs none of their entries.
    pub own_from: Option<Day>,
    /// Records of the output topic that agree, if that was read.
    pub confirmed_by_topic: Option<u64>,
}

/// A solver's answer that was checked and priced, and not solved again.
#[derive(Debug, Serialize)]
pub struct Checked {
    pub entry: i64,
    pub date: Option<Day>,
    pub because: String,
}

impl Report {
    pub(super) fn new(outline: &SiteOutline) -> Self {
        Self { site: outline.site.clone(), head: outline.end.head, base: outline.base, ..Self::default() }
    }

    pub(super) fn count(&mut self, input: &Input, published: &[Published]) {
        self.entries += 1;
        if let Input::Close { date, .. } = *input {
            self.first_day.get_or_insert(date);
            (self.last_day, self.profiles) = (Some(date), self.profiles + 1);
        }
        for event in published {
            self.events += 1;
            self.reviews += u64::from(matches!(event.payload, Outcome::ReviewCompleted(_)));
            self.plans += u64::from(matches!(&event.payload, Outcome::PlanProposed(plan) if plan.part == 1));
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { site, entries, profiles, reviews, plans, events, .. } = self;
        let others = printable(&Vec::from_iter(self.other_releases.iter().map(String::as_str)).join(" and "));
        let this = Release::THIS_VERSION;
        match &self.difference {
            Some(difference) => writeln!(f, "{site}: DIFFERS: {}.", difference.replace(char::is_control, " "))?,
            None if self.unreadable_entry.is_some() => writeln!(
                f,
                "{site}: ANOTHER RELEASE: the hash chain is intact to its end, but it holds an entry that this \
                 reslot, {this}, cannot read."
            )?,
            None if self.not_reproduced.is_some() => writeln!(
                f,
                "{site}: ANOTHER RELEASE: the hash chain is intact to its end, but reslot {others} recorded entries \
                 that this reslot, {this}, does not reproduce."
            )?,
            None if *entries == 0 => writeln!(f, "{site}: the journal has no entry to compare.")?,
            None => writeln!(f, "{site}: all agrees.")?,
        }
        let mut row = |name: &str, text: String| writeln!(f, "  {name:<14}{text}");
        if let Some((first, last)) = self.first_day.zip(self.last_day) {
            row("days", format!("{first} to {last}"))?;
        }
        row(
            "compared",
            format!(
                "entries {entries}, reviews {reviews}, plans {plans}, events in all {events}, daily profiles {profiles}"
            ),
        )?;
        row("solved again", self.solved_again.to_string())?;
        for Checked { entry, date, because } in &self.checked {
            let date = date.map_or(String::new(), |date| format!(" of {date}"));
            row(
                "only checked",
                format!("the answer{date} (entry {entry}), for feasibility and figures, because {because}"),
            )?;
        }
        if let (Some(how), None) = (&self.not_reproduced, &self.difference) {
            row("first at", how.replace(char::is_control, " "))?;
            if self.unreadable_entry.is_none() {
                let meaning = "releases may forecast and price differently, so this alone is no sign of tampering";
                row("meaning", meaning.into())?;
                let backup = "if it refuses this store, on a backup from its time";
                row("remedy", format!("audit those entries with reslot {others}; {backup}"))?;
            }
            self.own_from.map_or(Ok(()), |day| row("", format!("audit this release's days with --from {day}")))?;
        } else if !others.is_empty() {
            row("release", format!("reslot {others} recorded entries, and this is {this}"))?;
        }
        if self.base > 0 {
            row("begins", format!("with a snapshot after entry {}; earlier entries are not in this store", self.base))?;
        }
        if let Some(count) = self.confirmed_by_topic {
            row("output topic", format!("{count} records carry this journal's hashes"))?;
        }
        row("head", self.head.to_string())
    }
}
