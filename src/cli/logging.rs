//! Logs on stderr. `RESLOT_LOG` takes a level, or any `tracing` filter.

use std::io::IsTerminal;

use tracing_subscriber::EnvFilter;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// One JSON object a line
    Json,
    Text,
}

pub fn start(format: Format, default_level: &str) {
    let filter = EnvFilter::try_from_env("RESLOT_LOG").unwrap_or_else(|_| EnvFilter::new(default_level));
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    match format {
        Format::Json => logs.json().flatten_event(true).init(),
        Format::Text => logs.with_ansi(std::io::stderr().is_terminal()).init(),
    }
}
