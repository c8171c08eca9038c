//! The log on which every strategy is run.

use std::ops::Range;

use reslot_core::config::SiteSpec;
use reslot_core::day::Day;
use reslot_core::demand::Demand;
use reslot_core::site::{Input, Site};

use super::what_if::WhatIf;

/// A site's inputs, with every day's picks.
pub struct Log {
    pub inputs: Vec<Input>,
    pub picks: Vec<(Day, Vec<u32>)>,
    pub scored: Range<Day>,
}

impl Log {
    pub fn new(spec: &SiteSpec, mut inputs: Vec<Input>, warm_up_days: i32) -> Option<Self> {
        let (mut site, mut what_if) = (Site::default(), WhatIf::default());
        site.apply(&Input::Configured(Box::new(spec.clone())));
        inputs.retain(|input| matches!(input, Input::Event(_) | Input::Close { .. }));
        // Demand may be told late, so a day's picks are taken only just before it leaves the window.
        let (mut picks, mut taken_until, window_days) = (Vec::new(), None, spec.settings.window_days);
        let mut take_until = |site: &Site, end: Day| {
            let start = taken_until.replace(end).unwrap_or(end);
            picks.extend(
                Day::each(start..end)
                    .map(|day| (day, site.records().picks_on(day)))
                    .filter(|(_, picks)| !picks.is_empty()),
            );
        };
        for input in &inputs {
            if let Input::Close { date, .. } = *input {
                take_until(&site, date + 1 - window_days);
            }
            what_if.apply(&mut site, input);
            if let Some(open) = site.first_open_day().filter(|_| site.last_closed_day().is_none()) {
                take_until(&site, open - window_days);
            }
        }
        // The end of a log closes no day, but its last days were picked all the same.
        let unclosed = site.first_open_day()?..site.calendar().day_of(site.clock()?) + 1;
        take_until(&site, unclosed.end);
        inputs.extend(Day::each(unclosed).map(|date| Input::Close { date, review: false }));
        let mut working = picks.iter().filter(|(_, picks)| picks.iter().any(|&count| count > 0)).map(|&(day, _)| day);
        let scored = working.next()? + warm_up_days..working.next_back()? + 1;
        (scored.start < scored.end).then_some(Self { inputs, picks, scored })
    }

    pub fn demand(&self, days: Range<Day>) -> Demand {
        Demand::sum(
            self.picks.iter().filter(|(day, _)| days.contains(day)).map(|(day, picks)| Demand::of_day(*day, picks)),
        )
    }
}
