//! Works one partition for as long as it is this member's, and begins afresh after each setback.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use anyhow::anyhow;
use tokio::runtime::Handle;

use super::membership::{Membership, PAUSE_AFTER_SETBACK};
use super::takeover::take_over;
use super::transactional_publisher::TransactionalPublisher;
use crate::daemon::health::Health;
use crate::daemon::pipeline::Pipeline;
use crate::kafka::{Extent, Ownership, Setback, Share};

pub struct Owner {
    thread: JoinHandle<anyhow::Result<()>>,
    pub health: Arc<Health>,
}

impl Owner {
    pub(super) fn start(membership: Arc<Membership>, share: Share) -> std::io::Result<Self> {
        let (health, runtime) = (Arc::new(Health::new()), Handle::current());
        let work = Work { membership, share, health: health.clone() };
        let thread = std::thread::Builder::new().name(format!("partition-{}", share.partition));
        Ok(Self { thread: thread.spawn(move || runtime.block_on(work.run()))?, health })
    }

    pub fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn outcome(self) -> anyhow::Result<()> {
        self.thread.join().unwrap_or_else(|_| Err(anyhow!("a partition's thread has failed; please report this")))
    }
}

struct Work {
    membership: Arc<Membership>,
    share: Share,
    health: Arc<Health>,
}

impl Work {
    async fn run(self) -> anyhow::Result<()> {
        let (partition, shared) = (self.share.partition, &self.membership.shared);
        self.health.note_stored(&shared.store().reading(Some(partition))?);
        while self.may_go_on() {
            match self.attempt().await {
                Err(setback) if setback.is::<Setback>() && !self.may_go_on() => {}
                Err(setback) if setback.is::<Setback>() => {
                    let cause = shared.kafka.redact(&setback.to_string());
                    tracing::warn!(partition, cause, "setback; all since the last commit is dropped, to be read again");
                    self.health.note_setback(cause);
                    tokio::time::sleep(PAUSE_AFTER_SETBACK).await;
                }
                outcome => outcome?,
            }
        }
        tracing::info!(partition, "gave up a partition");
        Ok(())
    }

    fn may_go_on(&self) -> bool {
        !self.membership.shared.is_stopping()
            && self.membership.member.ownership(self.share.partition) != Ownership::Lost
    }

    async fn attempt(&self) -> anyhow::Result<()> {
        let (began, shared) = (Instant::now(), self.membership.shared.clone());
        let publisher = take_over(&self.membership, self.share, self.health.clone()).await?;
        let mut pipeline =
            Pipeline::new(shared, Extent::Share(self.share), publisher, self.health.clone(), Arc::default())?;
        let outcome = self.serve(&mut pipeline, began).await;
        pipeline.progress.withdraw();
        outcome
    }

    async fn serve(&self, pipeline: &mut Pipeline<TransactionalPublisher>, began: Instant) -> anyhow::Result<()> {
        let (mut taking_over_since, shared) = (Some(began), &self.membership.shared);
        while self.may_go_on() {
            pipeline.turn().await?;
            if let Some(began) = taking_over_since.take_if(|_| pipeline.readiness().is_ok()) {
                let sites = Vec::from_iter(self.membership.sites_of(self.share)).join(" ");
                let seconds = began.elapsed().as_secs_f64();
                tracing::info!(partition = self.share.partition, sites, seconds, "took over");
            }
        }
        // A partition that is lost has a new owner already, who reads again what was not committed.
        if shared.is_stopping() { pipeline.finish().await } else { Ok(()) }
    }
}
