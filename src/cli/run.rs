//! `reslot run`

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use super::logging::{self, Format};
use super::shared::load_with_kafka;
use crate::daemon;

/// Run the daemon: events in from Kafka, reviews and plans out
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot run --config /etc/reslot/reslot.toml")]
pub struct Run {
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
    /// [default: text on a terminal, json elsewhere]
    #[arg(long, value_name = "FORMAT")]
    log_format: Option<Format>,
    /// Forget the stored offsets and read each partition from its first record, after records expired unread or a
    /// topic was recreated. Events already counted are skipped. In a group, also begin a lost journal topic anew
    #[arg(long)]
    accept_gap: bool,
}

impl Run {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (config, kafka) = load_with_kafka(&self.config)?;
        let usual = if std::io::stderr().is_terminal() { Format::Text } else { Format::Json };
        logging::start(self.log_format.unwrap_or(usual), "info");
        Ok(daemon::run(&config, &kafka, self.accept_gap).map_or_else(
            |error| {
                tracing::error!(cause = kafka.redact(&format!("{error:#}")), "cannot go on");
                ExitCode::FAILURE
            },
            |()| ExitCode::SUCCESS,
        ))
    }
}
