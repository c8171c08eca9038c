//! Logs librdkafka's own messages with the secrets taken out, and keeps its last complaint.
//!
//! A call that fails only says that it timed out. Why it did, such as a wrong password, comes this way.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rdkafka::ClientContext;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};

use crate::config::Kafka;
use crate::open_files;
use crate::throttle::Throttle;

/// The client repeats a complaint that still holds every half minute.
const COMPLAINT_LASTS: Duration = Duration::from_secs(60);

struct Complaint {
    at: Instant,
    /// A refused login says more than the broken connections that follow it.
    is_about_connection: bool,
    text: String,
}

#[derive(Clone)]
pub struct Context {
    settings: Arc<Kafka>,
    throttle: Arc<Throttle>,
    complaint: Arc<Mutex<Option<Complaint>>>,
    is_member: bool,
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
        let detail = self.settings.redact(reason);
        match error.rdkafka_error_code() {
            Some(RDKafkaErrorCode::PartitionEOF) => return,
            // librdkafka looks for a group's coordinator even if it never joins that group.
            Some(RDKafkaErrorCode::GroupAuthorizationFailed) if !self.is_member => return,
            Some(RDKafkaErrorCode::AllBrokersDown) => {}
            code => self.note(code == Some(RDKafkaErrorCode::BrokerTransportFailure), &detail),
        }
        if self.throttle.allows() {
            tracing::warn!(detail, "the Kafka client reports a fault");
        }
    }
}

impl ConsumerContext for Context {}

impl Context {
    pub fn new(kafka: &Kafka) -> Self {
        Self {
            settings: Arc::new(kafka.clone()),
            throttle: Arc::default(),
            complaint: Arc::default(),
            is_member: false,
        }
    }

    pub fn of_member(kafka: &Kafka) -> Self {
        Self { is_member: true, ..Self::new(kafka) }
    }

    /// `fault`, and what the client knows of its cause.
    pub fn explain(&self, fault: impl std::fmt::Display) -> String {
        let complaint = || self.recent_complaint().as_ref().map(|complaint| complaint.text.clone());
        let fault = fault.to_string();
        match open_files::shortage().or_else(complaint).filter(|cause| !fault.contains(cause)) {
            Some(cause) => format!("{fault}; the cause: {cause}"),
            None => fault,
        }
    }

    /// Call it when a request has succeeded.
    pub fn forget_complaint(&self) {
        *self.recent_complaint() = None;
    }

    fn note(&self, is_about_connection: bool, detail: &str) {
        // How long the attempt took would make each complaint a new one.
        let text = detail.split(" (after ").next().unwrap_or(detail).to_owned();
        let mut known = self.recent_complaint();
        if !is_about_connection || known.as_ref().is_none_or(|known| known.is_about_connection) {
            *known = Some(Complaint { at: Instant::now(), is_about_connection, text });
        }
    }

    fn recent_complaint(&self) -> MutexGuard<'_, Option<Complaint>> {
        let mut complaint = self.complaint.lock().unwrap_or_else(PoisonError::into_inner);
        // A member is told only once that it may not join.
        complaint.take_if(|complaint| complaint.at.elapsed() > COMPLAINT_LASTS && !self.is_member);
        complaint
    }
}
