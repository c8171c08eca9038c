//! `reslot check`

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use reslot_core::config::SiteSpec;
use reslot_core::event::outgoing::label;
use reslot_core::kind;
use reslot_solve::fault::Faults;
use reslot_solve::words::counted;

use super::logging::{self, Format};
use super::progress;
use super::shared::load_with_kafka;
use crate::config::{self, Loaded};
use crate::store::History;

/// Stands for a variable of the environment that is not set here.
const UNSET: &str = "variable-not-set";

/// Validate a configuration and its locations and, on request, the broker and topics. It changes nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot check --config reslot.toml\n  reslot check --config reslot.toml --broker")]
pub struct Check {
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
    /// Also connect with the daemon's settings, and check each topic, its settings and the ACLs
    #[arg(long, visible_alias = "kafka")]
    broker: bool,
    /// How long to wait for the broker
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=3600))]
    seconds: u64,
}

pub fn described(site: &SiteSpec) -> String {
    let settings = &site.settings;
    let (clock, execution) = (label(&settings.clock), label(&settings.execution));
    let mut text =
        format!("Site {} in {}, with clock \"{clock}\" and execution \"{execution}\"", settings.id, settings.timezone);
    for (area, locations) in settings.area.iter().zip(&site.locations) {
        text +=
            &format!("\n  {}: {} with {}", area.id, kind::of(area.kind).in_words, counted(locations.len(), "location"));
        let reserve = locations.iter().filter(|location| location.is_reserve()).count();
        if reserve > 0 {
            text += &format!(", {reserve} in reserve");
        }
        let roles = locations.iter().filter(|location| !location.is_reserve()).filter_map(|it| it.label("role"));
        for role in BTreeSet::from_iter(roles.filter(|role| !role.eq_ignore_ascii_case("pick"))).into_iter().take(5) {
            text += &format!("\n    Warning: the role {role:?} is neither pick nor reserve, and is taken as pick.");
        }
    }
    text
}

impl Check {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let unset = RefCell::new(BTreeSet::new());
        let (config, kafka) = match self.broker {
            true => load_with_kafka(&self.config).map(|(config, kafka)| (config, Some(kafka)))?,
            false => (load_without_secrets(&self.config, &unset)?, None),
        };
        let mut output = std::io::stdout();
        for site in &config.sites {
            writeln!(output, "{}", described(site))?;
        }
        for name in unset.into_inner() {
            writeln!(output, "The daemon needs the environment variable {name}, which is not set here.")?;
        }
        let store = &config.store.path;
        let folder = store.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let state = match store.exists() {
            true => {
                let view = History::open(store)?.view()?;
                for id in config
                    .sites
                    .iter()
                    .map(|site| &site.settings)
                    .filter(|site| site.counts.is_none())
                    .map(|site| &site.id)
                {
                    if view.site(id)?.is_some_and(|site| site.records().warehouse.progress.began_under_format_1) {
                        writeln!(
                            output,
                            "Site {id} began under release 0.1.0, so it has counts = \"replace\": a count removes other SKUs \
                             from its bin. If SKUs may share a bin, set counts = \"add\"."
                        )?;
                    }
                }
                "is one of reslot's"
            }
            false if folder.is_dir() => "will be created",
            false => "needs its folder, which does not exist here",
        };
        writeln!(output, "The store {} {state}.", store.display())?;
        if let Some(kafka) = kafka {
            logging::start(Format::Text, "warn");
            let waiting = progress::waiting("Waiting for the broker".into());
            let findings = crate::kafka::probe(&kafka, Duration::from_secs(self.seconds))?;
            drop(waiting);
            findings.remarks.iter().try_for_each(|remark| writeln!(output, "{remark}"))?;
            findings.faults.or(())?;
        }
        writeln!(output, "{} is valid.", self.config.display())?;
        Ok(ExitCode::SUCCESS)
    }
}

/// Checks `[kafka]` too if it is there, but for the values that only the daemon's environment knows.
fn load_without_secrets(path: &Path, unset: &RefCell<BTreeSet<String>>) -> Result<Loaded, Faults> {
    let text = std::fs::read(path).ok().and_then(|bytes| crate::text::decode(&bytes, None).ok());
    if !text.and_then(|read| read.text.parse::<toml::Table>().ok()).is_some_and(|table| table.contains_key("kafka")) {
        return config::load(path);
    }
    let environment = |name: &str| {
        let value = std::env::var(name).ok();
        unset.borrow_mut().extend(value.is_none().then(|| name.to_owned()));
        Some(value.unwrap_or(UNSET.into()))
    };
    let check =
        |key: &str, value: &str| if value.contains(UNSET) { Ok(()) } else { crate::kafka::check_setting(key, value) };
    config::load_with_kafka(path, &environment, &check).map(|(config, _)| config)
}
