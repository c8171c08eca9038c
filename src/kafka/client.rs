//! Client settings, and librdkafka's own messages with the secrets taken out.

use std::sync::Arc;

use anyhow::anyhow;
use rdkafka::config::{FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::consumer::{BaseConsumer, ConsumerContext};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::{ClientConfig, ClientContext};

use crate::config::Kafka;
use crate::throttle::Throttle;

/// Settings that correctness rests on, which `[kafka.client]` may repeat but not change.
const CONSUMER_FIXED: [(&str, &str); 5] = [
    ("enable.auto.commit", "false"),
    ("enable.auto.offset.store", "false"),
    ("enable.partition.eof", "true"),
    ("auto.offset.reset", "error"),
    ("isolation.level", "read_committed"),
];
const PRODUCER_FIXED: [(&str, &str); 2] = [("enable.idempotence", "true"), ("acks", "all")];

const CONSUMER_DEFAULTS: [(&str, &str); 5] = [
    // librdkafka wants a group even to assign partitions by hand. It is never joined.
    ("group.id", "reslot"),
    // These limits hold for each partition, since each has its own queue.
    ("queued.max.messages.kbytes", "4096"),
    ("queued.min.messages", "10000"),
    ("fetch.queue.backoff.ms", "10"),
    ("fetch.wait.max.ms", "100"),
];
/// Java producers use this partitioner, so a site's key lands in the same partition from either.
const PRODUCER_DEFAULTS: [(&str, &str); 2] = [("partitioner", "murmur2_random"), ("linger.ms", "1")];

/// Says why a setting of `[kafka.client]` cannot be used.
pub fn check_setting(key: &str, value: &str) -> Result<(), String> {
    let fixed = CONSUMER_FIXED.iter().chain(&PRODUCER_FIXED).find(|&&(name, fixed)| name == key && fixed != value);
    if let Some((_, fixed)) = fixed {
        return Err(format!("reslot depends on its being {fixed:?}"));
    }
    match ClientConfig::new().set(key, value).create_native_config() {
        Ok(_) => Ok(()),
        Err(error) => Err(describe(&error)),
    }
}

/// rdkafka's own wording of a refused setting includes its value.
fn describe(error: &KafkaError) -> String {
    match error {
        KafkaError::ClientConfig(_, description, ..) => description.clone(),
        other => other.to_string(),
    }
}

#[derive(Clone)]
pub struct Context {
    settings: Arc<Kafka>,
    throttle: Arc<Throttle>,
}

impl ClientContext for Context {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        // Each client is given all settings, and would warn of those that are meant for the other.
        if facility == "CONFWARN" && message.contains("will be ignored") {
            return;
        }
        let detail = self.settings.redact(message);
        match level {
            RDKafkaLogLevel::Debug | RDKafkaLogLevel::Info | RDKafkaLogLevel::Notice => {
                tracing::debug!(facility, detail, "librdkafka")
            }
            _ if self.throttle.allows() => tracing::warn!(facility, detail, "librdkafka"),
            _ => {}
        }
    }

    fn error(&self, error: KafkaError, reason: &str) {
        let is_routine = matches!(error.rdkafka_error_code(), Some(RDKafkaErrorCode::PartitionEOF));
        if !is_routine && self.throttle.allows() {
            tracing::warn!(detail = self.settings.redact(reason), "the Kafka client reports a fault");
        }
    }
}

impl ConsumerContext for Context {}

fn create<T: FromClientConfigAndContext<Context>>(kafka: &Kafka, ours: &[(&str, &str)]) -> anyhow::Result<T> {
    let mut config = ClientConfig::new();
    config.set("bootstrap.servers", &kafka.brokers).set("client.id", "reslot").set("reconnect.backoff.max.ms", "3000");
    for (key, value) in ours {
        config.set(*key, *value);
    }
    for (key, value) in kafka.client_settings() {
        config.set(key, value);
    }
    let context = Context { settings: Arc::new(kafka.clone()), throttle: Arc::default() };
    config.create_with_context(context).map_err(|error| {
        anyhow!("the Kafka client cannot be set up: {}; check `[kafka.client]`", kafka.redact(&describe(&error)))
    })
}

pub fn consumer(kafka: &Kafka) -> anyhow::Result<BaseConsumer<Context>> {
    create(kafka, &[CONSUMER_DEFAULTS.as_slice(), &CONSUMER_FIXED].concat())
}

/// A `timeout_ms` of 0 waits for the broker for ever.
pub fn producer<T: FromClientConfigAndContext<Context>>(kafka: &Kafka, timeout_ms: u32) -> anyhow::Result<T> {
    create(
        kafka,
        &[PRODUCER_DEFAULTS.as_slice(), &PRODUCER_FIXED, &[("message.timeout.ms", &timeout_ms.to_string())]].concat(),
    )
}
