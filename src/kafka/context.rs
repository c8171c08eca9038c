//! Logs librdkafka's own messages, with the secrets taken out.

use std::sync::Arc;

use rdkafka::ClientContext;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};

use crate::config::Kafka;
use crate::throttle::Throttle;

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

impl Context {
    pub fn new(kafka: &Kafka) -> Self {
        Self { settings: Arc::new(kafka.clone()), throttle: Arc::default() }
    }
}
