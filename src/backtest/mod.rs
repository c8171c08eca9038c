//! What reslot, fixed cadences and hindsight would each have cost on one log.
//!
//! Every strategy runs its own copy of the site under the same rules, with its plans taken as
//! carried out, and is charged for the picks that really came.

mod hindsight;
mod html;
mod log;
mod opening;
mod report;
mod run;
mod what_if;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use report::{Report, Row, Table};
use reslot_core::config::{Execution, SiteSpec};
use reslot_core::kind;
use reslot_core::site::Input;

use self::log::Log;
use self::opening::Survey;
use self::run::{CADENCES, Run, Strategy};

const USUAL_WARM_UP_DAYS: i32 = 28;

/// A price for plans and moves to try in every area, instead of the configured ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Prices {
    pub per_plan_s: f64,
    pub per_move_s: f64,
}

/// A backtest prices walks, which are all that counts only where SKUs have pick faces.
pub fn can_score(spec: &SiteSpec) -> bool {
    spec.settings.area.iter().any(kind::has_faces)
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
    for area in spec.settings.area.iter().filter(|area| !kind::has_faces(area)) {
        notes.push(format!(
            "Site {}: {} is {}, which is left out.",
            spec.settings.id,
            area.id,
            kind::of(area.kind).in_words
        ));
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
