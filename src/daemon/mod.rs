//! The long-running shell: signals, HTTP, and the loop from broker to store to broker.

mod group;
mod health;
mod log;
mod outbox_publisher;
mod pipeline;
mod progress;
mod shared;
mod solvers;

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, anyhow};
pub use group::rebuild;
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{Notify, watch};

use self::health::{Health, Lags};
use self::outbox_publisher::OutboxPublisher;
use self::pipeline::Pipeline;
use self::shared::Shared;
use crate::config::{Kafka, Loaded};
use crate::kafka::{Extent, Reader};
use crate::open_files;
use crate::store::Store;
use crate::throttle::Throttle;
use crate::web::{self, Metrics};

/// Whatever is not committed by then is read again at the next start, so leaving loses nothing.
const STOP_DEADLINE: Duration = Duration::from_secs(8);
const HEALTH_INTERVAL: Duration = Duration::from_millis(50);

pub fn run(config: &Loaded, kafka: &Kafka, accept_gap: bool) -> anyhow::Result<()> {
    open_files::shortage().map_or(Ok(()), |cause| Err(anyhow!(cause)))?;
    // A pipeline blocks on SQLite and on reviews. Each has a thread, and all else runs on the workers.
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
    let outcome = runtime.block_on(serve(config, kafka, accept_gap));
    runtime.shutdown_background();
    outcome
}

async fn serve(config: &Loaded, kafka: &Kafka, accept_gap: bool) -> anyhow::Result<()> {
    let wake = Arc::new(Notify::new());
    let stopping = watch_signals(wake.clone())?;
    let metrics = Arc::new(Metrics::new(config)?);
    let (readiness, readiness_seen) = watch::channel(Err("starting".into()));
    let store = Mutex::new(Store::open(&config.store.path)?.within(&config.store));
    let listener = TcpListener::bind(&config.http.listen).await;
    let is_taken = || format!("cannot listen on {}; choose another `listen` in `[http]`", config.http.listen);
    let listener = listener.with_context(|| open_files::shortage().unwrap_or_else(is_taken))?;
    tracing::info!(version = env!("CARGO_PKG_VERSION"), address = %listener.local_addr()?, "started");
    tokio::spawn(web::serve(listener, config.store.path.clone(), metrics.clone(), readiness_seen));

    let reader = ManuallyDrop::new(Arc::new(Reader::start(kafka)?));
    let (config, kafka, dead_letter_log) = (config.clone(), kafka.clone(), Throttle::default());
    let shared =
        Arc::new(Shared { config, kafka, store, reader, metrics, accept_gap, stopping, readiness, dead_letter_log });
    match &shared.kafka.group {
        Some(group) => group::serve(&shared, group)?,
        None => serve_alone(&shared, wake).await?,
    }
    shared.store().fold_log()?;
    tracing::info!("stopped");
    Ok(())
}

async fn serve_alone(shared: &Arc<Shared>, wake: Arc<Notify>) -> anyhow::Result<()> {
    let (publisher, health) = (OutboxPublisher::new(shared.clone(), wake.clone())?, Arc::new(Health::new()));
    // Its producer too would wait for a broker that is away.
    let mut pipeline = ManuallyDrop::new(Pipeline::new(shared.clone(), Extent::All, publisher, health.clone(), wake)?);
    tokio::spawn(watch_health(shared.clone(), health));
    while !shared.is_stopping() {
        pipeline.turn().await?;
    }
    pipeline.finish().await
}

async fn watch_health(shared: Arc<Shared>, health: Arc<Health>) {
    let mut lags = Lags::new(shared.metrics.lag.clone(), &shared.kafka.inputs);
    while !shared.is_stopping() {
        let readiness = health.readiness(&shared.reader).unwrap_or(Err("starting".into()));
        lags.show(&shared.reader, |partition| health.committed(partition));
        shared.report(readiness);
        tokio::time::sleep(HEALTH_INTERVAL).await;
    }
    shared.report_stopping();
}

fn watch_signals(wake: Arc<Notify>) -> std::io::Result<Arc<AtomicBool>> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let stopping = Arc::new(AtomicBool::new(false));
    let flag = stopping.clone();
    tokio::spawn(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
        tracing::info!("stopping");
        flag.store(true, Ordering::Relaxed);
        wake.notify_one();
        tokio::time::sleep(STOP_DEADLINE).await;
        tracing::warn!("stopped in mid-work; the next start carries on from the last commit");
        std::process::exit(0);
    });
    Ok(stopping)
}
