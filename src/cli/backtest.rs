//! `reslot backtest`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use reslot_core::engine::{Engine, Mode};

use super::progress;
use super::replay::Tally;
use super::shared::remark;
use crate::backtest::{self, Prices, Report};
use crate::config;
use crate::event_log::EventLog;
use crate::replay::replay;

/// Show what never, fixed cadences, reslot and hindsight would each have cost on a log
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot backtest events.jsonl --config site.toml --html report.html\n  \
    reslot backtest events.jsonl --config site.toml --cost 10000 --cost 2000+100")]
pub struct Backtest {
    /// CloudEvents as JSON Lines, or - for standard input
    log: PathBuf,
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
    /// Seconds a plan, and a move, to try instead of the configured ones. Repeat it for more tables
    #[arg(long, value_name = "PLAN[+MOVE]", value_parser = prices)]
    cost: Vec<Prices>,
    /// Days of demand that only teach, and whose picks are not charged [default: 28, or half of a short log]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(0..=3660))]
    warm_up_days: Option<i32>,
    /// Print JSON instead of tables
    #[arg(long)]
    json: bool,
    /// Also write a report with charts, as one file, or - for stdout [default: backtest.html]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "backtest.html")]
    html: Option<PathBuf>,
}

fn prices(text: &str) -> Result<Prices, String> {
    let (plan, per_move) = text.split_once('+').unwrap_or((text, "0"));
    let seconds = |text: &str| text.trim().parse().ok().filter(|seconds: &f64| (0.0..=1e9).contains(seconds));
    let prices = seconds(plan).zip(seconds(per_move)).map(|(per_plan_s, per_move_s)| Prices { per_plan_s, per_move_s });
    prices.ok_or_else(|| "write seconds a plan and a move, like 2000+100".into())
}

impl Backtest {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let report = report(&self.log, &self.config, &self.cost, self.warm_up_days)?;
        match self.html {
            Some(path) if path == Path::new("-") => {
                return Ok(std::io::stdout().write_all(report.html()?.as_bytes()).map(|()| ExitCode::SUCCESS)?);
            }
            Some(path) => {
                std::fs::write(&path, report.html()?)
                    .with_context(|| format!("{} cannot be written", path.display()))?;
                remark(format!("Wrote {}.", path.display()));
            }
            None => {}
        }
        let text = match self.json {
            true => serde_json::to_string_pretty(&report)? + "\n",
            false => report.tables.iter().map(ToString::to_string).collect::<Vec<String>>().join("\n"),
        };
        std::io::stdout().write_all(text.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}

pub fn report(log: &Path, config: &Path, prices: &[Prices], warm_up_days: Option<i32>) -> anyhow::Result<Report> {
    let sites = config::load(config)?.sites;
    ensure!(
        sites.iter().any(backtest::can_score),
        "a backtest scores only aisles and pick loops; `reslot replay` shows any area's plans"
    );
    let mut engine = Engine::new(&sites, Mode::Recording);
    engine.start(&sites, None);
    let (mut inputs, mut tally) = (Vec::new(), Tally::default());
    let events = progress::counter("events");
    replay(&mut engine, events.wrap_iter(EventLog::open(log)?), |batch| {
        events.suspend(|| tally.add(&batch));
        inputs.extend(batch.inputs);
        Ok(())
    })?;
    tally.finish(&engine);

    let steps = sites.len() * backtest::steps(prices);
    let bar = progress::steps(steps);
    let mut report = Report::default();
    for spec in &sites {
        let id = &spec.settings.id;
        let progress = |strategy: &str| {
            bar.inc(1);
            bar.set_message(format!("{id}: {strategy}"));
            if bar.is_hidden() {
                remark(format!("backtest {}/{steps}: {id}: {strategy}", bar.position()));
            }
        };
        let own = inputs.extract_if(.., |(site, _)| site == id).map(|(_, input)| input).collect();
        match backtest::backtest(spec, own, prices, warm_up_days, &mut report.notes, &progress) {
            Some(own) => report.tables.extend(own),
            None => report.notes.push(format!("Site {id} has no picks to score after its warm-up.")),
        }
    }
    bar.finish_and_clear();
    report.notes.iter().for_each(remark);
    ensure!(
        !report.tables.is_empty(),
        "there is nothing to score; use a longer log or a lower --warm-up-days. If orders were too old, date the \
         stock before them, as `reslot import orders --stock` does"
    );
    Ok(report)
}
