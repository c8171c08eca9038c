//! `reslot replay`

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use super::remark;
use crate::config;
use crate::engine::{Batch, DeadLetter, Engine, Fate, Mode};
use crate::event_log::EventLog;
use crate::replay::replay;
use crate::store::Store;

/// Run a file of events through the daemon's core, and print what it would publish
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot replay site/events.jsonl --config site/site.toml > published.jsonl")]
pub struct Replay {
    /// CloudEvents as JSON Lines, or - for standard input
    log: PathBuf,
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// Keep the state in this SQLite file, and carry on from what it holds
    #[arg(long, value_name = "DB")]
    state: Option<PathBuf>,
    /// Exit with 1 if any line was rejected
    #[arg(long)]
    strict: bool,
}

impl Replay {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let config = config::load(&self.config)?;
        let log = EventLog::open(&self.log)?;
        let mut store = self.state.as_deref().map(Store::open).transpose()?;
        let mut engine = Engine::new(&config.sites, if store.is_some() { Mode::Stored } else { Mode::InMemory });
        store.as_ref().map(|store| store.restore(&mut engine)).transpose()?;
        engine.start(&config.sites, None);

        let (mut output, mut tally) = (BufWriter::new(std::io::stdout().lock()), Tally::default());
        replay(&mut engine, log, |batch| {
            store.as_mut().map(|store| store.commit_offline(&batch)).transpose()?;
            tally.add(&batch);
            for event in &batch.published {
                writeln!(output, "{}", serde_json::to_string(event)?)?;
            }
            Ok(output.flush()?)
        })?;
        let is_clean = tally.finish(&engine);
        Ok(if self.strict && !is_clean { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}

/// Tells the user what became of a log's lines.
#[derive(Default)]
pub struct Tally(BTreeMap<Fate, u64>);

impl Tally {
    pub fn add(&mut self, batch: &Batch) {
        for DeadLetter { record, cause } in &batch.dead_letters {
            remark(format!("{}: rejected: {cause}", record.origin));
        }
        for (&(_, _, fate), count) in &batch.counts {
            *self.0.entry(fate).or_default() += count;
        }
    }

    /// Returns whether no line was rejected or left in doubt.
    pub fn finish(self, engine: &Engine) -> bool {
        let mut is_clean = !self.0.contains_key(&Fate::DeadLetter);
        for arrival in engine.set_aside() {
            remark(format!(
                "{}: set aside: no later event bears out its time, {}",
                arrival.record.origin, arrival.event.time
            ));
            is_clean = false;
        }
        if self.0.keys().any(|&fate| fate != Fate::Applied) {
            let name =
                |fate: &Fate| if *fate == Fate::DeadLetter { "rejected".into() } else { fate.name().replace('_', " ") };
            let counts: Vec<String> = self.0.iter().map(|(fate, count)| format!("{count} {}", name(fate))).collect();
            remark(format!("events: {}", counts.join(", ")));
        }
        is_clean
    }
}
