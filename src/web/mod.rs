//! The daemon's read-only HTTP side: the page, metrics and health.

mod drawing;
mod html;
mod metrics;
mod page;
mod readiness;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use axum::routing::get;
pub use drawing::chart::{Chart, stacked_bars};
pub use html::render;
pub use metrics::Metrics;
pub use readiness::Readiness;
use tokio::net::TcpListener;
use tokio::sync::watch;

#[derive(Clone)]
struct Shared {
    metrics: Arc<Metrics>,
    readiness: watch::Receiver<Readiness>,
}

pub async fn serve(
    listener: TcpListener,
    store: std::path::PathBuf,
    metrics: Arc<Metrics>,
    readiness: watch::Receiver<Readiness>,
) -> std::io::Result<()> {
    let router = Router::new()
        .route("/metrics", get(metrics_page))
        .route("/healthz", get(|| async { "ok\n" }))
        .route("/readyz", get(readiness_page))
        .with_state(Shared { metrics: metrics.clone(), readiness: readiness.clone() })
        .merge(page::router(store, metrics, readiness));
    axum::serve(listener, router).await
}

async fn metrics_page(State(shared): State<Shared>) -> impl IntoResponse {
    let page = shared
        .metrics
        .render(shared.readiness.borrow().is_ok())
        .map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()));
    ([(CONTENT_TYPE, prometheus::TEXT_FORMAT)], page)
}

async fn readiness_page(State(shared): State<Shared>) -> impl IntoResponse {
    match &*shared.readiness.borrow() {
        Ok(remark) => (StatusCode::OK, format!("{remark}\n")),
        Err(cause) => (StatusCode::SERVICE_UNAVAILABLE, format!("not ready: {cause}\n")),
    }
}
