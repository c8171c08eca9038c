//! The commands that read a store's records, also while its daemon runs.

mod audit;
mod backup;
mod explain;
mod explanation;
mod export;
mod rebuild;
mod stock;
mod store_choice;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    Stock(stock::Stock),
    Audit(audit::Audit),
    Explain(explain::Explain),
    Export(export::Export),
    Backup(backup::Backup),
    Rebuild(rebuild::Rebuild),
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Stock(command) => command.run(),
            Self::Audit(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Backup(command) => command.run(),
            Self::Rebuild(command) => command.run(),
        }
    }
}
