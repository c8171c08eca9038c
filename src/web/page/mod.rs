//! The read-only page. It is drawn from the store, so looking at it never holds up the pipeline.

mod area;
mod frame;
mod move_list;

use std::path::PathBuf;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS,
};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use serde_json::json;
use tokio::sync::{Semaphore, watch};

use self::frame::Frame;
use super::{Metrics, Readiness, html};
use crate::store::view::View;

/// The page has no script, and this keeps it so whatever a SKU is called.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

#[derive(Clone)]
struct Pages {
    store: PathBuf,
    metrics: Arc<Metrics>,
    readiness: watch::Receiver<Readiness>,
    /// Drawing loads a site, so visitors take turns.
    turn: Arc<Semaphore>,
}

pub fn router(store: PathBuf, metrics: Arc<Metrics>, readiness: watch::Receiver<Readiness>) -> Router {
    Router::new()
        .route("/", get(first_area))
        .route("/area/{site}/{area}", get(area))
        .route("/plan/{id}", get(plan))
        .route("/plan/{id}/moves.csv", get(moves))
        .with_state(Pages { store, metrics, readiness, turn: Arc::new(Semaphore::new(1)) })
}

async fn first_area(State(pages): State<Pages>) -> Response {
    let draw = |view: &View, frame: &Frame| {
        let first = frame.sites.iter().find_map(|(site, areas)| Some((site, areas.first()?)));
        let page = first.map(|(site, area)| area::page(view, frame, site, area)).transpose()?.flatten();
        let waiting = || notice(frame, "No site yet", "This daemon is starting, or its group has given it no site.");
        Ok(Some(Html(page.map_or_else(waiting, Ok)?).into_response()))
    };
    pages.answer("./", draw).await
}

async fn area(State(pages): State<Pages>, Path((site, area)): Path<(String, String)>) -> Response {
    pages
        .answer("../../", move |view, frame| {
            Ok(area::page(view, frame, &site, &area)?.map(|page| Html(page).into_response()))
        })
        .await
}

async fn plan(State(pages): State<Pages>, Path(id): Path<String>) -> Response {
    let draw = move |view: &View, frame: &Frame| {
        view.plan(&id)?.map(|plan| Ok(Html(move_list::page(&plan, frame)?).into_response())).transpose()
    };
    pages.answer("../", draw).await
}

async fn moves(State(pages): State<Pages>, Path(id): Path<String>) -> Response {
    let write = move |view: &View, _: &Frame| {
        let Some(plan) = view.plan(&id)? else { return Ok(None) };
        let name = id.replace(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c), "_");
        let headers = [
            (CONTENT_TYPE, "text/csv; charset=utf-8".into()),
            (CONTENT_DISPOSITION, format!("attachment; filename=\"{name}.csv\"")),
        ];
        Ok(Some((headers, move_list::csv(&plan.proposed.moves)?).into_response()))
    };
    pages.answer("../../", write).await
}

fn notice(frame: &Frame, title: &str, text: &str) -> Result<String, minijinja::Error> {
    html::render("notice.html", &json!({"frame": frame, "title": title, "text": text}))
}

impl Pages {
    /// `draw` gives `None` for what the store does not hold.
    async fn answer(
        self,
        root: &'static str,
        draw: impl FnOnce(&View, &Frame) -> anyhow::Result<Option<Response>> + Send + 'static,
    ) -> Response {
        let turn = self.turn.clone().acquire_owned().await;
        let frame = Frame { root, sites: self.metrics.sites(), trouble: self.readiness.borrow().clone().err() };
        let drawn = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            let unknown = "This daemon knows no such area or plan. An old plan may have left the store.";
            let unknown = || Ok((StatusCode::NOT_FOUND, Html(notice(&frame, "Not found", unknown)?)).into_response());
            draw(&View::open(&self.store)?, &frame)?.map_or_else(unknown, anyhow::Ok)
        });
        let response = drawn.await.unwrap_or_else(|error| Err(error.into()));
        let response = response
            .map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, format!("The page cannot be drawn: {error:#}\n")));
        (
            [(CONTENT_SECURITY_POLICY, POLICY), (X_CONTENT_TYPE_OPTIONS, "nosniff"), (CACHE_CONTROL, "no-store")],
            response,
        )
            .into_response()
    }
}
