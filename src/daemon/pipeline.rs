//! One turn of the daemon: read, apply, commit, and only then publish.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use reslot_core::engine::{Batch, Engine, Mode, PendingRecord, site_for};
use reslot_core::event::Decoded;
use tokio::sync::Notify;

use super::health::{Health, STALL};
use super::log;
use super::progress::Progress;
use super::shared::Shared;
use super::solvers::Solvers;
use crate::kafka::{Extent, Pull, Source};
use crate::store::{History, Reading};
use crate::web::Readiness;

/// A backlog is committed this often, and nothing more often than `SHORTEST_BATCH`.
const LONGEST_BATCH: Duration = Duration::from_millis(500);
const SHORTEST_BATCH: Duration = Duration::from_millis(100);
const LARGEST_BATCH_BYTES: usize = 12 << 20;
/// Someone who is loading history pauses between batches, and the clock should not overtake them.
const QUIET_BEFORE_CLOSING: Duration = Duration::from_secs(3);
const DRAIN_AT_STOP: Duration = Duration::from_secs(3);

/// Where batches become lasting, and their records reach the broker.
pub trait Publisher {
    /// The time between commits of a trickle that publishes nothing.
    const TRICKLE_INTERVAL: Duration;
    async fn commit(&mut self, batch: &Batch, reading: &Reading) -> anyhow::Result<()>;
    /// Does what is due between commits. Returns whether records are still on their way.
    async fn work(&mut self) -> anyhow::Result<bool>;
    fn trouble(&self) -> Option<String> {
        None
    }
}

pub struct Pipeline<O> {
    shared: Arc<Shared>,
    extent: Extent,
    engine: Engine,
    source: Source,
    publisher: O,
    solvers: Solvers,
    pub progress: Progress,
    health: Arc<Health>,
    wake: Arc<Notify>,
    committed: Reading,
    last_commit: Instant,
    uncommitted_bytes: usize,
    /// When the source was last anything but caught up.
    last_busy: Instant,
    /// When work was last committed, or none was waiting.
    last_headway: Instant,
    /// Whether all is read, closed and solved, so that the next commit leaves nothing undone.
    has_nothing_left: bool,
    /// Why the store can take no more for now.
    hindrance: Option<String>,
}

impl<O: Publisher> Pipeline<O> {
    pub fn new(
        shared: Arc<Shared>,
        extent: Extent,
        publisher: O,
        health: Arc<Health>,
        wake: Arc<Notify>,
    ) -> anyhow::Result<Self> {
        let share = if let Extent::Share(share) = extent { Some(share) } else { None };
        let mut sites = shared.config.sites.clone();
        sites.retain(|site| share.is_none_or(|share| share.has(&site.settings.id)));
        let committed = shared.store().reading(share.map(|share| share.partition))?;
        health.note_stored(&committed);
        let source =
            Source::new(Arc::clone(&shared.reader), extent, committed.clone(), shared.accept_gap, wake.clone());
        let mut engine = Engine::new(&sites, Mode::Stored);
        shared.store().restore(&mut engine)?;
        engine.start(&sites, Some(Timestamp::now()));
        let history = History::open(&shared.config.store.path)?;
        for site in sites.iter().map(|site| &site.settings) {
            for area in &site.area {
                history.last_review(&site.id, &area.id)?.inspect(|review| shared.metrics.show_review(review));
            }
        }
        Ok(Self {
            solvers: Solvers::new(shared.metrics.clone(), wake.clone()),
            progress: Progress::new(shared.metrics.clone(), &engine),
            shared,
            extent,
            engine,
            source,
            publisher,
            health,
            wake,
            committed,
            last_commit: Instant::now(),
            uncommitted_bytes: 0,
            last_busy: Instant::now(),
            last_headway: Instant::now(),
            has_nothing_left: false,
            hindrance: None,
        })
    }

