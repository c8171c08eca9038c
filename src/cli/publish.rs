//! `reslot publish`

use std::path::PathBuf;
use std::process::ExitCode;

use super::logging::{self, Format};
use super::progress;
use super::shared::{block_on, load_with_kafka, remark};
use crate::event_log::EventLog;
use crate::kafka::{Feed, Key};

/// Send a file of events to the input topics
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot publish site/events.jsonl --config site/site.toml")]
pub struct Publish {
    /// CloudEvents as JSON Lines, or - for standard input
    log: PathBuf,
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
    /// What each record is keyed by
    #[arg(long, value_enum, default_value_t = Key::Site)]
    key: Key,
    /// Send the attributes as headers: CloudEvents' binary mode
    #[arg(long)]
    binary: bool,
}

impl Publish {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (config, kafka) = load_with_kafka(&self.config)?;
        logging::start(Format::Text, "warn");
        let log = EventLog::open(&self.log)?;
        let first_site = config.sites.first().map_or("", |site| &site.settings.id);
        let mut feed = Feed::new(&kafka, first_site, self.key, self.binary)?;
        let sent = block_on(async {
            let mut sent = 0;
            for record in progress::counter("events").wrap_iter(log) {
                feed.send(record?).await?;
                sent += 1;
            }
            feed.flush().await.map(|()| sent)
        })?;
        for origin in &feed.too_large {
            remark(format!(
                "{origin}: too large to send; split it, or raise `message.max.bytes` here and on the topic"
            ));
        }
        remark(format!("Sent {} records.", sent - feed.too_large.len()));
        Ok(if feed.too_large.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}
