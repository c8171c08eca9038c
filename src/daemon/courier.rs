//! Carries the outbox to the broker, at least once and in order.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Notify, oneshot};

use crate::config::Kafka;
use crate::engine::Batch;
use crate::kafka::Producer;
use crate::store::{Destination, Store};
use crate::web::Metrics;

const PAUSE_AFTER_REFUSAL: Duration = Duration::from_secs(5);

struct Receipt {
    acknowledged: Vec<i64>,
    refusal: Option<String>,
}

struct Route {
    destination: Destination,
    topic: String,
    depth: i64,
    under_way: Option<oneshot::Receiver<Receipt>>,
    refusal: Option<(Instant, String)>,
}

pub struct Courier {
    kafka: Kafka,
    producer: Producer,
    routes: [Route; 2],
    metrics: Arc<Metrics>,
    wake: Arc<Notify>,
}

impl Courier {
    pub fn new(kafka: &Kafka, store: &Store, metrics: Arc<Metrics>, wake: Arc<Notify>) -> anyhow::Result<Self> {
        let routes = Destination::ALL.map(|destination| {
            let topic = if destination == Destination::Output { &kafka.output } else { &kafka.dead_letter };
            Route { destination, topic: topic.clone(), depth: 0, under_way: None, refusal: None }
        });
        let mut courier = Self { kafka: kafka.clone(), producer: Producer::new(kafka, None)?, routes, metrics, wake };
        courier.count(store)?;
        Ok(courier)
    }

    /// Notes that a committed batch may have added to the outbox.
    pub fn expect(&mut self, batch: &Batch, store: &Store) -> anyhow::Result<()> {
        if batch.published.is_empty() && batch.dead_letters.is_empty() { Ok(()) } else { self.count(store) }
    }

    fn count(&mut self, store: &Store) -> anyhow::Result<()> {
        for route in &mut self.routes {
            route.depth = store.outbox_depth(route.destination)?;
            self.metrics.outbox_depth.with_label_values(&[route.destination.name()]).set(route.depth);
        }
        Ok(())
    }

    /// Deletes what was acknowledged and sends what is next. Returns whether anything is left.
    pub fn work(&mut self, store: &mut Store) -> anyhow::Result<bool> {
        if self.producer.is_broken() {
            // As after a broker has lost its memory of us. What was not acknowledged is sent again.
            self.producer = Producer::new(&self.kafka, None)?;
        }
        for route in &mut self.routes {
            if let Some(receipt) = route.under_way.as_mut().and_then(|receiver| receiver.try_recv().ok()) {
                store.acknowledge(&receipt.acknowledged)?;
                route.depth -= receipt.acknowledged.len() as i64;
                route.refusal = receipt.refusal.map(|cause| (Instant::now(), cause));
                route.under_way = None;
                self.metrics.outbox_depth.with_label_values(&[route.destination.name()]).set(route.depth);
            }
            let may_try = route.refusal.as_ref().is_none_or(|(at, _)| at.elapsed() >= PAUSE_AFTER_REFUSAL);
            if route.depth > 0 && route.under_way.is_none() && may_try {
                let (letters, topic) = (store.unsent(route.destination)?, route.topic.clone());
                let (producer, wake, (sender, receiver)) =
                    (self.producer.clone(), self.wake.clone(), oneshot::channel());
                route.under_way = Some(receiver);
                tokio::spawn(async move {
                    let addressed: Vec<_> = letters.iter().map(|(_, letter)| (topic.as_str(), letter)).collect();
                    let results = producer.send(addressed.into_iter()).await;
                    // All from the first failure on is sent again, so that the last copies stand in order.
                    let acknowledged =
                        letters.iter().zip(&results).map_while(|((id, _), result)| result.is_ok().then_some(*id));
                    let refusal = results.iter().find_map(|result| Some(result.as_ref().err()?.to_string()));
                    let _ = sender.send(Receipt { acknowledged: acknowledged.collect(), refusal });
                    wake.notify_one();
                });
            }
        }
        Ok(self.routes.iter().any(|route| route.depth > 0))
    }

    pub fn trouble(&self) -> Option<String> {
        let (route, (_, cause)) = self.routes.iter().find_map(|route| Some((route, route.refusal.as_ref()?)))?;
        Some(format!("the topic {} refuses records, which wait in the outbox: {cause}", route.topic))
    }
}
