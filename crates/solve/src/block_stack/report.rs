//! What a block store's solution says.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub type Solution = crate::Solution<Placement, Report>;

/// A SKU in one of its stacks. Each SKU's placements are listed in filling order.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackPlacement")]
pub struct Placement {
    pub sku: String,
    pub location: String,
    /// The items on the ground.
    pub quantity: i64,
    /// The items over this stack and the one before it.
    pub on_top: i64,
}

/// The block store's own fields of a solution.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackReport")]
pub struct Report {
    /// The items that would still fit in and over the stacks left empty.
    pub room_left: i64,
    /// The items that are stored in a department that their SKU prefers.
    pub preferred_items: i64,
    /// Offered when no plan for the whole list was found. The two figures above then describe it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<Partial>,
    /// The objective of CBC's own plan, which may be below that of the search's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_objective: Option<f64>,
    /// Why the exact model was asked for and gave no plan or no proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_failure: Option<String>,
}

/// Of the plans found that keep every other rule, the one that stores the most items.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackPartial")]
pub struct Partial {
    pub left_over: Vec<LeftOver>,
    pub placements: Vec<Placement>,
}

/// Items that have no place.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackLeftOver")]
pub struct LeftOver {
    pub sku: String,
    pub quantity: i64,
}
