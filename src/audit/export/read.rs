//! Replays an export as it was recorded: with its own settings, closes and answers, and past no date check.

use anyhow::{Context, bail, ensure};
use reslot_core::config::SiteSpec;
use reslot_core::engine::{Engine, Stored};
use reslot_core::event::{Event, Record};
use reslot_core::site::{Input, Site};
use serde::de::DeserializeOwned;

use super::{ENTRY, EXPORTED, Heading, Line, SNAPSHOT, digest};
use crate::audit::rerun::misfit;
use crate::event_log::JOURNAL_LINE_START;
use crate::optimiser;
use crate::store::Snapshot;

fn bytes(record: &Record) -> &[u8] {
    record.value.as_ref().map_or(&[], |value| &value.0)
}

pub fn is_journal_line(record: &Record) -> bool {
    bytes(record).starts_with(JOURNAL_LINE_START)
}

impl Line<'_> {
    fn data<T: DeserializeOwned>(&self) -> anyhow::Result<T> {
        ensure!(self.digest == digest(self.data), "it was edited; to try other settings, give them with --config");
        Ok(serde_json::from_str(self.data.get())?)
    }
}

/// The sites' last settings, from the first line of an export.
pub fn settings_of(first: &Record) -> anyhow::Result<Vec<SiteSpec>> {
    let read = || {
        let line: Line = serde_json::from_slice(bytes(first))?;
        ensure!(line.type_name == EXPORTED, "the export's first line is missing");
        Ok(line.data::<Heading>()?.sites)
    };
    read().with_context(|| format!("{} cannot be replayed", first.origin))
}

/// Gives an engine the lines of an export, after the first.
pub struct ExportReplay {
    /// For events that name none.
    pub only_site: String,
    /// The first release met whose decisions may not be this one's.
    pub other_release: Option<String>,
}

impl ExportReplay {
    /// Returns a snapshot that the engine has taken in, which a store of its batches needs too.
    pub fn take(&mut self, engine: &mut Engine, record: &Record) -> anyhow::Result<Option<Snapshot>> {
        self.read(engine, record).with_context(|| format!("{} cannot be replayed", record.origin))
    }

    fn read(&mut self, engine: &mut Engine, record: &Record) -> anyhow::Result<Option<Snapshot>> {
        let (site, input) = if is_journal_line(record) {
            let line: Line = serde_json::from_slice(bytes(record))?;
            match line.type_name.as_str() {
                ENTRY => (line.site.clone(), line.data()?),
                SNAPSHOT => return begin_with(engine, line.data()?).map(Some),
                other => bail!("{other:?} is out of place here; replay one export at a time"),
            }
        } else {
            let event: Event = serde_json::from_slice(bytes(record))?;
            (event.site.clone().unwrap_or_else(|| self.only_site.clone()), Input::Event(event))
        };
        let known = engine.site(&site).with_context(|| format!("the site {site:?} is not in the export"))?;
        match misfit(known, &input) {
            Some(misfit) if known.release().is_reproduced() => bail!("it {misfit}, so lines were changed"),
            // Another release may have asked its solver at other times than this one does.
            Some(_) if matches!(input, Input::Solved(_)) => return Ok(None),
            Some(_) => {
                while let Some(answer) = engine.site(&site).and_then(Site::problem).map(optimiser::solve) {
                    engine.reenact(&site, &Input::Solved(answer));
                }
            }
            None => {}
        }
        engine.reenact(&site, &input);
        if let Some(release) = engine.site(&site).map(Site::release).filter(|release| !release.is_reproduced()) {
            self.other_release.get_or_insert_with(|| release.version().into());
        }
        Ok(None)
    }
}

fn begin_with(engine: &mut Engine, snapshot: Snapshot) -> anyhow::Result<Snapshot> {
    for [part, key, value] in &snapshot.records {
        engine.restore(&Stored { site: &snapshot.site, part, key, value }).map_err(anyhow::Error::msg)?;
    }
    engine.wake(&snapshot.site);
    Ok(snapshot)
}
