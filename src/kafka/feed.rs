//! Sends the lines of a log to the input topics, as a warehouse's systems would.

use anyhow::ensure;
use jiff::{SignedDuration, Timestamp};
use rdkafka::error::RDKafkaErrorCode;
use reslot_core::event::{Decoded, Event, Origin, Record, decode};

use super::Producer;
use crate::config::Kafka;
use crate::store::OutgoingMessage;

/// Unlike the daemon, a feed gives up when the client does, so the client must outlast the election of a leader.
const PATIENCE: [(&str, &str); 2] = [("message.timeout.ms", "30000"), ("retries", "20")];
const MOST_BYTES_UNCONFIRMED: usize = 4 << 20;
/// Partitions overtake each other until a batch is confirmed. Within the usual grace period, that
/// cannot make an event late for a daemon that is reading along.
const LONGEST_SPAN_UNCONFIRMED: SignedDuration = SignedDuration::from_hours(1);

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Key {
    /// One partition of each topic for a site, which keeps its events in order
    Site,
    /// Spreads events over all partitions
    Id,
}

pub struct Feed {
    producer: Producer,
    topics: Vec<String>,
    key: Key,
    is_binary: bool,
    /// For events that name none.
    only_site: String,
    unconfirmed: Vec<(usize, OutgoingMessage, Record)>,
    unconfirmed_bytes: usize,
    unconfirmed_since: Option<Timestamp>,
    /// The lines that the client or the broker refused for their size.
    pub too_large: Vec<Origin>,
}

impl Feed {
    pub fn new(kafka: &Kafka, only_site: &str, key: Key, is_binary: bool) -> anyhow::Result<Self> {
        Ok(Self {
            producer: Producer::with(kafka, &PATIENCE)?,
            topics: kafka.inputs.clone(),
            key,
            is_binary,
            only_site: only_site.into(),
            unconfirmed: Vec::new(),
            unconfirmed_bytes: 0,
            unconfirmed_since: None,
            too_large: Vec::new(),
        })
    }

    /// A line that is no event is sent as it is, to the first topic: judging it is the daemon's job.
    pub async fn send(&mut self, mut record: Record) -> anyhow::Result<()> {
        let decoded = decode(&record);
        let line = record.value.take().unwrap_or_default().0;
        let (topic, message) = match &decoded {
            Decoded::Event(event) => {
                let since = *self.unconfirmed_since.get_or_insert(event.time);
                if event.time.duration_since(since).abs() >= LONGEST_SPAN_UNCONFIRMED {
                    self.flush().await?;
                    self.unconfirmed_since = Some(event.time);
                }
                (self.topic_for(event), self.message(event, line)?)
            }
            _ => (0, OutgoingMessage::event(&self.only_site, line)),
        };
        self.unconfirmed_bytes += message.value.len();
        self.unconfirmed.push((topic, message, record));
        if self.unconfirmed_bytes >= MOST_BYTES_UNCONFIRMED { self.flush().await } else { Ok(()) }
    }

    /// Returns once the broker has confirmed all that was sent, but for what is `too_large`.
    pub async fn flush(&mut self) -> anyhow::Result<()> {
        let messages = std::mem::take(&mut self.unconfirmed);
        self.unconfirmed_bytes = 0;
        let mut unsent = messages.as_slice();
        while !unsent.is_empty() {
            let results = self
                .producer
                .send(unsent.iter().map(|(topic, message, _)| (self.topics[*topic].as_str(), message)))
                .await;
            let tried = results.len();
            for ((topic, _, record), error) in
                unsent.iter().zip(results).filter_map(|(message, result)| Some((message, result.err()?)))
            {
                ensure!(
                    error.rdkafka_error_code() == Some(RDKafkaErrorCode::MessageSizeTooLarge),
                    "{} was not sent, as {}; check `[kafka]`, then send again: repeats are counted once",
                    record.origin,
                    self.producer.refusal(&self.topics[*topic], &error)
                );
                self.too_large.push(record.origin.clone());
            }
            unsent = &unsent[tried..];
        }
        Ok(())
    }

    /// The first topic whose name says that it is for this kind of event, or else the first of all.
    fn topic_for(&self, event: &Event) -> usize {
        let word = match event.payload.type_name().split('.').nth(1) {
            Some("sku" | "location") => "inventory",
            word => word.unwrap_or_default(),
        };
        self.topics.iter().position(|topic| topic.contains(word)).unwrap_or(0)
    }

    fn message(&self, event: &Event, line: Vec<u8>) -> serde_json::Result<OutgoingMessage> {
        let key = if self.key == Key::Id { &event.id } else { event.site.as_ref().unwrap_or(&self.only_site) };
        if !self.is_binary {
            return Ok(OutgoingMessage::event(key, line));
        }
        let value = serde_json::to_vec(&serde_json::to_value(&event.payload)?["data"])?;
        let time = event.time.to_string();
        let attributes = [
            ("content-type", "application/json"),
            ("ce_specversion", "1.0"),
            ("ce_id", &event.id),
            ("ce_source", &event.source),
            ("ce_type", event.payload.type_name()),
            ("ce_time", &time),
        ];
        let headers = attributes.into_iter().chain(event.site.as_deref().map(|site| ("ce_site", site)));
        let bare = OutgoingMessage { key: Some(key.clone().into()), headers: Vec::new(), value };
        Ok(headers.fold(bare, |message, (name, value)| message.with_header(name, value)))
    }
}
