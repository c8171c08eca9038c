//! A plan between its proposal and its close.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::area::lots::Transfer;
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::event::outgoing::Purpose;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    /// Waiting for a verdict.
    Proposed,
    Released,
    /// Closed, but for chains that a crew had begun.
    Finishing,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenMove {
    pub chain: usize,
    pub from: Option<String>,
    pub to: String,
}

/// What is left to do of a move that has a quantity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenTransfer {
    pub chain: usize,
    pub transfer: Transfer,
    /// What had last been heard of its source when it was planned.
    pub source_version: Option<Version>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenPlan {
    pub area: String,
    pub purpose: Purpose,
    pub effective: Day,
    pub stage: Stage,
    /// The SKUs that have not reached their new location.
    pub moves: BTreeMap<SkuIndex, OpenMove>,
    /// Instead of `moves`, in an area that keeps lots. In working order.
    pub transfers: Vec<OpenTransfer>,
    /// The storage list of a put-away plan.
    pub list_id: Option<String>,
    pub begun_chains: BTreeSet<usize>,
    pub skus_moved: usize,
    /// How often its close has been published.
    pub closes: usize,
}

impl OpenPlan {
    /// Notes that a SKU has left for staging.
    pub fn begin(&mut self, sku: SkuIndex) {
        self.begun_chains.extend(self.moves.get(&sku).map(|open| open.chain));
    }

    /// Notes that a SKU has reached its new location.
    pub fn finish(&mut self, sku: SkuIndex) {
        self.begin(sku);
        self.skus_moved += usize::from(self.moves.remove(&sku).is_some());
    }

    pub fn is_begun(&self, open: &OpenMove) -> bool {
        self.begun_chains.contains(&open.chain)
    }

    /// The chain of each move that is still open.
    fn chains(&self) -> impl Iterator<Item = usize> {
        self.moves.values().map(|open| open.chain).chain(self.transfers.iter().map(|open| open.chain))
    }

    pub fn open_moves(&self) -> usize {
        self.moves.len() + self.transfers.len()
    }

    pub fn has_unbegun_chains(&self) -> bool {
        self.chains().any(|chain| !self.begun_chains.contains(&chain))
    }

    pub fn retain_chains(&mut self, keep: impl Fn(usize) -> bool) {
        self.moves.retain(|_, open| keep(open.chain));
        self.transfers.retain(|open| keep(open.chain));
    }

    /// Drops the chains that nobody has begun, and returns the others that still have moves.
    pub fn wind_up(&mut self) -> Vec<usize> {
        self.stage = Stage::Finishing;
        let begun = self.begun_chains.clone();
        self.retain_chains(|chain| begun.contains(&chain));
        self.chains().collect::<BTreeSet<usize>>().into_iter().collect()
    }
}
