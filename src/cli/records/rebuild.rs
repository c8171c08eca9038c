//! `reslot rebuild`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

use crate::cli::logging::{self, Format};
use crate::cli::progress;
use crate::cli::shared::{load_with_kafka, remark};
use crate::daemon;

/// Write a store with every site and all the history that a group's journal topic holds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot rebuild whole.db")]
pub struct Rebuild {
    /// The file to write, which must not exist
    target: PathBuf,
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
}

impl Rebuild {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (_, kafka) = load_with_kafka(&self.config)?;
        let group =
            kafka.group.as_ref().context("only a `[kafka.group]` has a journal topic; restore a backup instead")?;
        logging::start(Format::Text, "warn");
        let spinner = progress::waiting(format!("reading {}", group.journal));
        daemon::rebuild(&kafka, group, &self.target)?;
        drop(spinner);
        remark(format!("Wrote {0}. To check it: reslot audit --state {0}", self.target.display()));
        Ok(ExitCode::SUCCESS)
    }
}
