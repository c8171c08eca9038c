//! `reslot export`

use std::io::BufWriter;
use std::process::ExitCode;

use super::store_choice::{StoreChoice, sites};
use crate::audit::export;
use crate::cli::shared::remark;

/// Print the journal as a log that `reslot replay` turns into the same output
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot export > journal.jsonl")]
pub struct Export {
    #[command(flatten)]
    records: StoreChoice,
    /// [default: every site in the store]
    #[arg(long)]
    site: Option<String>,
}

impl Export {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let history = self.records.open()?;
        let sites = sites(&history, self.site.as_deref())?;
        let entries = export::write(&history, &sites, &mut BufWriter::new(std::io::stdout().lock()))?;
        remark(format!("Exported {entries} entries."));
        Ok(ExitCode::SUCCESS)
    }
}
