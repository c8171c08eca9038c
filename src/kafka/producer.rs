//! Sends messages in order, and says which were acknowledged.

use std::time::Duration;

use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::{Header, OwnedHeaders};
use rdkafka::producer::{DeliveryFuture, FutureProducer, FutureRecord, Producer as _};

use super::client::{self, Context};
use crate::config::Kafka;
use crate::store::OutgoingMessage;

#[derive(Clone)]
pub struct Producer(pub(super) FutureProducer<Context>, Context);

impl Producer {
    /// Its messages wait for as long as the broker is away.
    pub fn new(kafka: &Kafka) -> anyhow::Result<Self> {
        Self::with(kafka, &[("message.timeout.ms", "0")])
    }

    pub(super) fn with(kafka: &Kafka, settings: &[(&str, &str)]) -> anyhow::Result<Self> {
        let context = Context::new(kafka);
        Ok(Self(client::producer(kafka, context.clone(), settings)?, context))
    }

    /// `fault`, and what the client knows of its cause.
    pub fn explain(&self, fault: String) -> String {
        self.1.explain(fault)
    }

    /// Says that a topic has refused a record, why, and what to do.
    pub fn refusal(&self, topic: &str, error: &KafkaError) -> String {
        use RDKafkaErrorCode::*;
        let remedy = match error.rdkafka_error_code() {
            Some(UnknownTopic | UnknownTopicOrPartition | UnknownPartition) => "create the topic",
            Some(TopicAuthorizationFailed) => "grant WRITE on it",
            Some(MessageSizeTooLarge) => {
                "raise its `max.message.bytes`, and any `message.max.bytes` in `[kafka.client]`"
            }
            Some(NotEnoughReplicas | NotEnoughReplicasAfterAppend) => {
                "fewer of its replicas are in sync than its `min.insync.replicas`, so bring their brokers back"
            }
            _ => return self.explain(format!("the topic {topic} refuses records: {error}")),
        };
        format!("the topic {topic} refuses records: {error}; {remedy}")
    }

    /// Each message's offset or fault, up to the first that the client itself refuses.
    pub async fn send<'a>(
        &self,
        messages: impl Iterator<Item = (&'a str, &'a OutgoingMessage)>,
    ) -> Vec<Result<i64, KafkaError>> {
        self.send_to(None, messages).await
    }

    /// Without a `partition`, each message's key chooses one.
    pub(super) async fn send_to<'a>(
        &self,
        partition: Option<i32>,
        messages: impl Iterator<Item = (&'a str, &'a OutgoingMessage)>,
    ) -> Vec<Result<i64, KafkaError>> {
        let (mut deliveries, mut refusal) = (Vec::new(), None);
        for (topic, message) in messages {
            match self.enqueue(topic, partition, message).await {
                Ok(delivery) => deliveries.push(delivery),
                Err(error) => {
                    refusal = Some(Err(error));
                    break;
                }
            }
        }
        let mut results = Vec::new();
        for delivery in deliveries {
            let delivery = delivery.await.map_err(|_| KafkaError::Canceled);
            results.push(delivery.and_then(|result| result.map(|sent| sent.offset).map_err(|(error, _)| error)));
        }
        results.extend(refusal);
        if !results.is_empty() && results.iter().all(Result::is_ok) {
            self.1.forget_complaint();
        }
        results
    }

    async fn enqueue(
        &self,
        topic: &str,
        partition: Option<i32>,
        message: &OutgoingMessage,
    ) -> Result<DeliveryFuture, KafkaError> {
        let headers = (message.headers.iter())
            .fold(OwnedHeaders::new(), |headers, (key, value)| headers.insert(Header { key, value: Some(&value.0) }));
        let mut record = FutureRecord::<[u8], [u8]>::to(topic).payload(&message.value).headers(headers);
        (record.key, record.partition) = (message.key.as_deref(), partition);
        loop {
            match self.0.send_result(record) {
                Err((KafkaError::MessageProduction(RDKafkaErrorCode::QueueFull), returned)) => record = returned,
                result => return result.map_err(|(error, _)| error),
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    }

    /// Whether the client has failed for good, so that only a new one can send again.
    pub fn is_broken(&self) -> bool {
        self.0.client().fatal_error().is_some()
    }
}
