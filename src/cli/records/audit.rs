//! `reslot audit`

use std::io::Write;
use std::process::ExitCode;

use anyhow::ensure;
use reslot_core::day::Day;

use super::store_choice::{StoreChoice, sites};
use crate::audit::{OutputTopic, Report, Scope, audit};
use crate::cli::logging::{self, Format};
use crate::cli::progress;
use crate::cli::shared::load_with_kafka;
use crate::kafka::Backlog;

/// 1 is a difference or a fault, and 2 a mistake in the arguments.
const EXIT_OTHER_RELEASE: u8 = 3;

/// Re-run the journal, and compare every review, plan and profile. Exits with 0 only if all agrees
///
/// It exits with 3 if the hash chain is intact, but another release's entries lead to something else in this one.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot audit\n  \
    reslot audit --from 2026-03-01 --to 2026-03-31 --topic")]
pub struct Audit {
    #[command(flatten)]
    records: StoreChoice,
    /// [default: every site in the store]
    #[arg(long)]
    site: Option<String>,
    /// The first day whose close to audit
    #[arg(long, value_name = "DATE")]
    from: Option<Day>,
    /// The last such day
    #[arg(long, value_name = "DATE")]
    to: Option<Day>,
    /// Also hold the journal against the output topic, which shows one that was rewritten with new hashes
    #[arg(long)]
    topic: bool,
    /// Print one JSON object for each site
    #[arg(long)]
    json: bool,
}

impl Audit {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        ensure!(self.to.is_none() || self.from <= self.to, "--from lies after --to");
        let history = self.records.open()?;
        // The topic is read first, so that a running daemon's store holds all that it shows.
        let output_topic = self.topic.then(|| self.read_topic()).transpose()?;
        let (scope, mut reports) =
            (Scope { from: self.from, to: self.to, output_topic: output_topic.as_ref() }, Vec::new());
        for site in sites(&history, self.site.as_deref())? {
            let counter = progress::counter(&format!("days of {site}"));
            reports.push(audit(&history, &site, scope, &|| counter.inc(1))?);
        }
        let differs = reports.iter().any(|report| report.difference.is_some());
        let agrees = !differs && reports.iter().all(|report| report.not_reproduced.is_none());
        let has_days = self.from.or(self.to).is_none() || reports.iter().any(|report| report.profiles > 0);
        ensure!(
            !agrees || has_days,
            "the journal closes no day in that range; without --from and --to, all of it is audited"
        );
        // A closed pipe counts as a success, which must not hide a difference.
        self.print(&reports).or_else(|error| if agrees { Err(error) } else { Ok(()) })?;
        Ok(match (agrees, differs) {
            (true, _) => ExitCode::SUCCESS,
            (_, true) => ExitCode::FAILURE,
            _ => ExitCode::from(EXIT_OTHER_RELEASE),
        })
    }

    fn read_topic(&self) -> anyhow::Result<OutputTopic> {
        let (_, kafka) = load_with_kafka(&self.records.config)?;
        logging::start(Format::Text, "warn");
        OutputTopic::new(Backlog::open(&kafka, std::slice::from_ref(&kafka.output))?)
    }

    fn print(&self, reports: &[Report]) -> anyhow::Result<()> {
        let mut output = std::io::stdout().lock();
        for report in reports {
            if self.json {
                writeln!(output, "{}", serde_json::to_string(report)?)
            } else {
                write!(output, "{report}")
            }?;
        }
        Ok(())
    }
}
