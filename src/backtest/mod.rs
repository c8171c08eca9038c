//! What reslot, fixed cadences and hindsight would each have cost on one log.
//!
//! Every strategy runs its own copy of the site under the same rules, with its plans taken as
//! carried out, and is charged for the picks that really came.

mod hindsight;
mod html;
mod opening;
mod report;
mod run;

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use report::{Report, Row, Table};
use reslot_core::config::{Execution, SiteSpec};
use reslot_core::day::Day;
use reslot_core::demand::Demand;
use reslot_core::site::{Input, Site};

use self::opening::Survey;
use self::run::{Run, Strategy};

const USUAL_WARM_UP_DAYS: i32 = 28;
const CADENCES: [(&str, i32); 3] = [("weekly", 7), ("monthly", 28), ("quarterly", 84)];

/// A price for plans and moves to try in every area, instead of the configured ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Prices {
    pub per_plan_s: f64,
    pub per_move_s: f64,
}

/// A site's inputs, with every day's picks.
struct Log {
    inputs: Vec<Input>,
    picks: Vec<(Day, Vec<u32>)>,
    scored: Range<Day>,
}

impl Log {
    fn new(spec: &SiteSpec, mut inputs: Vec<Input>, warm_up_days: i32) -> Option<Self> {
        let mut site = Site::default();
        site.apply(&Input::Configured(Box::new(spec.clone())));
        inputs.retain(|input| matches!(input, Input::Event(_) | Input::Close { .. }));
        // Demand may be told late, so a day's picks are taken only just before it leaves the window.
        let (mut picks, mut taken_until, window_days) = (Vec::new(), None, spec.settings.window_days);
        let mut take_until = |site: &Site, end: Day| {
            let start = taken_until.replace(end).unwrap_or(end);
            picks.extend(
                Day::each(start..end).map(|day| (day, site.counts_on(day))).filter(|(_, picks)| !picks.is_empty()),
            );
        };
        for input in &inputs {
            if let Input::Close { date, .. } = *input {
                take_until(&site, date + 1 - window_days);
            }
            site.apply_as_if_here(input);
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

    fn demand(&self, days: Range<Day>) -> Demand {
        Demand::sum(
            self.picks.iter().filter(|(day, _)| days.contains(day)).map(|(day, picks)| Demand::of_day(*day, picks)),
        )
    }
}

/// A backtest prices walks, which say little about an area that keeps lots.
pub fn can_score(spec: &SiteSpec) -> bool {
    spec.settings.area.iter().any(|area| !area.kind.keeps_lots())
}

/// The number of times that `backtest` calls `progress` for one site.
pub fn steps(prices: &[Prices]) -> usize {
    1 + CADENCES.len() + 2 * prices.len().max(1)
}

/// One table for each of `prices`, or one at the configured prices. `None` if the warm-up leaves no day to score.
/// What it had to assume is added to `notes`.
pub fn backtest(
    spec: &SiteSpec,
    mut inputs: Vec<Input>,
    prices: &[Prices],
    warm_up_days: Option<i32>,
    notes: &mut Vec<String>,
    progress: &(dyn Fn(&str) + Sync),
) -> Option<Vec<Table>> {
    let mut spec = spec.clone();
    spec.settings.execution = Execution::Assumed;
    for area in spec.settings.area.iter().filter(|area| area.kind.keeps_lots()) {
        notes.push(format!("Site {}: {} is {}, which is left out.", spec.settings.id, area.id, area.kind.in_words()));
    }
    let survey = Survey::new(&spec, &inputs).filter(|_| can_score(&spec))?;
    let warm_up_days = warm_up_days.unwrap_or(USUAL_WARM_UP_DAYS.min(survey.span_days() / 2));
    let (counts, assumed) = survey.opening(warm_up_days);
    inputs.splice(..0, counts);
    let log = Log::new(&spec, inputs, warm_up_days)?;
    notes.extend(assumed.into_iter().map(|note| format!("Site {}: {note}", spec.settings.id)));
    let priced = |prices: &Prices| {
        let mut spec = spec.clone();
        for area in &mut spec.settings.area {
            (area.cost.per_plan_s, area.cost.per_move_s) = (prices.per_plan_s, prices.per_move_s);
        }
        spec
    };
    let specs: Vec<SiteSpec> = if prices.is_empty() { vec![spec.clone()] } else { prices.iter().map(priced).collect() };
    // These take no notice of prices, so one run of each serves every table.
    let mut jobs = vec![("never", &spec, Strategy::Never)];
    jobs.extend(CADENCES.map(|(name, days)| (name, &spec, Strategy::Every(days))));
    jobs.extend(
        specs.iter().flat_map(|spec| [("reslot", spec, Strategy::Reviews), ("hindsight", spec, Strategy::Hindsight)]),
    );
    let runs = on_every_core(&jobs, |&(name, spec, strategy)| {
        progress(name);
        (name, Run::new(spec, &log, strategy))
    });
    let (fixed, priced) = runs.split_at(1 + CADENCES.len());
    let table = |(spec, own): (&SiteSpec, &[_])| Table::new(spec, &log.scored, fixed.iter().chain(own));
    Some(specs.iter().zip(priced.chunks(2)).map(table).collect())
}

/// The results in the order of the jobs, however the threads were timed.
fn on_every_core<J: Sync, R: Send + Sync>(jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let results: Vec<OnceLock<R>> = jobs.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from).min(jobs.len()) {
            scope.spawn(|| {
                for at in
                    std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&at| at < jobs.len())
                {
                    results[at].get_or_init(|| work(&jobs[at]));
                }
            });
        }
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
