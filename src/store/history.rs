//! Reading what a store has published, also while a daemon is writing to it.
//!
//! A reader never migrates, so its queries must fit every released format.

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use reslot_core::event::Published;
use rusqlite::{Connection, OpenFlags, Params};
use serde::de::DeserializeOwned;

use super::files::literal;
use super::format::MIGRATIONS;
use super::{Error, format};

pub struct History {
    pub(super) connection: Connection,
    pub(super) path: PathBuf,
}

impl History {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let connection = Connection::open_with_flags(literal(path), OpenFlags::SQLITE_OPEN_READ_ONLY)
            .map_err(|error| Error::from_sqlite(path, error))?;
        format::of(&connection, path, MIGRATIONS.len())?;
        Ok(Self { connection, path: path.to_owned() })
    }

    /// The events of all plans, in order, without their moves.
    pub fn plan_summaries(&self) -> Result<Vec<Published>, Error> {
        let query = "SELECT json_replace(event, '$.data.moves', json('[]'), '$.data.chains', json('[]'))
                     FROM published WHERE type LIKE 'slotting.plan.%' ORDER BY position";
        self.read(query, [])
    }

    /// The events of one plan, in order.
    pub fn plan(&self, id: &str) -> Result<Vec<Published>, Error> {
        super::plan_events::read(&self.connection, id).map_err(|error| Error::from_sqlite(&self.path, error))
    }

    pub fn last_review(&self, site: &str, area: &str) -> Result<Option<Published>, Error> {
        let query = "SELECT event FROM published WHERE site = ? AND subject = ? ORDER BY position DESC LIMIT 1";
        Ok(self.read(query, [site, area])?.pop())
    }

    /// The time of the site's latest event.
    pub fn clock(&self, site: &str) -> Result<Option<Timestamp>, Error> {
        let query = "SELECT value -> '$.clock' FROM state WHERE site = ? AND part IN ('clock', 'progress')";
        Ok(self.read(query, [site])?.pop().flatten())
    }

    fn read<T: DeserializeOwned>(&self, query: &str, parameters: impl Params) -> Result<Vec<T>, Error> {
        let texts = self
            .connection
            .prepare(query)
            .and_then(|mut statement| statement.query_map(parameters, |row| row.get(0))?.collect());
        let texts: Vec<String> = texts.map_err(|error| Error::from_sqlite(&self.path, error))?;
        let parsed = texts.iter().map(|text| serde_json::from_str(text)).collect::<Result<_, _>>();
        parsed.map_err(|error| Error::Corrupt { path: self.path.clone(), cause: error.to_string() })
    }
}
