//! Which store, and which of its sites, a command reads.

use std::path::PathBuf;

use anyhow::ensure;

use crate::config;
use crate::store::History;

/// Which store to read.
#[derive(clap::Args)]
pub struct StoreChoice {
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    pub config: PathBuf,
    /// Read this SQLite file instead of the configured one
    #[arg(long, value_name = "DB")]
    pub state: Option<PathBuf>,
}

impl StoreChoice {
    /// A journal carries its own settings, so the configuration only says where it is.
    pub fn open(&self) -> anyhow::Result<History> {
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
pub fn sites(history: &History, wanted: Option<&str>) -> anyhow::Result<Vec<String>> {
    let known = history.journalled_sites()?;
    ensure!(!known.is_empty(), "the store holds no site yet");
    let Some(wanted) = wanted else { return Ok(known) };
    ensure!(known.iter().any(|site| site == wanted), "the site {wanted:?} is not in the store, which has {known:?}");
    Ok(vec![wanted.into()])
}
