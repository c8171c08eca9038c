//! The daemon's core, fed by another program.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use anyhow::anyhow;
use reslot_core::engine::{DeadLetter, Engine, Fate, Mode, PendingRecord};
use reslot_core::event::Record;

use super::Error;
use crate::config;
use crate::replay::solve_all;
use crate::store::Store;

/// The sites of a configuration, without Kafka. It decides exactly as `reslot replay` does.
///
/// Time moves only with the events, so [`push`](Self::push) them in the order of their `time`.
pub struct Slotter {
    engine: Engine,
    store: Option<Store>,
    /// After a failed commit the sites are ahead of the store, and nothing more may be written.
    has_failed: bool,
}

/// What the events since the last commit have led to.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The reviews, plans and retrieval orders, in order. Each is a CloudEvent in JSON.
    pub events: Vec<String>,
    /// What the daemon would have sent to its dead-letter topic.
    pub rejections: Vec<Rejection>,
    /// How many sound events were passed over, by the reason: `duplicate`, `too_old`, `outdated` or `unknown_type`.
    pub skipped: BTreeMap<String, u64>,
    /// How many events are dated so far ahead that they wait for later ones to bear them out, earlier commits' too.
    pub set_aside: usize,
}

/// An event that could not be used.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// The bytes that were pushed.
    pub event: Vec<u8>,
    /// What is wrong with them.
    pub cause: String,
}

impl Slotter {
    /// Starts with no history, and keeps none when dropped.
    ///
    /// # Errors
    ///
    /// If the configuration or a locations file has faults. All are told at once.
    pub fn in_memory(config: impl AsRef<Path>) -> Result<Self, Error> {
        Self::start(config.as_ref(), None).map_err(Error::new)
    }

    /// Carries on from an SQLite file, or creates it. `reslot audit --state` and `explain` can read that file.
    ///
    /// # Errors
    ///
    /// As [`in_memory`](Self::in_memory), and if the store is in use, damaged or from a newer release.
    pub fn stored(config: impl AsRef<Path>, store: impl AsRef<Path>) -> Result<Self, Error> {
        Self::start(config.as_ref(), Some(store.as_ref())).map_err(Error::new)
    }

    fn start(config: &Path, store: Option<&Path>) -> anyhow::Result<Self> {
        let config = config::load(config)?;
        let store = store.map(Store::open).transpose()?.map(|store| store.within(&config.store));
        let mut engine = Engine::new(&config.sites, if store.is_some() { Mode::Stored } else { Mode::InMemory });
        store.as_ref().map(|store| store.restore(&mut engine)).transpose()?;
        engine.start(&config.sites, None);
        solve_all(&mut engine);
        Ok(Self { engine, store, has_failed: false })
    }

    /// Applies one CloudEvent in JSON. The next [`Output`] tells if it was rejected, skipped or set aside instead.
    ///
    /// An event that closes a day returns only once that day is reviewed, which can take seconds.
    pub fn push(&mut self, event: impl Into<Vec<u8>>) {
        let PendingRecord { record, decoded } =
            PendingRecord::of(Record::from_line("the embedding program", 0, event.into()));
        self.engine.receive(record, decoded);
        solve_all(&mut self.engine);
    }

    /// Stores all that was pushed since the last commit in one transaction, and returns what came of it.
    ///
    /// Memory grows until this is called, also without a store. Whatever was not committed is lost when
    /// the slotter is dropped, and may safely be pushed again. Output is returned only this once.
    ///
    /// # Errors
    ///
    /// If the store cannot be written. It is left as it was, and every later commit fails too: drop
    /// this slotter, open the store again, and push again what followed the last commit.
    ///
    /// Also if a long reader keeps the store's log above `wal_limit_mb`. Then just commit again later.
    pub fn commit(&mut self) -> Result<Output, Error> {
        if self.has_failed {
            return Err(Error::new(anyhow!("an earlier commit has failed; open the store again")));
        }
        let hindrance = self.store.as_ref().map_or(Ok(None), Store::hindrance).map_err(Error::new)?;
        if let Some(cause) = hindrance {
            return Err(Error::new(anyhow!(cause)));
        }
        self.store_batch().inspect_err(|_| self.has_failed = true).map_err(Error::new)
    }

    fn store_batch(&mut self) -> anyhow::Result<Output> {
        let batch = self.engine.take_batch()?;
        let events = batch.published.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
        self.store.as_mut().map(|store| store.commit_offline(&batch)).transpose()?;
        let rejection =
            |DeadLetter { record, cause }: DeadLetter| Rejection { event: record.value.unwrap_or_default().0, cause };
        let mut skipped = BTreeMap::new();
        for ((_, _, fate), count) in batch.counts {
            if !matches!(fate, Fate::Applied | Fate::DeadLetter) {
                *skipped.entry(fate.name().to_owned()).or_default() += count;
            }
        }
        let rejections = batch.dead_letters.into_iter().map(rejection).collect();
        Ok(Output { events, rejections, skipped, set_aside: self.engine.set_aside().count() })
    }
}

impl fmt::Debug for Slotter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Slotter").field("sites", &self.engine.site_ids()).finish_non_exhaustive()
    }
}
