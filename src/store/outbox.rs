//! Records on their way to the broker. Each stays stored until it is acknowledged.

use reslot_core::engine::{Batch, DeadLetter};
use reslot_core::event::{Bytes, MessageLimit};
use rusqlite::{Connection, Row, params};

use super::{Error, Store, checksum, json, parsed};
use crate::config::Kafka;

/// Holds a site's journal up to the entry that led to the event.
pub const HEAD_HEADER: &str = "reslot_journal_head";

const LETTERS: &str = "SELECT id, key, headers, value, destination, checksum FROM outbox";
const MOST_MESSAGES_AT_ONCE: u32 = 2_000;
const MOST_BYTES_AT_ONCE: usize = 8 << 20;

/// Each has its own queue, so that trouble with one topic does not hold up the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Output,
    DeadLetter,
}

impl Destination {
    pub const ALL: [Self; 2] = [Self::Output, Self::DeadLetter];

    pub fn topic(self, kafka: &Kafka) -> &str {
        match self {
            Self::Output => &kafka.output,
            Self::DeadLetter => &kafka.dead_letter,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Output => "output",
            Self::DeadLetter => "dead_letter",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct OutgoingMessage {
    pub key: Option<Vec<u8>>,
    pub headers: Vec<(String, Bytes)>,
    pub value: Vec<u8>,
}

impl OutgoingMessage {
    /// A CloudEvent in structured mode.
    pub fn event(key: &str, json: impl Into<Vec<u8>>) -> Self {
        Self { key: Some(key.into()), headers: Vec::new(), value: json.into() }
            .with_header("content-type", "application/cloudevents+json; charset=UTF-8")
    }

    pub fn with_header(mut self, name: &str, value: impl Into<Vec<u8>>) -> Self {
        self.headers.push((name.into(), Bytes(value.into())));
        self
    }

    /// The record as it came, with its origin and cause; in pieces if it is too large to be sure of fitting.
    pub(super) fn dead(dead: &DeadLetter, limit: MessageLimit) -> Vec<Self> {
        let record = &dead.record;
        let mut whole =
            Self { key: record.key.clone().map(|key| key.0), headers: record.headers.clone(), value: Vec::new() };
        let mut value = record.value.clone().unwrap_or_default().0;
        let header_bytes: usize = whole.headers.iter().map(|(name, value)| name.len() + value.0.len() + 8).sum();
        if header_bytes + whole.key.as_ref().map_or(0, Vec::len) > limit.header_bytes() {
            // Only a value can be cut into pieces, so the key and headers go inside it.
            value = serde_json::to_vec(record).unwrap_or(value);
            whole = Self { key: None, headers: Vec::new(), value: Vec::new() }.with_header("reslot_wrapped", "json");
        }
        let origin = record.origin.to_string();
        let whole = whole.with_header("reslot_origin", origin.clone()).with_header("reslot_cause", dead.cause.clone());
        if value.len() <= limit.piece_bytes() {
            return vec![Self { value, ..whole }];
        }
        let pieces = value.chunks(limit.piece_bytes());
        let count = pieces.len();
        // One key keeps the pieces in one partition, and so in order.
        let key = whole.key.clone().or(Some(origin.into()));
        let piece = |(number, piece): (usize, &[u8])| {
            Self { key: key.clone(), headers: whole.headers.clone(), value: piece.into() }
                .with_header("reslot_piece", format!("{number}/{count}"))
        };
        (1..).zip(pieces).map(piece).collect()
    }
}

/// All that a batch has for the broker, in order.
pub fn messages(batch: &Batch) -> serde_json::Result<Vec<(Destination, OutgoingMessage)>> {
    let mut messages = Vec::new();
    for (event, head) in batch.published.iter().zip(&batch.heads) {
        let message = OutgoingMessage::event(event.site.as_deref().unwrap_or_default(), serde_json::to_vec(event)?);
        messages.push((Destination::Output, message.with_header(HEAD_HEADER, head.to_string())));
    }
    let dead = batch.dead_letters.iter().flat_map(|dead| OutgoingMessage::dead(dead, batch.message_limit));
    messages.extend(dead.map(|message| (Destination::DeadLetter, message)));
    Ok(messages)
}

pub(super) fn insert(
    transaction: &Connection,
    destination: Destination,
    message: &OutgoingMessage,
) -> rusqlite::Result<()> {
    let (destination, headers) = (destination.name(), json(&message.headers)?);
    let checksum = checksum_of(destination, &headers, message);
    let insert = "INSERT INTO outbox (destination, key, headers, value, checksum) VALUES (?, ?, ?, ?, ?)";
    transaction
        .prepare_cached(insert)?
        .execute(params![destination, message.key, headers, message.value, checksum])
        .map(drop)
}

/// Holds every message against its checksum.
pub(super) fn check_all(connection: &Connection) -> rusqlite::Result<()> {
    connection.prepare(LETTERS)?.query_map([], |row| verified(row).map(drop))?.collect()
}

fn verified(row: &Row) -> rusqlite::Result<(i64, OutgoingMessage)> {
    let (id, message) =
        (row.get(0)?, OutgoingMessage { key: row.get(1)?, headers: parsed(row, 2)?, value: row.get(3)? });
    let expected = checksum_of(row.get_ref(4)?.as_str()?, row.get_ref(2)?.as_str()?, &message);
    checksum::verify(row.get_ref(5)?.as_blob_or_null()?, expected, || format!("record {id} of the outbox"))
        .map(|()| (id, message))
}

fn checksum_of(destination: &str, headers: &str, message: &OutgoingMessage) -> [u8; 8] {
    checksum::of([
        destination.as_bytes(),
        message.key.as_deref().unwrap_or_default(),
        headers.as_bytes(),
        &message.value,
    ])
}

impl Store {
    /// The oldest messages for a destination, each with its id.
    pub fn unsent(&self, destination: Destination) -> Result<Vec<(i64, OutgoingMessage)>, Error> {
        let read = || -> rusqlite::Result<Vec<(i64, OutgoingMessage)>> {
            let query = format!("{LETTERS} WHERE destination = ? ORDER BY id LIMIT ?");
            let mut statement = self.connection.prepare_cached(&query)?;
            let mut rows = statement.query(params![destination.name(), MOST_MESSAGES_AT_ONCE])?;
            let (mut messages, mut bytes) = (Vec::new(), 0);
            while let Some(row) = rows.next()?.filter(|_| bytes < MOST_BYTES_AT_ONCE) {
                let (id, message) = verified(row)?;
                bytes += message.value.len();
                messages.push((id, message));
            }
            Ok(messages)
        };
        read().map_err(|error| self.error(error))
    }

    pub fn acknowledge(&mut self, ids: &[i64]) -> Result<(), Error> {
        self.transact(|transaction| {
            let mut delete = transaction.prepare_cached("DELETE FROM outbox WHERE id = ?")?;
            ids.iter().try_for_each(|id| delete.execute([id]).map(drop))
        })
    }

    pub fn outbox_depth(&self, destination: Destination) -> Result<i64, Error> {
        let count = self.connection.query_row(
            "SELECT count(*) FROM outbox WHERE destination = ?",
            [destination.name()],
            |row| row.get(0),
        );
        count.map_err(|error| self.error(error))
    }
}
