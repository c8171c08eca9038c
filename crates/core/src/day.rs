//! Calendar days that can be counted with.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Add, Range, RangeInclusive, Sub};
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::{Date, date};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// The years accepted from outside. They leave date arithmetic thousands of years of room.
pub const YEARS: RangeInclusive<i16> = 1900..=2999;

const A_MONDAY: Date = date(2001, 1, 1);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Day(i32);

impl Day {
    pub fn date(self) -> Date {
        A_MONDAY.saturating_add(SignedDuration::from_hours(24 * i64::from(self.0)))
    }

    /// 0 for Monday to 6 for Sunday.
    pub fn weekday(self) -> usize {
        self.0.rem_euclid(7) as usize
    }

    /// The same number for each day from a Monday to its Sunday.
    pub fn week(self) -> i32 {
        self.0.div_euclid(7)
    }

    pub fn each(days: Range<Day>) -> impl DoubleEndedIterator<Item = Day> + Clone {
        (days.start.0..days.end.0).map(Day)
    }
}

impl From<Date> for Day {
    fn from(date: Date) -> Self {
        Self((date.duration_since(A_MONDAY).as_hours() / 24) as i32)
    }
}

impl Add<i32> for Day {
    type Output = Day;
    fn add(self, days: i32) -> Day {
        Day(self.0 + days)
    }
}

impl Sub<i32> for Day {
    type Output = Day;
    fn sub(self, days: i32) -> Day {
        Day(self.0 - days)
    }
}

impl Sub for Day {
    type Output = i32;
    fn sub(self, earlier: Day) -> i32 {
        self.0 - earlier.0
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.date().fmt(f)
    }
}

impl FromStr for Day {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        // Wider than `YEARS`, so that days derived from the extremes can be read back from the store.
        let is_sane = |date: &Date| (YEARS.start() - 50..=YEARS.end() + 50).contains(&date.year());
        let date = text.parse().ok().filter(is_sane);
        date.map(Day::from).ok_or_else(|| format!("{text:?} is not a date like 2026-03-02"))
    }
}

impl From<Day> for String {
    fn from(day: Day) -> String {
        day.to_string()
    }
}

impl TryFrom<String> for Day {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl JsonSchema for Day {
    fn inline_schema() -> bool {
        true
    }
    fn schema_name() -> Cow<'static, str> {
        "Day".into()
    }
    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "format": "date"})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_agree_with_the_calendar_on_both_sides_of_the_origin() {
        let start: Day = "1999-12-25".parse().unwrap();
        let mut expected = date(1999, 12, 25);
        for day in Day::each(start..start + 2000) {
            assert_eq!((day.date(), Day::from(expected)), (expected, day));
            assert_eq!(day.weekday(), expected.weekday().to_monday_zero_offset() as usize);
            expected = expected.tomorrow().unwrap();
        }
    }
}
