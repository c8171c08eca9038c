//! A record as it arrived, kept whole in case it must be dead-lettered.

use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Kafka { topic: String, partition: i32, offset: i64 },
    File { path: String, line: usize },
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Kafka { topic, partition, offset } => write!(f, "{topic}/{partition}@{offset}"),
            Self::File { path, line } => write!(f, "{path}, line {line}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub origin: Origin,
    pub key: Option<Bytes>,
    pub headers: Vec<(String, Bytes)>,
    /// `None` for a tombstone.
    pub value: Option<Bytes>,
}

impl Record {
    pub fn from_line(path: &str, line: usize, value: Vec<u8>) -> Self {
        Self {
            origin: Origin::File { path: path.into(), line },
            key: None,
            headers: Vec::new(),
            value: Some(Bytes(value)),
        }
    }

    pub fn header(&self, name: &str) -> Option<&[u8]> {
        self.headers.iter().rfind(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.0.as_slice())
    }

    pub fn size(&self) -> usize {
        self.value.as_ref().map_or(0, |value| value.0.len())
    }
}

/// Bytes that are stored as Base64.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Bytes(pub Vec<u8>);

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(&self.0))
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(deserializer)?).map(Bytes).map_err(serde::de::Error::custom)
    }
}
