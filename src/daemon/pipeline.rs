//! One turn of the daemon: read, apply, commit, and only then publish.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use tokio::sync::Notify;

use super::courier::Courier;
use super::log;
use super::solvers::Solvers;
use crate::config::{Kafka, Loaded};
use crate::engine::{Engine, Mode};
use crate::kafka::{Pull, Source};
use crate::store::{History, Store};
use crate::throttle::Throttle;
use crate::web::{Metrics, Readiness};

/// A backlog is committed this often, and a trickle no more often than `SHORTEST_BATCH`.
const LONGEST_BATCH: Duration = Duration::from_millis(500);
const SHORTEST_BATCH: Duration = Duration::from_millis(100);
const LARGEST_BATCH_BYTES: usize = 16 << 20;
/// Someone who is loading history pauses between batches, and the clock should not overtake them.
const QUIET_BEFORE_CLOSING: Duration = Duration::from_secs(3);
const DRAIN_AT_STOP: Duration = Duration::from_secs(3);

pub struct Pipeline {
    engine: Engine,
    store: Store,
    source: Source,
    courier: Courier,
    solvers: Solvers,
    metrics: Arc<Metrics>,
    wake: Arc<Notify>,
    dead_letter_log: Throttle,
    last_commit: Instant,
    uncommitted_bytes: usize,
    /// When the source was last anything but caught up.
    last_busy: Instant,
}

impl Pipeline {
    pub fn new(
        config: &Loaded,
        kafka: &Kafka,
        store: Store,
        accept_gap: bool,
        metrics: Arc<Metrics>,
        wake: Arc<Notify>,
    ) -> anyhow::Result<Self> {
        let mut engine = Engine::new(&config.sites, Mode::Stored);
        store.restore(&mut engine)?;
        engine.start(&config.sites, Some(Timestamp::now()));
        let history = History::open(&config.store.path)?;
        for site in config.sites.iter().map(|site| &site.settings) {
            for area in &site.area {
                history.last_review(&site.id, &area.id)?.inspect(|review| metrics.show_review(review));
            }
        }
        Ok(Self {
            source: Source::new(kafka, store.positions()?, accept_gap, wake.clone())?,
            courier: Courier::new(kafka, &store, metrics.clone(), wake.clone())?,
            solvers: Solvers::new(metrics.clone(), wake.clone()),
            engine,
            store,
            metrics,
            wake,
            dead_letter_log: Throttle::default(),
            last_commit: Instant::now(),
            uncommitted_bytes: 0,
            last_busy: Instant::now(),
        })
    }

    pub async fn turn(&mut self) -> anyhow::Result<()> {
        self.engine.set_time(Timestamp::now());
        self.source.refresh()?;
        let is_waiting = self.read()?;
        if !is_waiting || self.last_commit.elapsed() >= SHORTEST_BATCH {
            self.commit()?;
        }
        self.courier.work(&mut self.store)?;
        if is_waiting {
            self.nap().await;
        }
        Ok(())
    }

    async fn nap(&self) {
        let _ = tokio::time::timeout(SHORTEST_BATCH, self.wake.notified()).await;
    }

    /// Applies records until the batch is full, or, which it reports, until it must wait.
    fn read(&mut self) -> anyhow::Result<bool> {
        let began = Instant::now();
        while began.elapsed() < LONGEST_BATCH && self.uncommitted_bytes < LARGEST_BATCH_BYTES {
            self.solvers.work(&mut self.engine)?;
            match if self.engine.has_room() { self.source.pull()? } else { Pull::Wait } {
                Pull::Record(head) => {
                    self.last_busy = began;
                    self.uncommitted_bytes += head.record.size();
                    self.engine.receive(head.record, head.decoded);
                }
                Pull::Wait => {
                    self.last_busy = began;
                    return Ok(true);
                }
                Pull::CaughtUp => {
                    if self.last_busy.elapsed() >= QUIET_BEFORE_CLOSING {
                        self.engine.close_quiet_days();
                    }
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn commit(&mut self) -> anyhow::Result<()> {
        let began = Instant::now();
        let (batch, positions) = (self.engine.take_batch()?, self.source.take_positions());
        if !batch.sites.is_empty() || !batch.counts.is_empty() || !positions.is_empty() {
            self.store.commit(&batch, &positions)?;
            self.metrics.commit_time.observe(began.elapsed().as_secs_f64());
            self.metrics.count(&batch);
            self.courier.expect(&batch, &self.store)?;
            log::batch(&batch, &self.dead_letter_log);
        }
        (self.last_commit, self.uncommitted_bytes) = (Instant::now(), 0);
        self.show_progress();
        Ok(())
    }

    fn show_progress(&self) {
        for site in self.engine.sites() {
            let began = site.last_closed_day().map_or(0, |day| site.calendar().start_of(day).as_second());
            self.metrics.last_closed_day.with_label_values(&[&site.settings().id]).set(began);
        }
        self.metrics.inbox_depth.set(self.engine.inbox_depth() as i64);
        self.metrics.set_aside.set(self.engine.set_aside().count() as i64);
        for (position, lag) in self.source.lags() {
            self.metrics.lag.with_label_values(&[&position.topic, &position.partition.to_string()]).set(lag);
        }
    }

    pub fn readiness(&self) -> Readiness {
        let missing =
            self.source.contact.as_ref().map_err(|cause| format!("the brokers cannot be reached: {cause}"))?;
        self.courier.trouble().map_or(Ok(()), Err)?;
        Ok(if missing.is_empty() {
            "ready".into()
        } else {
            format!("ready, and waiting for the topics {missing:?} to exist")
        })
    }

    /// Commits what has been read, and gives the outbox a moment to drain.
    pub async fn finish(&mut self) -> anyhow::Result<()> {
        self.commit()?;
        let began = Instant::now();
        while self.courier.work(&mut self.store)? && began.elapsed() < DRAIN_AT_STOP {
            self.nap().await;
        }
        Ok(())
    }

    /// Closes the store, which folds its write-ahead log into the file, and leaves the clients be.
    pub fn close(self) {
        std::mem::forget((self.source, self.courier));
    }
}
