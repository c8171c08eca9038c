//! The commands that read a store's records, also while its daemon runs.

mod audit;
mod backup;
mod explain;
mod explanation;
mod export;
mod rebuild;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::ensure;

use crate::config;
use crate::store::History;

#[derive(clap::Subcommand)]
pub enum Command {
    Audit(audit::Audit),
    Explain(explain::Explain),
    Export(export::Export),
    Backup(backup::Backup),
    Rebuild(rebuild::Rebuild),
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Audit(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Backup(command) => command.run(),
            Self::Rebuild(command) => command.run(),
        }
    }
}

/// Which store to read.
#[derive(clap::Args)]
struct Records {
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
    /// Read this SQLite file instead of the configured one
    #[arg(long, value_name = "DB")]
    state: Option<PathBuf>,
}

impl Records {
    /// A journal carries its own settings, so the configuration only says where it is.
    fn open(&self) -> anyhow::Result<History> {
        let path = match &self.state {
            Some(path) => path.clone(),
            None => config::load(&self.config)?.store.path,
        };
        ensure!(
            path.is_file(),
            "there is no store at {}; run this where the daemon runs, or pass --state",
            path.display()
        );
        ensure!(path.metadata()?.len() > 0, "{} is empty; no daemon or replay has written to it", path.display());
        Ok(History::open(&path)?)
    }
}

/// All the store's sites, or only the one that is `wanted`.
fn sites(history: &History, wanted: Option<&str>) -> anyhow::Result<Vec<String>> {
    let known = history.journalled_sites()?;
    ensure!(!known.is_empty(), "the store holds no site yet");
    let Some(wanted) = wanted else { return Ok(known) };
    ensure!(known.iter().any(|site| site == wanted), "the site {wanted:?} is not in the store, which has {known:?}");
    Ok(vec![wanted.into()])
}
