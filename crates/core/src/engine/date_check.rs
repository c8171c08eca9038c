//! Keeps one wrongly dated event from closing weeks of days.
//!
//! An event far ahead of its site's time is set aside, and the events after it vote: those near or
//! past its time say that there was a real gap, and those far before it say that it is wrong.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::event::{Event, Record};

pub const FAR: SignedDuration = SignedDuration::from_hours(14 * 24);
const VOTES: u32 = 2;
/// A gap of over three months is seldom real, and believing it could put all true events out of the window.
pub const VERY_FAR: SignedDuration = SignedDuration::from_hours(92 * 24);
const VOTES_FOR_VERY_FAR: u32 = 20;
/// History may be loaded behind a new site's first live events. A year's error in one of those is still caught.
const LONGEST_HISTORY: SignedDuration = SignedDuration::from_hours(300 * 24);
const ONE_DAY: SignedDuration = SignedDuration::from_hours(24);

/// An event with the record that brought it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Arrival {
    pub record: Record,
    pub event: Event,
}

#[derive(Debug, Serialize, Deserialize)]
struct Held {
    arrival: Arrival,
    votes_for: u32,
    votes_against: u32,
    /// It came before any picks, so the events that are far before it may be the site's history.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_opening: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct DateCheck {
    held: Vec<Held>,
}

#[derive(Default)]
pub struct DateVerdict {
    /// In the order in which they are to be applied.
    pub passed: Vec<Arrival>,
    pub refused: Vec<Arrival>,
}

pub fn is_far_ahead(time: Timestamp, of: Timestamp) -> bool {
    time.duration_since(of) > FAR
}

impl DateCheck {
    pub fn held(&self) -> impl Iterator<Item = &Arrival> {
        self.held.iter().map(|held| &held.arrival)
    }

    /// Whether `offer` would pass the event and change nothing.
    pub fn is_open_to(&self, event: &Event, clock: Option<Timestamp>) -> bool {
        self.held.is_empty() && clock.is_some_and(|clock| !is_far_ahead(event.time, clock))
    }

    pub fn holds(&self, event: &Event) -> bool {
        self.held().any(|held| held.event.id == event.id && held.event.source == event.source)
    }

    /// With no `clock` yet, even the first event needs a second to bear it out.
    pub fn offer(&mut self, arrival: Arrival, mut clock: Option<Timestamp>, is_opening: bool) -> DateVerdict {
        for held in &mut self.held {
            let ahead = held.arrival.event.time.duration_since(arrival.event.time);
            if ahead <= FAR {
                held.votes_for += 1;
            } else if !arrival.event.payload.is_state() {
                held.votes_against += 1;
                held.is_opening &= ahead <= LONGEST_HISTORY;
            }
        }
        self.held.push(Held { arrival, votes_for: 0, votes_against: 0, is_opening });
        let mut verdict = DateVerdict::default();
        while let Some(at) = self.held.iter().position(|held| held.may_pass(clock)) {
            let arrival = self.held.remove(at).arrival;
            clock = clock.max(Some(arrival.event.time));
            verdict.passed.push(arrival);
        }
        let refused = self.held.extract_if(.., |held| held.votes_against >= VOTES && !held.is_opening);
        verdict.refused.extend(refused.map(|held| held.arrival));
        verdict
    }
}

impl Held {
    fn may_pass(&self, clock: Option<Timestamp>) -> bool {
        let votes_needed = match clock.map(|clock| self.arrival.event.time.duration_since(clock)) {
            // It waits for the history to come up to it, so that it closes no day of that.
            ahead if self.is_opening && self.votes_against > 0 => return ahead.is_some_and(|ahead| ahead <= ONE_DAY),
            None => 1,
            Some(ahead) if ahead > VERY_FAR => VOTES_FOR_VERY_FAR,
            Some(ahead) if ahead > FAR => VOTES,
            Some(_) => 0,
        };
        self.votes_for >= votes_needed
    }
}
