//! The outlet of a daemon alone: it commits to the store, and carries the outbox to the broker, at
//! least once and in order.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Notify, oneshot};

use super::Shared;
use super::pipeline::Outlet;
use crate::engine::Batch;
use crate::kafka::Producer;
use crate::store::{Destination, Letter, Reading, Store};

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

impl Route {
    fn is_due(&self) -> bool {
        let may_try = self.refusal.as_ref().is_none_or(|(at, _)| at.elapsed() >= PAUSE_AFTER_REFUSAL);
        self.depth > 0 && self.under_way.is_none() && may_try
    }
}

async fn deliver(producer: &Producer, topic: &str, letters: &[(i64, Letter)]) -> Receipt {
    let addressed: Vec<_> = letters.iter().map(|(_, letter)| (topic, letter)).collect();
    let results = producer.send(addressed.into_iter()).await;
    // All from the first failure on is sent again, so that the last copies stand in order.
    let acknowledged = letters.iter().zip(&results).map_while(|((id, _), result)| result.is_ok().then_some(*id));
    let refusal = results.iter().find_map(|result| Some(result.as_ref().err()?.to_string()));
    Receipt { acknowledged: acknowledged.collect(), refusal }
}

pub struct Courier {
    shared: Arc<Shared>,
    producer: Producer,
    routes: [Route; 2],
    wake: Arc<Notify>,
}

impl Courier {
    pub fn new(shared: Arc<Shared>, wake: Arc<Notify>) -> anyhow::Result<Self> {
        let routes = Destination::ALL.map(|destination| {
            let topic = destination.topic(&shared.kafka).into();
            Route { destination, topic, depth: 0, under_way: None, refusal: None }
        });
        let mut courier = Self { producer: Producer::new(&shared.kafka, None)?, shared: shared.clone(), routes, wake };
        courier.count(&shared.store())?;
        Ok(courier)
    }

    fn count(&mut self, store: &Store) -> anyhow::Result<()> {
        for route in &mut self.routes {
            route.depth = store.outbox_depth(route.destination)?;
            self.shared.metrics.outbox_depth.with_label_values(&[route.destination.name()]).set(route.depth);
        }
        Ok(())
    }
}

impl Outlet for Courier {
    const TRICKLE_INTERVAL: Duration = Duration::from_millis(100);

    async fn commit(&mut self, batch: &Batch, reading: &Reading) -> anyhow::Result<()> {
        let shared = self.shared.clone();
        shared.store().commit(batch, reading)?;
        if batch.has_letters() { self.count(&shared.store()) } else { Ok(()) }
    }

    /// Deletes what was acknowledged and sends what is next.
    async fn work(&mut self) -> anyhow::Result<bool> {
        if self.producer.is_broken() {
            // As after a broker has lost its memory of us. What was not acknowledged is sent again.
            self.producer = Producer::new(&self.shared.kafka, None)?;
        }
        let mut store = self.shared.store();
        for route in &mut self.routes {
            if let Some(receipt) = route.under_way.as_mut().and_then(|receiver| receiver.try_recv().ok()) {
                store.acknowledge(&receipt.acknowledged)?;
                route.depth -= receipt.acknowledged.len() as i64;
                route.refusal = receipt.refusal.map(|cause| (Instant::now(), cause));
                route.under_way = None;
                self.shared.metrics.outbox_depth.with_label_values(&[route.destination.name()]).set(route.depth);
            }
            if route.is_due() {
                let (letters, topic) = (store.unsent(route.destination)?, route.topic.clone());
                let (producer, wake) = (self.producer.clone(), self.wake.clone());
                let (sender, receiver) = oneshot::channel();
                route.under_way = Some(receiver);
                tokio::spawn(async move {
                    let _ = sender.send(deliver(&producer, &topic, &letters).await);
                    wake.notify_one();
                });
            }
        }
        Ok(self.routes.iter().any(|route| route.depth > 0))
    }

    fn trouble(&self) -> Option<String> {
        let (route, (_, cause)) = self.routes.iter().find_map(|route| Some((route, route.refusal.as_ref()?)))?;
        Some(format!("the topic {} refuses records, which wait in the outbox: {cause}", route.topic))
    }
}
