//! The Prometheus metrics. No label holds a SKU, a location or a plan.

mod process;
mod registrar;
mod slotting;
mod standing;
mod stations;

use std::collections::BTreeMap;
use std::path::PathBuf;

use prometheus::{Histogram, HistogramVec, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Result, TextEncoder};
use reslot_core::engine::{Batch, Fate};
use reslot_core::event::{Catalogue, Payload, Published};
use reslot_core::site::Site;

use self::process::Process;
use self::registrar::Registrar;
use self::slotting::Slotting;
use self::standing::Standing;
use crate::config::Loaded;
use crate::store::view::View;

pub struct Metrics {
    registrar: Registrar,
    process: Process,
    store: PathBuf,
    events: IntCounterVec,
    dead_letters: IntCounter,
    ready: IntGauge,
    store_size: IntGauge,
    pub lag: IntGaugeVec,
    pub outbox_depth: IntGaugeVec,
    pub inbox_depth: IntGauge,
    pub set_aside: IntGauge,
    pub commit_time: Histogram,
    last_closed_day: IntGaugeVec,
    pub solve_time: HistogramVec,
    slotting: Slotting,
    standing: Standing,
}

impl Metrics {
    pub fn new(config: &Loaded) -> Result<Self> {
        let r = Registrar::new()?;
        r.levels("build_info", "Always 1.", &["version"])?.with_label_values(&[env!("CARGO_PKG_VERSION")]).set(1);
        let metrics = Self {
            process: Process::starting_now()?,
            store: config.store.path.clone(),
            events: r.counts("events_total", "Records read, by what became of them.", &["site", "type", "fate"])?,
            dead_letters: r.add(IntCounter::new("dead_letters_total", "Records sent to the dead-letter topic."))?,
            ready: r.level("ready", "1 if /readyz answers 200, and otherwise 0.")?,
            store_size: r.level("store_size_bytes", "The SQLite file and its write-ahead log.")?,
            lag: r.levels(
                "consumer_lag_records",
                "Offsets on the broker that are not committed here.",
                &["topic", "partition"],
            )?,
            outbox_depth: r.levels(
                "outbox_depth",
                "Records that the broker has not acknowledged.",
                &["destination"],
            )?,
            inbox_depth: r.level("inbox_depth", "Events that wait for their site's review.")?,
            set_aside: r.level("set_aside_events", "Events whose time no other has borne out yet.")?,
            commit_time: r
                .durations("commit_duration_seconds", "Time of one transaction.", &[])?
                .with_label_values(&[""; 0]),
            last_closed_day: r.levels(
                "last_closed_day_timestamp_seconds",
                "When the last closed day began.",
                &["site"],
            )?,
            solve_time: r.durations("solve_duration_seconds", "Time of one optimiser run.", &["site"])?,
            slotting: Slotting::new(&r)?,
            standing: Standing::new(&r)?,
            registrar: r,
        };
        metrics.start_at_zero(config);
        Ok(metrics)
    }

    /// A series that first appears with a count hides that count from `rate` and `increase`.
    fn start_at_zero(&self, config: &Loaded) {
        let start = |site: &str, type_names: &[&str], fates: &[Fate]| {
            for (type_name, fate) in type_names.iter().flat_map(|name| fates.iter().map(move |fate| (name, fate))) {
                self.events.with_label_values(&[site, type_name, fate.name()]);
            }
        };
        // Records that are no known event, and events of no known site.
        start("", &[""], &[Fate::Tombstone, Fate::UnknownType, Fate::DeadLetter]);
        start("", Payload::TYPE_NAMES, &[Fate::DeadLetter]);
        for site in config.sites.iter().map(|site| &site.settings) {
            let fates = [Fate::Applied, Fate::Duplicate, Fate::TooOld, Fate::Outdated, Fate::DeadLetter];
            start(&site.id, Payload::TYPE_NAMES, &fates);
            self.solve_time.with_label_values(&[&site.id]);
            site.area.iter().for_each(|area| self.slotting.start_at_zero(&site.id, &area.id));
        }
    }

    /// Counts a batch, once it is committed.
    pub fn count(&self, batch: &Batch) {
        for ((site, type_name, fate), &count) in &batch.counts {
            self.events.with_label_values(&[site.as_str(), type_name, fate.name()]).inc_by(count);
        }
        self.dead_letters.inc_by(batch.dead_letters.len() as u64);
        batch.published.iter().for_each(|event| self.slotting.count(event));
    }

    /// Sets the gauges that follow an area's latest review and plan, from before this process began.
    pub fn show_review(&self, event: &Published) {
        self.slotting.show(event);
        let (site, area) = (event.site.as_deref().unwrap_or_default(), event.payload.subject());
        if let Ok(Some(plan)) = View::open(&self.store).and_then(|view| view.last_bounded_plan(site, area)) {
            self.slotting.show(&plan);
        }
    }

    /// Sets the gauges that follow a site's state. It costs little while that stays the same.
    pub fn show_site(&self, site: &Site) {
        let began = site.last_closed_day().map_or(0, |day| site.calendar().start_of(day).as_second());
        self.last_closed_day.with_label_values(&[&site.settings().id]).set(began);
        self.standing.show(site);
    }

    /// Drops the gauges of a site that another process has taken over, which would otherwise go stale.
    pub fn forget_site(&self, site: &str) {
        self.registrar.forget_gauges_of(site);
        self.standing.forget(site);
    }

    /// The areas of each site that this process runs.
    pub(super) fn sites(&self) -> BTreeMap<String, Vec<String>> {
        self.standing.sites()
    }

    pub(super) fn render(&self, is_ready: bool) -> Result<String> {
        let size = |suffix: &str| {
            let mut path = self.store.clone().into_os_string();
            path.push(suffix);
            std::fs::metadata(path).map_or(0, |file| file.len())
        };
        self.store_size.set((size("") + size("-wal")) as i64);
        self.ready.set(is_ready.into());
        TextEncoder::new().encode_to_string(&[self.process.gather(), self.registrar.gather()].concat())
    }
}
