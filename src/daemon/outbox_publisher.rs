//! The publisher of a daemon alone: it commits to the store, and carries the outbox to the broker, at
//! least once and in order.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use reslot_core::engine::Batch;
use tokio::sync::{Notify, oneshot};

use super::health::STALL;
use super::pipeline::Publisher;
use super::shared::Shared;
use crate::kafka::Producer;
use crate::store::{Destination, OutgoingMessage, Reading, Store};

const PAUSE_AFTER_REFUSAL: Duration = Duration::from_secs(5);
/// What was acknowledged is noted in the store this often.
const LONGEST_DELIVERY: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Receipt {
    acknowledged: Vec<i64>,
    refusal: Option<String>,
}

struct Route {
    destination: Destination,
    topic: String,
    depth: i64,
    under_way: Option<(Instant, oneshot::Receiver<Receipt>)>,
    refusal: Option<(Instant, String)>,
}

impl Route {
    fn is_due(&self) -> bool {
        let may_try = self.refusal.as_ref().is_none_or(|(at, _)| at.elapsed() >= PAUSE_AFTER_REFUSAL);
        self.depth > 0 && self.under_way.is_none() && may_try
    }
}

/// A site's next event leaves only once the last is acknowledged, since a broker may refuse one and take the next.
async fn deliver(
    producer: &Producer,
    destination: Destination,
    topic: &str,
    messages: &[(i64, OutgoingMessage)],
) -> Receipt {
    // Dead letters do not depend on each other, and come in floods.
    let site_of = |message: &OutgoingMessage| message.key.clone().filter(|_| destination == Destination::Output);
    let (began, mut receipt, mut unsent) = (Instant::now(), Receipt::default(), Vec::from_iter(messages));
    while !unsent.is_empty() && began.elapsed() < LONGEST_DELIVERY {
        let mut sites = BTreeSet::new();
        let wave = unsent.iter().take_while(|(_, message)| site_of(message).is_none_or(|site| sites.insert(site)));
        let results = producer.send(Vec::from_iter(wave.map(|(_, message)| (topic, message))).into_iter()).await;
        let mut refused_sites = BTreeSet::new();
        for ((id, message), result) in unsent.drain(..results.len()).zip(results) {
            match result {
                Ok(_) => receipt.acknowledged.push(*id),
                Err(error) => {
                    receipt.refusal.get_or_insert_with(|| producer.refusal(topic, &error));
                    refused_sites.extend(site_of(message));
                }
            }
        }
        unsent.retain(|(_, message)| site_of(message).is_none_or(|site| !refused_sites.contains(&site)));
    }
    receipt
}

pub struct OutboxPublisher {
    shared: Arc<Shared>,
    producer: Producer,
    routes: [Route; 2],
    wake: Arc<Notify>,
}

impl OutboxPublisher {
    pub fn new(shared: Arc<Shared>, wake: Arc<Notify>) -> anyhow::Result<Self> {
        let routes = Destination::ALL.map(|destination| {
            let topic = destination.topic(&shared.kafka).into();
            Route { destination, topic, depth: 0, under_way: None, refusal: None }
        });
        let mut publisher = Self { producer: Producer::new(&shared.kafka)?, shared: shared.clone(), routes, wake };
        publisher.count(&shared.store())?;
        Ok(publisher)
    }

    fn count(&mut self, store: &Store) -> anyhow::Result<()> {
        for route in &mut self.routes {
            route.depth = store.outbox_depth(route.destination)?;
            self.shared.metrics.outbox_depth.with_label_values(&[route.destination.name()]).set(route.depth);
        }
        Ok(())
    }
}

impl Publisher for OutboxPublisher {
    const TRICKLE_INTERVAL: Duration = Duration::from_millis(100);

    async fn commit(&mut self, batch: &Batch, reading: &Reading) -> anyhow::Result<()> {
        let shared = self.shared.clone();
        shared.store().commit(batch, reading)?;
        if batch.has_messages() { self.count(&shared.store()) } else { Ok(()) }
    }

    /// Deletes what was acknowledged and sends what is next.
    async fn work(&mut self) -> anyhow::Result<bool> {
        if self.producer.is_broken() {
            // As after a broker has lost its memory of us. What was not acknowledged is sent again.
            self.producer = Producer::new(&self.shared.kafka)?;
        }
        let mut store = self.shared.store();
        for route in &mut self.routes {
            if let Some(receipt) = route.under_way.as_mut().and_then(|(_, receiver)| receiver.try_recv().ok()) {
                store.acknowledge(&receipt.acknowledged)?;
                route.depth -= receipt.acknowledged.len() as i64;
                route.refusal = receipt.refusal.map(|cause| (Instant::now(), cause));
                route.under_way = None;
                self.shared.metrics.outbox_depth.with_label_values(&[route.destination.name()]).set(route.depth);
            }
            if route.is_due() {
                let (destination, topic) = (route.destination, route.topic.clone());
                let messages = store.unsent(destination)?;
                let (producer, wake) = (self.producer.clone(), self.wake.clone());
                let (sender, receiver) = oneshot::channel();
                route.under_way = Some((Instant::now(), receiver));
                tokio::spawn(async move {
                    let _ = sender.send(deliver(&producer, destination, &topic, &messages).await);
                    wake.notify_one();
                });
            }
        }
        Ok(self.routes.iter().any(|route| route.depth > 0))
    }

    fn trouble(&self) -> Option<String> {
        let cause = |route: &Route| {
            let is_silent = route.under_way.as_ref().is_some_and(|(since, _)| since.elapsed() >= STALL);
            let silence =
                is_silent.then(|| self.producer.explain(format!("the topic {} acknowledges no records", route.topic)));
            silence.or_else(|| Some(route.refusal.as_ref()?.1.clone()))
        };
        self.routes.iter().find_map(cause).map(|cause| format!("{cause}; the records wait in the outbox"))
    }
}
