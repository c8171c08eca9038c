//! The whole configuration file.

use reslot_core::config::Site;
use schemars::JsonSchema;
use serde::Deserialize;

use super::service::{Http, Kafka, StoreSettings};

/// reslot's configuration. Paths are relative to the file. Offline commands need only the sites.
// Every field of these types has a serde default, even a required one. The schema says what is
// required, so that one missing key does not hide the faults after it.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["site"]))]
pub struct Config {
    /// The broker and topics.
    pub kafka: Option<Kafka>,
    /// The SQLite file.
    pub store: StoreSettings,
    /// The page, metrics and health.
    pub http: Http,
    /// The warehouses, each under `[[site]]`.
    #[schemars(length(min = 1))]
    pub site: Vec<Site>,
}
