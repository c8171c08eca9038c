//! Demand that the warehouse has told of in advance.

use serde::{Deserialize, Serialize};

use crate::day::Day;
use crate::event::Version;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Expectation {
    PicksPerDay(f64),
    Uplift(f64),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Announcement {
    pub version: Version,
    pub first: Day,
    pub last: Day,
    pub expects: Expectation,
}

/// One SKU's announcements, oldest first.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Announcements(pub Vec<Announcement>);

impl Announcements {
    pub fn add(&mut self, new: Announcement) {
        self.0.retain(|old| !(old.version < new.version && new.first <= old.first && old.last <= new.last));
        let at = self.0.partition_point(|old| old.version <= new.version);
        self.0.insert(at, new);
    }

    pub fn on(&self, day: Day) -> Option<Expectation> {
        let latest = self.0.iter().rfind(|announcement| (announcement.first..=announcement.last).contains(&day))?;
        Some(latest.expects).filter(|&expects| expects != Expectation::Uplift(1.0))
    }
}
