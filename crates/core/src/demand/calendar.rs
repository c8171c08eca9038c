//! A site's own days.

use jiff::civil::Time;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::config;
use crate::day::Day;

#[derive(Debug, Clone)]
pub struct Calendar {
    zone: TimeZone,
    day_start: Time,
    grace: SignedDuration,
}

impl Default for Calendar {
    fn default() -> Self {
        Self::new(&config::Site::default())
    }
}

impl Calendar {
    /// Loading the configuration has refused an unknown zone or time of day.
    pub fn new(site: &config::Site) -> Self {
        Self {
            zone: TimeZone::get(&site.timezone).unwrap_or(TimeZone::UTC),
            day_start: site.day_start().unwrap_or_default(),
            grace: SignedDuration::from_mins(site.grace_minutes.into()),
        }
    }

    /// Goes by instants and not by the local hour, which repeats or is skipped when clocks change.
    pub fn day_of(&self, time: Timestamp) -> Day {
        let day = Day::from(self.zone.to_datetime(time).date());
        if time < self.start_of(day) { day - 1 } else { day }
    }

    pub fn start_of(&self, day: Day) -> Timestamp {
        self.zone.to_timestamp(day.date().to_datetime(self.day_start)).unwrap_or(Timestamp::MAX)
    }

    /// The last day whose end, and the grace period after it, have passed at `time`.
    pub fn last_day_over(&self, time: Timestamp) -> Day {
        self.day_of(time.saturating_sub(self.grace).unwrap_or(time)) - 1
    }
}
