//! The configuration file and the locations files that it names.

mod checks;
mod kind;
mod load;
mod locations;
mod lots;
mod pick_loop;
mod rules;
mod service;
mod shape;
mod site;
#[cfg(test)]
mod tests;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use kind::Kind;
pub use load::{Loaded, load, load_with_kafka};
pub use locations::Location;
pub use lots::{BlockStack, Rack, Scattered};
pub use pick_loop::{Balance, MaxDeviation, PickLoop};
pub use rules::Rules;
pub use service::{Group, Http, Kafka, Store};
pub use site::{Area, Clock, Cost, Execution, Site};

/// The place through which a cycle of moves passes: the cart of the crew on that chain.
pub const STAGING: &str = "STAGING";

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
    pub store: Store,
    /// The page, metrics and health.
    pub http: Http,
    /// The warehouses, each under `[[site]]`.
    #[schemars(length(min = 1))]
    pub site: Vec<Site>,
}

/// All that a site's decisions take from the configuration. It holds no secret, and is journalled.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SiteSpec {
    pub settings: Site,
    /// The locations of each area in `settings`, in order of id.
    pub locations: Vec<Vec<Location>>,
}
