//! One cell as a date and a time, in the spellings that exports use.

use jiff::civil::{Date, Time, date};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

/// Years before these are what systems write for "no date".
const YEARS: std::ops::RangeInclusive<i16> = 1971..=2998;
/// The days, as spreadsheets count them, of 1971 to 2099.
const SERIALS: std::ops::Range<f64> = 25_934.0..73_051.0;

/// How months begin in English, German, French, Spanish, Italian and Dutch.
const MONTHS: [&str; 12] = [
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott",
    "nov",
    "dec dez déc dic",
];
/// Words that say nothing about the date.
const FILLERS: &str = "t st nd rd th of at de 年 月 日 년 월 일";
const WEEKDAYS: &str = "mon tue wed thu fri sat sun";

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day first, as in 31/01/2026
    Dmy,
    /// Month first, as in 01/31/2026
    Mdy,
    /// Year first, as in 26/01/31
    Ymd,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    pub time: Time,
    pub offset: Option<Offset>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stamp {
    pub date: Date,
    pub clock: Option<Clock>,
}

/// `order` matters only where the spelling leaves it open.
pub fn stamp(text: &str, order: DateOrder) -> Option<Stamp> {
    let stamp = from_number(text, order).or_else(|| {
        let (day, clock) = split_clock(text)?;
        Some(Stamp { date: from_words(&day, order)?, clock })
    })?;
    YEARS.contains(&stamp.date.year()).then_some(stamp)
}

/// A cell of a column for the time of day.
pub fn clock(text: &str) -> Option<Clock> {
    let time = match (text.len(), text.replace(',', ".").parse::<f64>()) {
        (4 | 6, _) if text.bytes().all(|byte| byte.is_ascii_digit()) => {
            format!("{}:{}:{:0>2}", &text[..2], &text[2..4], &text[4..]).parse().ok()?
        }
        (_, Ok(share)) if (0.0..1.0).contains(&share) => Time::midnight() + seconds_of(share),
        _ => return split_clock(text)?.1,
    };
    Some(Clock { time, offset: None })
}

fn seconds_of(days: f64) -> SignedDuration {
    SignedDuration::from_secs((days * 86_400.0).round() as i64)
}

/// Dates without separators, Unix times, and a spreadsheet's count of days.
fn from_number(text: &str, order: DateOrder) -> Option<Stamp> {
    if let Some(days) = text.replace(',', ".").parse().ok().filter(|days: &f64| SERIALS.contains(days)) {
        let time = date(1899, 12, 30).at(0, 0, 0, 0).checked_add(seconds_of(days)).ok()?;
        return (!text.starts_with('0'))
            .then_some(Stamp { date: time.date(), clock: Some(Clock { time: time.time(), offset: None }) });
    }
    let digits = text.strip_suffix(".0").unwrap_or(text).replacen(['T', ' '], "", 1);
    let number: i64 = digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
    let cut = |a: usize, b: usize, end: usize| format!("{} {} {}", &digits[..a], &digits[a..b], &digits[b..end]);
    let compact = || from_words(&cut(4, 6, 8), order).filter(|date| (1971..2100).contains(&date.year()));
    let instant = match digits.len() {
        6 => return Some(Stamp { date: from_words(&cut(2, 4, 6), order)?, clock: None }),
        8 => return Some(Stamp { date: compact().or_else(|| from_words(&cut(2, 4, 8), order))?, clock: None }),
        12 | 14 => return Some(Stamp { date: compact()?, clock: Some(clock(&digits[8..])?) }),
        // From 2033 on, Unix time could not be told from a date with its hour.
        10 if digits.starts_with('1') => Timestamp::from_second(number).ok()?,
        13 if digits.starts_with('1') => Timestamp::from_millisecond(number).ok()?,
        _ => return None,
    };
    let time = Offset::UTC.to_datetime(instant);
    Some(Stamp { date: time.date(), clock: Some(Clock { time: time.time(), offset: Some(Offset::UTC) }) })
}

/// Takes the time of day, with its zone, out of the text. `None` if there is one that cannot be read.
fn split_clock(text: &str) -> Option<(String, Option<Clock>)> {
    let text = text.to_lowercase();
    let Some(colon) = text.find(':') else { return Some((text, None)) };
    let (before, rest) = text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (digits, rest) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(rest.len()));
    let (hour, minutes) = digits.trim_end_matches(',').split_once(':')?;
    let (mut hour, mut rest) = (hour.parse::<i8>().ok()?, rest.trim_start());
    for (word, hours) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if let Some(after) = rest.strip_prefix(word).filter(|_| hour <= 12) {
            (hour, rest) = (hour % 12 + hours, after.trim_start());
        }
    }
    let time = format!("{hour:02}:{minutes}").parse().ok()?;
    let after_utc = ["z", "utc", "gmt"].iter().find_map(|word| rest.strip_prefix(word));
    let (offset, rest) = match after_utc.unwrap_or(rest) {
        signed if signed.starts_with(['+', '-']) => {
            let (offset, rest) = signed.split_once(' ').unwrap_or((signed, ""));
            (Some(offset_of(offset)?), rest)
        }
        rest => (after_utc.map(|_| Offset::UTC), rest),
    };
    Some((format!("{before} {rest}"), Some(Clock { time, offset })))
}