    pub async fn turn(&mut self) -> anyhow::Result<()> {
        self.engine.set_time(Timestamp::now());
        self.source.refresh()?;
        self.hindrance = self.shared.store().hindrance()?;
        // Until the brokers have answered, it is not known how large a plan's parts may be.
        let is_waiting = self.hindrance.is_some() || !self.source.is_surveyed || self.read()?;
        let interval = if self.engine.pending().has_messages() { SHORTEST_BATCH } else { O::TRICKLE_INTERVAL };
        if !is_waiting || self.last_commit.elapsed() >= interval {
            self.commit().await?;
        }
        self.publisher.work().await?;
        self.health.note_turn(self.readiness());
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
        if let Some(limit) = self.shared.reader.message_limit() {
            self.engine.limit_messages(limit);
        }
        while began.elapsed() < LONGEST_BATCH && self.uncommitted_bytes < LARGEST_BATCH_BYTES {
            self.solvers.work(&mut self.engine)?;
            match if self.engine.has_room() { self.source.pull()? } else { Pull::Wait } {
                Pull::Record(head) => {
                    self.last_busy = began;
                    self.uncommitted_bytes += head.record.size();
                    let decoded = self.misplacement(&head).map_or(head.decoded, Decoded::Invalid);
                    self.engine.receive(head.record, decoded);
                }
                Pull::Wait => {
                    self.last_busy = began;
                    return Ok(true);
                }
                Pull::CaughtUp => {
                    self.last_headway = began;
                    if self.last_busy.elapsed() >= QUIET_BEFORE_CLOSING {
                        self.engine.close_quiet_days();
                        self.has_nothing_left = self.engine.problems().next().is_none();
                    }
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// In a group the engine knows only some of the sites, and cannot judge this.
    fn misplacement(&self, head: &PendingRecord) -> Option<String> {
        let (Extent::Share(share), Decoded::Event(event)) = (self.extent, &head.decoded) else { return None };
        let site = site_for(event, self.shared.config.sites.iter().map(|site| &site.settings.id));
        site.map_or_else(Some, |site| share.misplacement(site, &head.record))
    }

    async fn commit(&mut self) -> anyhow::Result<()> {
        let began = Instant::now();
        let (batch, reading) = (self.engine.take_batch()?, self.source.reading());
        if !batch.is_empty() || *reading != self.committed {
            self.publisher.commit(&batch, reading).await?;
            self.committed.clone_from(reading);
            self.last_headway = Instant::now();
            self.shared.metrics.commit_time.observe(began.elapsed().as_secs_f64());
            self.shared.metrics.count(&batch);
            log::batch(&batch, &self.shared.dead_letter_log);
        }
        (self.last_commit, self.uncommitted_bytes) = (Instant::now(), 0);
        self.progress.show(&self.engine);
        self.health.note_committed(self.source.done_offsets());
        // A commit that publishes nothing proves nothing about the output, least of all while a plan is still to come.
        let has_worked =
            !batch.published.is_empty() || !batch.counts.is_empty() && self.engine.problems().next().is_none();
        if has_worked || std::mem::take(&mut self.has_nothing_left) {
            self.health.note_recovery();
        }
        Ok(())
    }

    pub fn readiness(&self) -> Readiness {
        let missing = self.source.contact.clone()?;
        let trouble =
            self.publisher.trouble().or(self.hindrance.clone()).or(self.source.obstacle()).or_else(|| self.stall());
        trouble.map_or(Ok(()), Err)?;
        let awaited = (!missing.is_empty()).then(|| format!(", and waiting for the topics {missing:?} to exist"));
        let open = self.source.open_transaction().map(|remark| format!(", but {remark}"));
        Ok(format!("ready{}{}", awaited.unwrap_or_default(), open.unwrap_or_default()))
    }

    /// Why nothing is committed, though there is work.
    fn stall(&self) -> Option<String> {
        if self.last_headway.elapsed() < STALL {
            return None;
        }
        let solving = self.engine.problems().next().filter(|_| !self.engine.has_room());
        let solving =
            solving.map(|(site, _)| format!("a review of the site {site} is being solved, and its inbox is full"));
        let cause = solving.or_else(|| self.source.holdup());
        Some(format!("no work is being committed: {}", cause.as_deref().unwrap_or("the brokers answer too slowly")))
    }

    /// Commits what has been read, and gives the outbox a moment to drain.
    pub async fn finish(&mut self) -> anyhow::Result<()> {
        self.commit().await?;
        let began = Instant::now();
        while self.publisher.work().await? && began.elapsed() < DRAIN_AT_STOP {
            self.nap().await;
        }
        Ok(())
    }
}
