//! `reslot replay`

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, ensure};
use indicatif::ProgressBar;
use reslot_core::config::SiteSpec;
use reslot_core::engine::{Batch, DeadLetter, Engine, Fate, Mode};
use reslot_core::event::Record;
use reslot_solve::words::printable;

use super::logging::{self, Format};
use super::progress;
use super::shared::{load_with_kafka, remark};
use crate::audit::export::{ExportReplay, is_journal_line, settings_of};
use crate::config::{self, Loaded};
use crate::event_log::EventLog;
use crate::kafka::Backlog;
use crate::replay::{in_batches, replay};
use crate::store::{History, Store};

/// Run a file of events, or what the topics hold, through the daemon's core, and print what it would publish
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot replay site/events.jsonl --config site/site.toml > published.jsonl\n  \
    reslot replay --from-kafka --config what-if.toml > published.jsonl")]
pub struct Replay {
    /// CloudEvents as JSON Lines, or - for standard input
    #[arg(required_unless_present = "from_kafka")]
    log: Option<PathBuf>,
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
    /// Read all that the input topics hold now. Nothing is written to any topic or to the daemon's store
    #[arg(long, conflicts_with_all = ["log", "as_recorded"])]
    from_kafka: bool,
    /// Replay an export under the settings that it carries, even where the configuration has others
    #[arg(long)]
    as_recorded: bool,
    /// Keep the state in this SQLite file, and carry on from what it holds
    #[arg(long, value_name = "DB")]
    state: Option<PathBuf>,
    /// Exit with 1 if any line was rejected
    #[arg(long)]
    strict: bool,
}

impl Replay {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let Some(log) = &self.log else { return self.replay_topics() };
        let (config, mut log) = (config::load(&self.config)?, EventLog::open(log)?);
        if !log.is_export() {
            ensure!(!self.as_recorded, "--as-recorded needs a log that `reslot export` wrote");
            return self.decide(&config, log);
        }
        let recorded = settings_of(&log.next().context("the log is empty")??)?;
        if self.as_recorded || recorded.iter().all(|site| config.sites.contains(site)) {
            return self.reenact(&config, &recorded, log);
        }
        remark(
            "The export was made under other settings, so this is a what-if on its events. --as-recorded uses its own.",
        );
        self.decide(&config, log.filter(|record| !record.as_ref().is_ok_and(is_journal_line)))
    }

    fn replay_topics(&self) -> anyhow::Result<ExitCode> {
        let (config, kafka) = load_with_kafka(&self.config)?;
        let place = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        ensure!(
            self.state.as_deref().is_none_or(|state| place(state) != place(&config.store.path)),
            "--state names the daemon's own store, which a what-if must not touch; choose another file"
        );
        logging::start(Format::Text, "warn");
        self.decide(&config, Backlog::open(&kafka, &kafka.inputs)?)
    }

    fn open(&self, config: &Loaded, sites: &[SiteSpec]) -> anyhow::Result<(Engine, Option<Store>)> {
        let store = self.state.as_deref().map(Store::open).transpose()?.map(|store| store.within(&config.store));
        Ok((Engine::new(sites, if store.is_some() { Mode::Stored } else { Mode::InMemory }), store))
    }

    fn decide(
        &self,
        config: &Loaded,
        records: impl Iterator<Item = anyhow::Result<Record>> + Send,
    ) -> anyhow::Result<ExitCode> {
        let (mut engine, mut store) = self.open(config, &config.sites)?;
        store.as_ref().map(|store| store.restore(&mut engine)).transpose()?;
        engine.start(&config.sites, None);
        let mut tally = Tally::default();
        let counter = progress::counter("events");
        let take =
            |batch: Batch| deliver(&batch, store.as_mut(), &counter).map(|()| counter.suspend(|| tally.add(&batch)));
        replay(&mut engine, counter.wrap_iter(records), take)?;
        counter.finish_and_clear();
        let is_clean = tally.finish(&engine);
        Ok(if self.strict && !is_clean { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }

    fn reenact(&self, config: &Loaded, sites: &[SiteSpec], log: EventLog) -> anyhow::Result<ExitCode> {
        let (mut engine, store) = self.open(config, sites)?;
        if let Some(path) = &self.state {
            let is_new = History::open(path)?.journalled_sites()?.iter().all(|site| engine.site(site).is_none());
            ensure!(
                is_new,
                "an export is a site's whole history, and {} has one already; use a new file",
                path.display()
            );
        }
        let only_site = sites.first().map(|site| site.settings.id.clone()).unwrap_or_default();
        let (mut reenactment, store) = (ExportReplay { only_site, other_release: None }, RefCell::new(store));
        let feed = |engine: &mut Engine, record: Record| match (
            reenactment.take(engine, &record)?,
            &mut *store.borrow_mut(),
        ) {
            (Some(snapshot), Some(store)) => Ok(store.begin_with(&snapshot)?),
            _ => Ok(()),
        };
        let counter = progress::counter("entries");
        let take = |batch: Batch| deliver(&batch, store.borrow_mut().as_mut(), &counter);
        in_batches(&mut engine, counter.wrap_iter(log), Record::size, feed, take)?;
        if let Some(release) = reenactment.other_release {
            remark(format!(
                "reslot {} recorded entries, and may have decided some days otherwise.",
                printable(&release)
            ));
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Commits a batch, if there is a store, and then prints what it publishes.
///
/// `counter` makes way only for the printing, since counting, and so reading, stands still meanwhile.
fn deliver(batch: &Batch, store: Option<&mut Store>, counter: &ProgressBar) -> anyhow::Result<()> {
    if let Some(store) = store {
        store.hindrance()?.inspect(|cause| counter.suspend(|| remark(format!("Waiting: {cause}."))));
        while store.hindrance()?.is_some() {
            std::thread::sleep(Duration::from_millis(200));
        }
        store.commit_offline(batch)?;
    }
    let mut lines = Vec::new();
    for event in &batch.published {
        serde_json::to_writer(&mut lines, event)?;
        lines.push(b'\n');
    }
    Ok(counter.suspend(|| std::io::stdout().write_all(&lines))?)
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
