//! Columns of dates and times. A column has one order of day, month and year, which it must show.

use std::collections::BTreeSet;

use jiff::Timestamp;
use jiff::civil::Time;
use jiff::tz::TimeZone;
use reslot_core::day::Day;
use reslot_core::demand::Calendar;
use reslot_solve::fault::Fault;

use super::column::{Column, Values};
use super::sheet::Sheet;
use super::stamp::{self, Clock, DateOrder, Stamp};
use super::summary::{ImportSummary, Skip, quoted};
use super::task::Task;

const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

pub enum When {
    At(Timestamp),
    /// The row names only the day.
    On(Day),
}

impl When {
    fn instant(self, calendar: &Calendar) -> Timestamp {
        match self {
            Self::At(time) => time,
            Self::On(day) => calendar.start_of(day),
        }
    }
}

/// A column of dates, with the one that may hold their times of day.
pub struct Times<'a> {
    dates: Values<'a, Stamp>,
    clocks: Option<Values<'a, Clock>>,
    /// Spreadsheets write plain dates as midnights, which under a later start of day would be the day before.
    has_only_midnights: bool,
    zone: TimeZone,
}

impl<'a> Times<'a> {
    pub fn new(sheet: &'a Sheet, field: &str, task: &Task, summary: &mut ImportSummary) -> Result<Self, Fault> {
        let column = &sheet[field];
        let order = task.options.date_order.map_or_else(|| settle_order(sheet, column, summary), Ok)?;
        let mut clocks = column.cells().filter_map(|cell| stamp::stamp(&cell.text, order)?.clock);
        Ok(Self {
            has_only_midnights: clocks.all(|clock| clock == Clock { time: Time::midnight(), offset: None }),
            dates: column.read(|cell| stamp::stamp(&cell.text, order).ok_or("is not a date that reslot knows".into())),
            clocks: (field == "date")
                .then(|| sheet["time"].read(|cell| stamp::clock(&cell.text).ok_or("is not a time of day".into()))),
            zone: zone_of(&task.site.settings),
        })
    }

    /// A plain date is its day's start.
    pub fn instant(&self, row: usize, calendar: &Calendar) -> Result<Timestamp, Skip> {
        self.get(row).map(|when| when.instant(calendar))
    }

    pub fn has(&self, row: usize) -> bool {
        !matches!(self.dates.get(row), Ok(None))
    }

    pub fn get(&self, row: usize) -> Result<When, Skip> {
        let Stamp { date, clock } = *self.dates.need(row)?;
        let clock = match clock.filter(|_| !self.has_only_midnights) {
            None => self.clocks.as_ref().map_or(Ok(None), |clocks| clocks.get(row))?.copied(),
            own => own,
        };
        when(Stamp { date, clock }, &self.zone).ok_or_else(|| self.dates.fault(row, "is out of range"))
    }
}

fn zone_of(site: &reslot_core::config::Site) -> TimeZone {
    TimeZone::get(&site.timezone).unwrap_or(TimeZone::UTC)
}

fn when(Stamp { date, clock }: Stamp, zone: &TimeZone) -> Option<When> {
    let Some(Clock { time, offset }) = clock else { return Some(When::On(date.into())) };
    offset.map_or_else(|| zone.clone(), TimeZone::fixed).to_timestamp(date.to_datetime(time)).ok().map(When::At)
}

/// A date or a time from the command line, in a spelling that leaves no doubt. A date is its day's start.
pub fn time_given(text: &str, site: &reslot_core::config::Site) -> Option<Timestamp> {
    let stamp = stamp::stamp(text, DateOrder::Dmy).filter(|&read| stamp::stamp(text, DateOrder::Mdy) == Some(read))?;
    Some(when(stamp, &zone_of(site))?.instant(&Calendar::new(site)))
}

fn flag(order: DateOrder) -> String {
    format!("--date-order {}", format!("{order:?}").to_lowercase())
}

fn settle_order(sheet: &Sheet, column: &Column, summary: &mut ImportSummary) -> Result<DateOrder, Fault> {
    let readings =
        column.cells().map(|cell| (&cell.text, ORDERS.map(|order| Some(stamp::stamp(&cell.text, order)?.date))));
    let open: Vec<_> = readings.filter(|(_, dates)| dates.iter().any(|date| *date != dates[0])).collect();
    let Some(&(first, _)) = open.first() else { return Ok(DateOrder::Dmy) };
    let mut possible: Vec<usize> =
        (0..ORDERS.len()).filter(|&at| open.iter().all(|(_, dates)| dates[at].is_some())).collect();
    // 25/03/26 and 26/03/26 are days of one year, rather than the same day of two.
    let years =
        |at: &usize| open.iter().filter_map(|(_, dates)| Some(dates[*at]?.year())).collect::<BTreeSet<i16>>().len();
    let fewest = possible.iter().map(years).min();
    possible.retain(|at| Some(years(at)) == fewest);
    let place = |text: &str| format!("{} on line {}", quoted(text), sheet.line_of(column, text));
    let Some(&chosen) = possible.first() else {
        let against = |at: usize| open.iter().find(|(_, dates)| dates[at].is_none()).map_or(first, |(text, _)| text);
        let cause =
            format!("the dates are in more than one order, as {} and {} show", place(against(0)), place(against(1)));
        return Err(Fault::new(cause, "export them again, or keep those in one order with --date-order dmy or mdy"));
    };
    match open.iter().find(|(_, dates)| possible.iter().any(|&at| dates[at] != dates[chosen])) {
        Some((text, dates)) => {
            let choices = possible.iter().filter_map(|&at| Some(format!("{} for {}", flag(ORDERS[at]), dates[at]?)));
            let cause = format!("no row shows the order of day and month in dates such as {}", quoted(text));
            let remedy = format!("pass {}", choices.collect::<Vec<String>>().join(", or "));
            Err(Fault::new(cause, remedy).on_line(sheet.line_of(column, text)))
        }
        None => {
            let part = ["day", "month", "year"][chosen];
            summary.note(format!("The dates fit only with the {part} first, as under {}.", flag(ORDERS[chosen])));
            Ok(ORDERS[chosen])
        }
    }
}
