//! A plan between its proposal and its close.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Promise;
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::outgoing::Purpose;
use crate::stock::{Move, Units};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    /// Waiting for a verdict.
    Proposed,
    Released,
    /// Closed, but for chains that a crew had begun.
    Finishing,
}

/// What is left to do of a move.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenMove {
    pub chain: usize,
    pub step: Move,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenPlan {
    pub area: String,
    pub purpose: Purpose,
    /// The time of the latest event that it was made on.
    pub made_at: Timestamp,
    pub effective: Day,
    pub stage: Stage,
    /// Those of each SKU in working order.
    pub moves: BTreeMap<SkuIndex, Vec<OpenMove>>,
    /// The storage list of a put-away plan.
    pub list_id: Option<String>,
    /// Until it is released.
    pub promise: Option<Promise>,
    pub begun_chains: BTreeSet<usize>,
    pub skus_moved: usize,
    /// How often its close has been published.
    pub closes: usize,
    pub approved_by: Option<String>,
    /// The plans that it has taken over from, each with the numbers that its own chains had there.
    pub continues: BTreeMap<String, Vec<usize>>,
}

impl OpenPlan {
    pub fn all_moves(&self) -> impl Iterator<Item = &OpenMove> {
        self.moves.values().flatten()
    }

    pub fn moves_of(&self, sku: SkuIndex) -> &[OpenMove] {
        self.moves.get(&sku).map_or(&[], Vec::as_slice)
    }

    pub fn is_begun(&self, open: &OpenMove) -> bool {
        self.begun_chains.contains(&open.chain)
    }

    pub fn has_unbegun_chains(&self) -> bool {
        self.all_moves().any(|open| !self.is_begun(open))
    }

    /// The chains that have moves left.
    pub fn chains(&self) -> BTreeSet<usize> {
        self.all_moves().map(|open| open.chain).collect()
    }

    /// `date` is the last closed day.
    pub fn is_overdue(&self, date: Day, expiry_days: i32) -> bool {
        date + 1 >= self.effective + expiry_days
    }

    pub fn is_leaving(&self, sku: SkuIndex, location: &str) -> bool {
        self.moves_of(sku).iter().any(|open| open.step.from == location)
    }

    pub fn retain_chains(&mut self, keep: impl Fn(usize) -> bool) {
        self.moves.retain(|_, moves| {
            moves.retain(|open| keep(open.chain));
            !moves.is_empty()
        });
    }

    /// Notes that a crew has taken up one of a SKU's moves, and gives what is left of it.
    pub(super) fn begin(&mut self, sku: SkuIndex, at: usize) -> Option<&mut Move> {
        let open = self.moves.get_mut(&sku)?.get_mut(at)?;
        self.begun_chains.insert(open.chain);
        Some(&mut open.step)
    }

    /// Strikes off a move, or only a `part` of its units.
    pub(super) fn strike_off(&mut self, sku: SkuIndex, at: usize, part: Option<Units>) {
        let Some(step) = self.begin(sku, at) else { return };
        if let Some(units) = part {
            step.quantity = Some(step.units() - units);
            return;
        }
        let others = self.moves.entry(sku).or_default();
        let done = others.remove(at).step;
        for OpenMove { step, .. } in others.iter_mut().filter(|open| open.step.rows.is_none()) {
            // Out of turn, the last load from a location is another one, and stock that has joined it must stay.
            step.empties = (step.empties || done.empties && step.from == done.from) && step.from != done.to;
        }
        if others.is_empty() {
            self.moves.remove(&sku);
            self.skus_moved += 1;
        }
    }

    /// Drops the chains that nobody has begun, and returns the others that still have moves.
    pub(super) fn wind_up(&mut self) -> Vec<usize> {
        (self.stage, self.promise) = (Stage::Finishing, None);
        let begun = self.begun_chains.clone();
        self.retain_chains(|chain| begun.contains(&chain));
        self.chains().into_iter().collect()
    }
}
