//! The configuration file and the locations files that it names.

mod checks;
mod document;
mod file;
mod load;
mod locations;
mod report;
mod service;
mod shape;
#[cfg(test)]
mod tests;

pub use file::Config;
pub use load::{Loaded, load, load_with_kafka};
pub use service::{Group, Http, Kafka, StoreSettings};
