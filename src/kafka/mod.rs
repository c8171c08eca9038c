//! Kafka, through librdkafka: reading many partitions in one order, and publishing.

mod client;
mod feed;
mod message;
mod partition;
mod producer;
mod source;
mod survey;

pub use client::{check_setting, consumer};
pub use feed::{Feed, Key};
pub use producer::Producer;
pub use source::{Pull, Source};
