//! `reslot explain`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail, ensure};
use reslot_core::day::Day;
use reslot_core::event::id;
use reslot_core::event::outgoing::ReviewCompleted;

use super::explanation::Explanation;
use super::store_choice::{StoreChoice, sites};
use crate::audit::{Inquiry, inquire};
use crate::cli::shared::remark;

/// Tell why a plan was or was not made on a day
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot explain 2026-03-01\n  \
    reslot explain main.floor.2026-03-01.1 --problem problem.json")]
pub struct Explain {
    /// The id of a plan or a review, or the date of the closed day that was reviewed
    #[arg(value_name = "PLAN_OR_DATE")]
    subject: String,
    #[command(flatten)]
    records: StoreChoice,
    /// [default: every site in the store]
    #[arg(long)]
    site: Option<String>,
    /// [default: every area]
    #[arg(long)]
    area: Option<String>,
    /// Write that review's problem to this file, for `reslot solve`
    #[arg(long, value_name = "FILE")]
    problem: Option<PathBuf>,
    /// Print one JSON object for each review, with every SKU's profile and forecast
    #[arg(long)]
    json: bool,
}

impl Explain {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (history, mut inquiries) = (self.records.open()?, Vec::new());
        let date = self.subject.parse::<Day>().ok();
        let is_wanted = |id: &str, review: &ReviewCompleted| {
            date.map_or_else(|| self.names(id, review), |date| review.date == date)
                && self.area.as_ref().is_none_or(|area| review.area == *area)
        };
        for site in sites(&history, self.site.as_deref())? {
            inquiries.extend(inquire(&history, &site, is_wanted)?);
        }
        ensure!(
            !inquiries.is_empty() || date.is_some(),
            "{:?} is neither a date like 2026-03-01 nor a plan of this store; `reslot plan list --all` shows every plan",
            self.subject
        );
        ensure!(
            !inquiries.is_empty(),
            "no such review of {} is stored: the day is not closed yet or lies before the journal, or a wall clock \
             had passed it when it closed, so that it only taught the profiles",
            self.subject
        );
        if let Some(path) = &self.problem {
            write_problem(&inquiries, path)?;
        }
        let mut output = std::io::stdout().lock();
        for inquiry in inquiries {
            let explanation = Explanation::new(&history, inquiry)?;
            if self.json { writeln!(output, "{}", explanation.json()) } else { writeln!(output, "{explanation}") }?;
        }
        Ok(ExitCode::SUCCESS)
    }

    /// The ids of a review, of its plans and of their events share their first four parts.
    fn names(&self, review_id: &str, review: &ReviewCompleted) -> bool {
        let (given, name) = (self.subject.as_str(), id::without_hash(&self.subject));
        let mut own = review.plan_id.iter().chain(&review.repair_plan_id).map(String::as_str).chain([review_id]);
        // The same name under another hash is of a decision that a restore has lost.
        let is_another = given != name && own.any(|id| id != given && id::without_hash(id) == name);
        !is_another && review_id.split('.').take(4).eq(given.split('.').take(4))
    }
}

fn write_problem(inquiries: &[Inquiry], path: &Path) -> anyhow::Result<()> {
    let [inquiry] = inquiries else {
        let ids: Vec<&String> = inquiries.iter().map(|inquiry| &inquiry.id).collect();
        bail!("--problem needs one review; name one of {ids:?}");
    };
    let problem = inquiry
        .problem
        .as_ref()
        .context("that review had no problem: the area was empty, or is a block store without a storage list")?;
    std::fs::write(path, serde_json::to_string_pretty(problem)? + "\n")
        .with_context(|| format!("{} cannot be written", path.display()))?;
    let which = if inquiry.was_optimised { "was given" } else { "would have been given, had the review asked it" };
    remark(format!("Wrote the problem that the optimiser {which}. Try: reslot solve {}", path.display()));
    Ok(())
}
