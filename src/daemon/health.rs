//! Readiness and lag. They are judged from outside a pipeline's thread, so one that hangs cannot look well.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use prometheus::IntGaugeVec;

use crate::kafka::{PartitionId, Reader};
use crate::store::Reading;
use crate::web::Readiness;

/// Work that waits for so long has stalled.
pub const STALL: Duration = Duration::from_secs(10);

/// What one pipeline tells of itself. In a group it outlives the pipeline's setbacks.
pub struct Health(Mutex<State>);

struct State {
    /// The last turn's verdict, and when that turn ended.
    verdict: Option<(Readiness, Instant)>,
    /// It stands until work has been committed again.
    setback: Option<String>,
    /// For each partition, the offset before which all is committed.
    committed: BTreeMap<PartitionId, i64>,
}

impl Health {
    pub fn new() -> Self {
        Self(Mutex::new(State { verdict: None, setback: None, committed: BTreeMap::new() }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_stored(&self, reading: &Reading) {
        self.note_committed(reading.positions.iter().map(|at| ((at.topic.clone(), at.partition), at.next_offset)));
    }

    pub fn note_committed(&self, offsets: impl Iterator<Item = (PartitionId, i64)>) {
        self.state().committed.extend(offsets);
    }

    pub fn note_turn(&self, verdict: Readiness) {
        self.state().verdict = Some((verdict, Instant::now()));
    }

    /// The turn is long for a good reason.
    pub fn note_alive(&self) {
        self.state().verdict.iter_mut().for_each(|(_, at)| *at = Instant::now());
    }

    pub fn note_setback(&self, cause: String) {
        let mut state = self.state();
        (state.verdict, state.setback) = (None, Some(cause));
    }

    pub fn note_recovery(&self) {
        self.state().setback = None;
    }

    /// `None` before a pipeline's first turn.
    pub fn readiness(&self, reader: &Reader) -> Option<Readiness> {
        let state = self.state();
        if let Some(cause) = &state.setback {
            return Some(Err(cause.clone()));
        }
        let (verdict, at) = state.verdict.as_ref()?;
        let hang = || "a commit or a review has not ended for some time; check the store's disk and the brokers".into();
        Some(if at.elapsed() < STALL { verdict.clone() } else { Err(reader.failure().unwrap_or_else(hang)) })
    }

    pub fn committed(&self, partition: &PartitionId) -> Option<i64> {
        self.state().committed.get(partition).copied()
    }
}

/// The lag of the partitions that this process is to read.
pub struct Lags {
    gauges: IntGaugeVec,
    inputs: Vec<String>,
    /// Where each begins and ends, as last heard. The lag stands while the brokers are away.
    known: BTreeMap<PartitionId, (i64, i64)>,
}

impl Lags {
    pub fn new(gauges: IntGaugeVec, inputs: &[String]) -> Self {
        Self { gauges, inputs: inputs.into(), known: BTreeMap::new() }
    }

    pub fn show(&mut self, reader: &Reader, committed: impl Fn(&PartitionId) -> Option<i64>) {
        let labels = |(topic, partition): &PartitionId| [topic.clone(), partition.to_string()];
        if let Some(Ok(survey)) = reader.latest().as_deref() {
            let inputs = survey.offsets.iter().filter(|((topic, _), _)| self.inputs.contains(topic));
            self.known.extend(inputs.map(|(id, offsets)| (id.clone(), (offsets.start, offsets.written))));
            for (gone, _) in self.known.extract_if(.., |id, _| !survey.covers(id.1)) {
                let _ = self.gauges.remove_label_values(&labels(&gone));
            }
        }
        for (id, &(start, end)) in &self.known {
            self.gauges.with_label_values(&labels(id)).set((end - committed(id).unwrap_or(start)).max(0));
        }
    }
}
