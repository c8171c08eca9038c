//! `reslot init`

mod starter;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::value_parser;
use jiff::tz::TimeZone;
use reslot_core::config::Kind;

use super::{check, remark};
use crate::config::{self};

const CONFIG: &str = "reslot.toml";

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

#[derive(clap::Args)]
struct Dimensions {
    /// Aisles with locations on both sides, also those beside a pick loop [default: 20; scattered: 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    aisles: Option<u32>,
    /// Bays along an aisle, each a metre long [default: 25]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    bays: Option<u32>,
    /// Locations above one another in a bay [default: 4; scattered: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=99))]
    levels: Option<u32>,
    /// A pick loop's stations [default: 6]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    stations: Option<u32>,
    /// Shelves at each station [default: 12], or in a rack [default: 5]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    shelves: Option<u32>,
    /// The width of a shelf [default: 1200; rack: 3600]
    #[arg(long, value_name = "MM", value_parser = value_parser!(u32).range(1..=1_000_000))]
    width_mm: Option<u32>,
    /// A block store's rows, each a department [default: 4]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    rows: Option<u32>,
    /// Stacks side by side in a row [default: 20]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    stacks: Option<u32>,
    /// The items that a stack takes [default: 12], or the units of a scattered location [default: 40]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    capacity: Option<u32>,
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