fn offset_of(signed: &str) -> Option<Offset> {
    let digits = signed[1..].replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let (hours, minutes) = if digits.len() <= 2 { (number, 0) } else { (number / 100, number % 100) };
    let sign = if signed.starts_with('-') { -1 } else { 1 };
    Offset::from_seconds(sign * (hours * 3600 + minutes * 60)).ok().filter(|_| minutes < 60 && hours <= 14)
}

fn from_words(text: &str, order: DateOrder) -> Option<Date> {
    let numbers: Vec<&str> = text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let begins_as = |word: &str, starts: &str| starts.split(' ').any(|start| word.starts_with(start));
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let words = words.filter(|&word| !FILLERS.split(' ').any(|filler| filler == word) && !begins_as(word, WEEKDAYS));
    let months: Option<Vec<usize>> =
        words.map(|word| MONTHS.iter().position(|starts| begins_as(word, starts))).collect();
    let (year, month, day) = match (numbers.as_slice(), months?.as_slice()) {
        (&[year, day], &[month]) if year.len() == 4 => (year, month as i8 + 1, day),
        (&[day, year], &[month]) => (year, month as i8 + 1, day),
        (&[first, second, third], []) => {
            let (year, month, day) = match order {
                _ if first.len() == 4 => (first, second, third),
                DateOrder::Dmy => (third, second, first),
                DateOrder::Mdy => (third, first, second),
                DateOrder::Ymd => (first, second, third),
            };
            (year, month.parse().ok()?, day)
        }
        _ => return None,
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, year @ ..70) => 2000 + year,
        (2, year) => 1900 + year,
        (4, year) => year,
        _ => return None,
    };
    Date::new(year, month, day.parse().ok()?).ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(text: &str) -> Option<String> {
        let Stamp { date, clock } = stamp(text, DateOrder::Dmy)?;
        let offset = clock.and_then(|clock| clock.offset).map_or(String::new(), |offset| format!(" {offset}"));
        Some(format!("{date} {}{offset}", clock.map_or(Time::midnight(), |clock| clock.time)))
    }

    #[test]
    fn the_common_spellings_of_a_day_agree() {
        let spellings = "2026-03-02|2026/3/2|2026.03.02|20260302|02032026|2/3/2026|02.03.26|2-3-2026|2 Mar 2026|02-MAR-26|\
            02MAR2026|March 2, 2026|Monday, 2nd of March 2026|2. März 2026|2 de marzo de 2026|2026年3月2日|46083|2026-Mar-02";
        for text in spellings.split('|') {
            assert_eq!(read(text).as_deref(), Some("2026-03-02 00:00:00"), "{text}");
        }
    }

    #[test]
    fn times_keep_their_half_of_the_day_and_their_offset() {
        for (text, expected) in [
            ("2026-03-02T20:26:05Z", "20:26:05 +00"),
            ("2026-03-02 20:26:05.250 -0530", "20:26:05.25 -05:30"),
            ("2026-03-02 20:26+01", "20:26:00 +01"),
            ("2/3/2026 8:26\u{202f}PM", "20:26:00"),
            ("2/3/2026, 12:05:00 am", "00:05:00"),
            ("Mon, 02 Mar 2026 08:26:00 GMT", "08:26:00 +00"),
            ("Mon Mar 2 08:26:00 2026", "08:26:00"),
            ("20260302T082600", "08:26:00"),
            ("202603021130", "11:30:00"),
            ("46083,75", "18:00:00"),
            ("1772439960", "08:26:00 +00"),
        ] {
            assert_eq!(read(text), Some(format!("2026-03-02 {expected}")), "{text}");
        }
    }

    #[test]
    fn what_is_no_date_or_has_an_unknown_zone_is_not_read() {
        for text in [
            "31/02/2026",
            "0000-00-00",
            "1900-01-01",
            "9999-12-31",
            "12",
            "2026-03",
            "2026-03-02 25:00",
            "2026-03-02 08:00 EST",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(reslot_core::testing::seeded(2000))]
        #[test]
        fn no_text_causes_a_panic(text in "([0-9]{1,7}|[-+:/., TZéİ]|pm|mar){0,9}") {
            let _ = (stamp(&text, DateOrder::Mdy), clock(&text));
        }
    }
}
