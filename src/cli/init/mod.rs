//! `reslot init`

mod dimensions;
mod starter;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use jiff::tz::TimeZone;
use reslot_core::config::Kind;

use self::dimensions::Dimensions;
use self::starter::CONFIG;
use super::check;
use super::shared::remark;
use crate::config::{self};

/// Write a working site for a kind of area, with locations made from a few dimensions
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot init site --aisles 12 --bays 30 --timezone Europe/London\n  \
    reslot init site --kind pick_loop --stations 8\n  reslot init site --kind rack --shelves 6 --width-mm 2400")]
pub struct Init {
    /// Where to write reslot.toml and its locations
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// aisles, pick_loop, scattered, block_stack or rack
    #[arg(long, default_value = "aisles", value_parser = kind)]
    kind: Kind,
    /// An IANA name, such as Europe/London [default: this machine's]
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
    /// Replace files of the same names
    #[arg(long)]
    force: bool,
    #[command(flatten, next_help_heading = "Dimensions")]
    dimensions: Dimensions,
}

/// As the configuration spells it, or with a hyphen as options are.
fn kind(text: &str) -> Result<Kind, String> {
    serde_json::from_value(text.replace('-', "_").into()).map_err(|error| error.to_string())
}

fn local_zone() -> String {
    let link = std::fs::read_link("/etc/localtime").ok();
    let linked = link.and_then(|path| Some(path.to_str()?.split_once("zoneinfo/")?.1.to_owned()));
    std::env::var("TZ").into_iter().chain(linked).find(|name| TimeZone::get(name).is_ok()).unwrap_or("UTC".into())
}

impl Init {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let zone = self.timezone.unwrap_or_else(local_zone);
        ensure!(TimeZone::get(&zone).is_ok(), "{zone:?} is not a time zone; use an IANA name such as Europe/London");
        let files = starter::files(self.kind, &zone, self.dimensions)?;
        for path in files.iter().map(|(name, _)| self.folder.join(name)) {
            ensure!(self.force || !path.exists(), "{} exists; choose another folder, or pass --force", path.display());
        }
        let write = || {
            std::fs::create_dir_all(&self.folder)?;
            files.iter().try_for_each(|(name, text)| std::fs::write(self.folder.join(name), text))
        };
        write().with_context(|| format!("{} cannot be written", self.folder.display()))?;

        let path = self.folder.join(CONFIG);
        let names: Vec<&str> = files.iter().map(|&(name, _)| name).collect();
        remark(format!("Wrote {} in {}.", names.join(", "), self.folder.display()));
        config::load(&path)?.sites.iter().for_each(|site| remark(check::described(site)));
        remark(format!("Next: reslot import orders EXPORT --config {} > events.jsonl", path.display()));
        Ok(ExitCode::SUCCESS)
    }
}
