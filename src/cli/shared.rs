//! What several commands need.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, bail};
use reslot_core::config::SiteSpec;
use reslot_solve::fault::Faults;

use crate::config::{self, Kafka, Loaded};

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic if nobody is reading.
pub fn remark(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn load_with_kafka(path: &Path) -> Result<(Loaded, Kafka), Faults> {
    config::load_with_kafka(path, &|name| std::env::var(name).ok(), &crate::kafka::check_setting)
}

/// The site that `--site` names, which may be left out where there is one.
pub fn choose_site<'a>(config: &'a Loaded, id: Option<&str>) -> anyhow::Result<&'a SiteSpec> {
    let ids: Vec<&str> = config.sites.iter().map(|site| site.settings.id.as_str()).collect();
    match (id, config.sites.as_slice()) {
        (None, [only]) => Ok(only),
        (None, _) => bail!("there are several sites; name one of {ids:?} with --site"),
        (Some(id), sites) => {
            let site = sites.iter().find(|site| site.settings.id == id);
            site.with_context(|| format!("the site {id:?} is unknown; the configuration has {ids:?}"))
        }
    }
}

/// For commands that only talk to a broker now and then.
pub fn block_on<T>(future: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(future)
}
