//! Kafka, through librdkafka: reading many partitions in one order, and publishing.

mod admin;
mod backlog;
mod client;
mod context;
mod decoder;
mod feed;
mod fetch;
mod journal;
mod member;
mod message;
mod partition;
mod probe;
mod producer;
mod reader;
mod rights;
mod setback;
mod share;
mod source;
mod survey;
mod topics;
mod transactions;

pub use backlog::Backlog;
pub use client::{check_setting, consumer};
pub use feed::{Feed, Key};
pub use journal::JournalTopic;
pub use member::{Member, Ownership};
pub use probe::probe;
pub use producer::Producer;
pub use reader::Reader;
pub use setback::Setback;
pub use share::Share;
pub use source::{Extent, Pull, Source};
pub use topics::{PartitionId, Topics};
pub use transactions::Transactions;
