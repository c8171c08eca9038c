//! How far the input topics have been read.

use reslot_core::engine::Frontier;
use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::{Error, Store, checksum, json, parsed};

/// Stands for the partition number of a daemon that reads every partition.
const ALL_PARTITIONS: i32 = -1;

/// How far a partition has been read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub topic: String,
    pub partition: i32,
    pub next_offset: i64,
    /// The offset and digest of the last record taken.
    pub last: Option<(i64, [u8; 8])>,
    /// What the brokers call this incarnation of the topic, where they say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub topic_id: Option<String>,
}

impl Position {
    /// Before any record has been taken.
    pub fn at(topic: &str, partition: i32, next_offset: i64) -> Self {
        Self { topic: topic.into(), partition, next_offset, last: None, topic_id: None }
    }

    fn checksum(&self) -> [u8; 8] {
        let (last_offset, last_digest) = self.last.unwrap_or((-1, [0; 8]));
        let numbers = format!("{} {} {last_offset}", self.partition, self.next_offset);
        let id = self.topic_id.as_deref().unwrap_or_default();
        checksum::of([self.topic.as_bytes(), numbers.as_bytes(), &last_digest, id.as_bytes()])
    }
}

/// All that a reader needs in order to carry on.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// In a group, the one partition number that is read of each topic.
    pub share: Option<i32>,
    /// In order of topic and partition.
    pub positions: Vec<Position>,
    pub frontier: Frontier,
}

impl Reading {
    pub fn position(&self, topic: &str, partition: i32) -> Option<&Position> {
        self.positions.iter().find(|position| position.topic == topic && position.partition == partition)
    }

    pub fn advance(&mut self, position: &Position) {
        let key = (&position.topic, position.partition);
        match self.positions.binary_search_by(|known| (&known.topic, known.partition).cmp(&key)) {
            Ok(at) => self.positions[at].clone_from(position),
            Err(at) => self.positions.insert(at, position.clone()),
        }
    }
}

impl Store {
    pub fn reading(&self, share: Option<i32>) -> Result<Reading, Error> {
        read(&self.connection, share).map_err(|error| self.error(error))
    }
}

pub(super) fn read(connection: &Connection, share: Option<i32>) -> rusqlite::Result<Reading> {
    let mut statement = connection.prepare(
        "SELECT topic, partition, next_offset, last_offset, last_digest, topic_id, checksum FROM position
         WHERE partition = coalesce(?, partition) ORDER BY topic, partition",
    )?;
    let positions = statement.query_map([share], |row| {
        let last = row.get::<_, Option<i64>>(3)?.zip(row.get(4)?);
        let position = Position {
            topic: row.get(0)?,
            partition: row.get(1)?,
            next_offset: row.get(2)?,
            last,
            topic_id: row.get(5)?,
        };
        let stored = row.get_ref(6)?.as_blob_or_null()?;
        checksum::verify(stored, position.checksum(), || format!("the position in the topic {:?}", position.topic))?;
        Ok(position)
    })?;
    let query = "SELECT value FROM frontier WHERE partition = ?";
    let frontier = connection.query_row(query, [share.unwrap_or(ALL_PARTITIONS)], |row| parsed(row, 0)).optional()?;
    Ok(Reading { share, positions: positions.collect::<Result<_, _>>()?, frontier: frontier.unwrap_or_default() })
}

pub(super) fn write(transaction: &Connection, reading: &Reading) -> rusqlite::Result<()> {
    let mut put = transaction.prepare_cached("INSERT OR REPLACE INTO position VALUES (?, ?, ?, ?, ?, ?, ?)")?;
    for position @ Position { topic, partition, next_offset, last, topic_id } in &reading.positions {
        let (last_offset, last_digest) = last.unzip();
        put.execute(params![topic, partition, next_offset, last_offset, last_digest, topic_id, position.checksum()])?;
    }
    let mut put = transaction.prepare_cached("INSERT OR REPLACE INTO frontier VALUES (?, ?)")?;
    put.execute(params![reading.share.unwrap_or(ALL_PARTITIONS), json(&reading.frontier)?]).map(drop)
}
