//! CloudEvents in and out: envelopes and payloads.

mod decode;
mod encode;
pub mod id;
pub mod incoming;
mod json;
mod limit;
mod master;
pub mod outgoing;
mod record;
mod row;
mod scalars;
#[cfg(test)]
mod tests;

pub use decode::{Decoded, decode};
pub use incoming::Payload;
use jiff::Timestamp;
pub use json::LARGEST_EVENT;
pub use limit::MessageLimit;
pub use record::{Bytes, Origin, Record};
pub use row::{Orientation, Row};
pub use scalars::{Amount, Bounded, Code};
use serde::{Deserialize, Serialize};

/// The CloudEvents version. Writing it is all that this type does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum SpecVersion {
    #[default]
    #[serde(rename = "1.0")]
    One,
}

/// A CloudEvent in structured mode. `P` supplies `type` and `data`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Envelope<P> {
    pub specversion: SpecVersion,
    pub id: String,
    pub source: String,
    pub time: Timestamp,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<String>,
    #[serde(flatten)]
    pub payload: P,
}

/// An event that reslot reads.
pub type Event = Envelope<Payload>;

/// An event that reslot publishes.
pub type Published = Envelope<outgoing::Outcome>;

impl Event {
    pub fn version(&self) -> Version {
        Version(self.time, self.id.clone())
    }
}

/// Says which of two statements about one thing is the later: by time, then id, never by arrival.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Version(pub Timestamp, pub String);

/// Declares an enum of payloads from one list, so that names, types and schemas cannot drift apart.
macro_rules! payloads {
    ($(#[$about:meta])* $name:ident { $($type_name:literal => $variant:ident($data:ty),)* }) => {
        $(#[$about])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(tag = "type", content = "data")]
        pub enum $name {
            $(#[serde(rename = $type_name)] $variant($data),)*
        }

        impl $name {
            pub fn type_name(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $type_name,)*
                }
            }
        }

        impl $crate::event::Catalogue for $name {
            const TYPE_NAMES: &[&str] = &[$($type_name,)*];

            fn read<'de, D: serde::Deserializer<'de>>(type_name: &str, data: D) -> Result<Self, D::Error> {
                match type_name {
                    $($type_name => serde::Deserialize::deserialize(data).map(Self::$variant),)*
                    _ => Err(serde::de::Error::unknown_variant(type_name, Self::TYPE_NAMES)),
                }
            }

            fn data_schemas(generator: fn() -> schemars::SchemaGenerator) -> Vec<schemars::Schema> {
                vec![$(generator().into_root_schema_for::<$data>(),)*]
            }
        }
    };
}
use payloads;

/// The types of event in one direction.
pub trait Catalogue: Sized {
    const TYPE_NAMES: &[&str];
    /// Reads the `data` of an event of one type.
    fn read<'de, D: serde::Deserializer<'de>>(type_name: &str, data: D) -> Result<Self, D::Error>;
    /// The schema of each type's `data`, in the order of `TYPE_NAMES`.
    fn data_schemas(generator: fn() -> schemars::SchemaGenerator) -> Vec<schemars::Schema>;
}
