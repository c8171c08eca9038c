//! `reslot simulate`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};

use super::shared::remark;
use crate::simulate::{self, Scenario};

/// Write a seeded site and event log, with weekday patterns, seasons and promotions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot simulate site --seed 7 --days 365")]
pub struct Simulate {
    /// Where to write site.toml, its locations and events.jsonl
    folder: PathBuf,
    #[command(flatten)]
    scenario: Scenario,
    /// Write into a folder that is not empty, replacing files of those names
    #[arg(long)]
    force: bool,
}

impl Simulate {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let folder = self.folder.display();
        let has_files = self.folder.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        ensure!(self.force || !has_files, "{folder} is not empty; choose another folder, or pass --force");
        let events =
            simulate::write(&self.scenario, &self.folder).with_context(|| format!("{folder} cannot be written"))?;
        remark(format!("Wrote {events} events. Try: reslot replay {folder}/events.jsonl --config {folder}/site.toml"));
        Ok(ExitCode::SUCCESS)
    }
}
