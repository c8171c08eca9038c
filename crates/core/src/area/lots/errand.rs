//! Moves that have quantities, and the chains that they make.

use serde::{Deserialize, Serialize};

use super::Age;
use crate::area::Leg;
use crate::config::Cost;
use crate::demand::SkuIndex;
use crate::event::Row;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Transfer {
    pub sku: SkuIndex,
    pub from: Option<String>,
    pub to: String,
    pub quantity: f64,
    /// It takes all that is at `from`, however much picks have left.
    pub empties: bool,
    /// The other stack beneath the top level that it goes on.
    pub over: Option<String>,
    /// The age of the stack that it begins.
    pub age: Option<Age>,
    /// Its row on a rack's shelf, before and after.
    pub rows: Option<[Row; 2]>,
}

impl Transfer {
    /// An empty `from` stands for unknown whereabouts.
    pub fn new(sku: SkuIndex, from: &str, to: &str, quantity: f64) -> Self {
        let from = Some(from.to_owned()).filter(|from| !from.is_empty());
        Self { sku, from, to: to.into(), quantity, empties: false, over: None, age: None, rows: None }
    }
}

/// A chain of transfers. It shares no location with another.
#[derive(Debug, Clone)]
pub struct Errand {
    /// In working order. A transfer by way of staging is there twice.
    pub steps: Vec<(Transfer, Leg)>,
    pub saving_s: f64,
    pub cost_s: f64,
    pub reason: String,
}

impl Errand {
    /// Transfers that need no staging, each of which counts as a move.
    pub fn direct(transfers: Vec<Transfer>, cost: &Cost, reason: String) -> Self {
        let cost_s = transfers.iter().map(|transfer| cost.per_move_s + cost.per_unit_s * transfer.quantity).sum();
        let steps = transfers.into_iter().map(|transfer| (transfer, Leg::Direct)).collect();
        Self { steps, saving_s: 0.0, cost_s, reason }
    }

    pub fn transfers(&self) -> impl Iterator<Item = &Transfer> {
        self.steps.iter().filter(|(_, leg)| *leg != Leg::ToStaging).map(|(transfer, _)| transfer)
    }
}
