//! Settings of the daemon that no decision depends on.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["brokers"]))]
pub struct Kafka {
    /// Bootstrap servers, as "host:port,host:port". `${NAME}` is taken from the environment.
    #[schemars(length(min = 1))]
    pub brokers: String,
    /// The topics to read, such as ["wms.orders"]. Any of them may carry any type of event.
    #[schemars(length(min = 1))]
    pub inputs: Vec<String>,
    /// The topic for every published event, keyed by site.
    pub output: String,
    /// The topic for records that cannot be used.
    pub dead_letter: String,
    /// How long events and days wait for records behind a producer's open transaction.
    #[schemars(range(min = 0, max = 86400))]
    pub transaction_wait_s: u32,
    /// Shares the sites among several daemons. Without it, this daemon reads every partition.
    pub group: Option<Group>,
    /// Settings passed to librdkafka. `${NAME}` in a value is taken from the environment.
    #[schemars(extend("additionalProperties" = {"type": ["string", "number", "boolean"]}))]
    pub client: BTreeMap<String, serde_json::Value>,
    /// Values that must never be shown.
    #[serde(skip)]
    pub secrets: Vec<String>,
}

impl Default for Kafka {
    fn default() -> Self {
        Self {
            brokers: String::new(),
            inputs: ["wms.orders", "wms.demand", "wms.inventory"].map(String::from).into(),
            output: "slotting.plans".into(),
            dead_letter: "slotting.dead-letter".into(),
            // Brokers abort a transaction after 15 minutes at most, unless told otherwise.
            transaction_wait_s: 960,
            group: None,
            client: BTreeMap::new(),
            secrets: Vec::new(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["id"]))]
pub struct Group {
    /// The consumer group, such as "reslot". Transactional ids begin with it.
    #[schemars(length(min = 1))]
    pub id: String,
    /// The topic through which sites are handed over. It has as many partitions as each input.
    pub journal: String,
}

impl Default for Group {
    fn default() -> Self {
        Self { id: String::new(), journal: "slotting.journal".into() }
    }
}

impl Kafka {
    /// Every topic, after the path of its key.
    pub fn topics(&self) -> Vec<(String, &String)> {
        let inputs = self.inputs.iter().enumerate().map(|(index, topic)| (format!("kafka.inputs.{index}"), topic));
        let outputs = [("kafka.output".into(), &self.output), ("kafka.dead_letter".into(), &self.dead_letter)];
        inputs
            .chain(outputs)
            .chain(self.group.iter().map(|group| ("kafka.group.journal".into(), &group.journal)))
            .collect()
    }

    /// The topics that the daemon reads.
    pub fn read_topics(&self) -> Vec<String> {
        self.inputs.iter().chain(self.group.iter().map(|group| &group.journal)).cloned().collect()
    }

    /// The topics that the daemon writes.
    pub fn written_topics(&self) -> Vec<String> {
        let journal = self.group.iter().map(|group| &group.journal);
        [&self.output, &self.dead_letter].into_iter().chain(journal).cloned().collect()
    }

    /// The client settings as librdkafka takes them.
    pub fn client_settings(&self) -> impl Iterator<Item = (&str, String)> {
        self.client
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str().map_or_else(|| value.to_string(), String::from)))
    }

    /// `text` with every secret blanked out.
    pub fn redact(&self, text: &str) -> String {
        self.secrets.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "[redacted]"))
    }
}

impl fmt::Debug for Kafka {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kafka").field("inputs", &self.inputs).field("output", &self.output).finish_non_exhaustive()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "Store")]
pub struct StoreSettings {
    /// The database file, such as "reslot.db". It is created if it is missing.
    #[schemars(length(min = 1))]
    pub path: PathBuf,
    /// The closed days for which the journal and the published events are kept. Left out, they are kept for ever.
    #[schemars(range(min = 1, max = 36500))]
    pub retention_days: Option<i32>,
    /// When a reader keeps the write-ahead log from being emptied, work pauses at this size.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub wal_limit_mb: u32,
}

impl Default for StoreSettings {
    fn default() -> Self {
        Self { path: "reslot.db".into(), retention_days: None, wal_limit_mb: 256 }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Http {
    /// The address of the page, /metrics, /healthz and /readyz, such as "127.0.0.1:9464".
    pub listen: String,
}

impl Default for Http {
    fn default() -> Self {
        Self { listen: "127.0.0.1:9464".into() }
    }
}
