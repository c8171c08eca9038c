//! `reslot backup`

use std::path::PathBuf;
use std::process::ExitCode;

use super::store_choice::StoreChoice;
use crate::cli::progress;
use crate::cli::shared::remark;

/// Copy the store as one commit left it, also while the daemon runs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot backup backups/reslot-2026-03-01.db")]
pub struct Backup {
    /// The file to write, which must not exist
    target: PathBuf,
    #[command(flatten)]
    records: StoreChoice,
}

impl Backup {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (history, spinner) = (self.records.open()?, progress::waiting("copying".into()));
        history.back_up(&self.target)?;
        drop(spinner);
        remark(format!("Wrote {0}. To check it: reslot audit --state {0}", self.target.display()));
        Ok(ExitCode::SUCCESS)
    }
}
