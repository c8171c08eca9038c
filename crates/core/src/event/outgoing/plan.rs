//! The `data` of the events in a plan's life.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Labour;
use crate::day::Day;
use crate::event::incoming::ListLine;
use crate::event::{Amount, Row};

/// A list of moves. A large plan comes in parts, each with the same figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PlanProposed {
    pub plan_id: String,
    /// The closed plan whose sound chains these are. Its approval and its date hold for this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub continues: Option<String>,
    pub area: String,
    pub purpose: Purpose,
    /// The first day picked on the new layout.
    pub effective_date: Day,
    /// Counted from 1.
    pub part: usize,
    pub parts: usize,
    /// The SKUs that end up elsewhere, in all parts.
    pub skus_moved: usize,
    /// Organising the plan and making its moves.
    pub cost: Labour,
    /// The picking time saved within `horizon_days`, before `cost`. A rack's profit and a block store's
    /// room count as the labour that they are worth.
    pub saving: Labour,
    pub horizon_days: i32,
    /// The days until the saving has covered the cost. In a repair, of the moves that have joined it for a saving.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payback_days: Option<i32>,
    /// How far the optimiser's layout may be from the best, as a share. Absent where no bound is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// Present if no balanced layout was within reach, and this plan only comes nearest: which rule binds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<String>,
    /// The storage list that a put-away plan serves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list_id: Option<String>,
    /// The items of that list that have no place. Only the first part names them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_over: Vec<ListLine>,
    /// The chains that begin in this part, best payback first.
    pub chains: Vec<Chain>,
    /// In working order.
    pub moves: Vec<Move>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// The moves pay for themselves.
    Saving,
    /// Stock has no location, or one that it may not keep. Moves that pay for themselves may have joined.
    Repair,
    /// A block store takes in a storage list.
    PutAway,
    /// The moves free room in a block store.
    Housekeeping,
}

impl Purpose {
    /// Whether such a plan is made only because it pays.
    pub fn is_for_gain(self) -> bool {
        matches!(self, Self::Saving | Self::Housekeeping)
    }
}

/// Moves that belong together. A crew can stop after any chain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Chain {
    /// Counted from 1.
    pub chain: usize,
    pub skus_moved: usize,
    pub saving_s: f64,
    pub cost_s: f64,
    pub reason: String,
}

/// Carry a SKU from one place to another.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Move {
    pub sku: String,
    /// A location, "STAGING", or null for stock whose whereabouts are not known.
    pub from: Option<String>,
    /// A location, or "STAGING".
    pub to: String,
    pub chain: usize,
    /// The units to carry. Absent in aisles and pick loops, where all the stock at `from` moves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Amount>,
    /// In a block store, the items go on the top level, over `to` and this stack.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub over: Option<String>,
    /// In a rack, the SKU's row on the shelf before this move.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<Row>,
    /// In a rack, how the row is to stand after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<Row>,
}

/// The plan is to be carried out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PlanReleased {
    pub plan_id: String,
    pub area: String,
    pub effective_date: Day,
    /// Absent if the site needs no approval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub approved_by: Option<String>,
}

/// The plan is over. Begin no more of its chains. It comes again if a continuing chain must be given up.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PlanClosed {
    pub plan_id: String,
    pub area: String,
    pub outcome: Ending,
    pub reason: String,
    /// Who rejected it, or cancelled a chain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    /// The SKUs that reached their new location.
    pub skus_moved: usize,
    /// Chains that were begun. They are to be finished, and keep their space until they are.
    pub continuing_chains: Vec<usize>,
    /// The chains that were finished, in a plan that was not.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub finished_chains: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Completed,
    Rejected,
    Superseded,
    Expired,
}
