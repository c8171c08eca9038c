//! Fetches one partition into a queue of its own, on a client that other threads share.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context as _;
use rdkafka::consumer::base_consumer::PartitionQueue;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaResult;
use rdkafka::message::BorrowedMessage;
use rdkafka::{Offset, TopicPartitionList};
use tokio::sync::Notify;

use super::client::Context;

/// Dropping it ends the fetching, and discards what is queued. There can be only one for a partition at a time.
pub struct Fetch {
    consumer: Arc<BaseConsumer<Context>>,
    queue: PartitionQueue<Context>,
    topic: String,
    partition: i32,
}

impl Fetch {
    pub fn begin(
        consumer: &Arc<BaseConsumer<Context>>,
        topic: &str,
        partition: i32,
        offset: i64,
    ) -> anyhow::Result<Self> {
        // Splitting first leaves no moment at which records could go to the common queue.
        let queue = consumer.split_partition_queue(topic, partition).context("the partition has no queue")?;
        let mut list = TopicPartitionList::new();
        list.add_partition_offset(topic, partition, Offset::Offset(offset))?;
        consumer.incremental_assign(&list)?;
        Ok(Self { consumer: consumer.clone(), queue, topic: topic.into(), partition })
    }

    /// `wake` is notified whenever the queue has been empty and no longer is.
    pub fn waking(mut self, wake: Arc<Notify>) -> Self {
        self.queue.set_nonempty_callback(move || wake.notify_one());
        self
    }

    pub fn poll(&self, patience: Duration) -> Option<KafkaResult<BorrowedMessage<'_>>> {
        self.queue.poll(patience)
    }

    /// The offset after all that was polled. Unlike the last record's, it is past any transaction markers.
    pub fn position(&self) -> KafkaResult<i64> {
        let positions = self.consumer.position()?;
        let own = positions.find_partition(&self.topic, self.partition);
        Ok(own.and_then(|own| own.offset().to_raw()).unwrap_or(0))
    }
}

impl Drop for Fetch {
    fn drop(&mut self) {
        let mut list = TopicPartitionList::new();
        list.add_partition(&self.topic, self.partition);
        // It fails only in a client that has failed for good, which its next user finds out.
        let _ = self.consumer.incremental_unassign(&list);
    }
}
