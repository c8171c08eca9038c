//! The `block_stack` problem file.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use crate::capacity::Capacity;

/// Give each SKU a sequence of stacks, maximising the room left in and over empty stacks, plus
/// `preference_weight` for each item in a preferred department.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackProblem")]
pub struct Problem {
    /// What one item in a preferred department is worth, in items of room.
    #[serde(default)]
    pub preference_weight: f64,
    #[serde(default)]
    pub formulation: Formulation,
    /// With `--exact`, start CBC from the paper's matheuristic instead of from the search.
    #[serde(default)]
    pub two_phase: bool,
    pub locations: Vec<Location>,
    #[serde(default)]
    pub neighbours: Vec<Neighbours>,
    /// The pairs of stacks that may be filled one after the other, in that order. Left out, all may.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub successors: Option<Vec<[String; 2]>>,
    pub skus: Vec<Sku>,
}

/// Which of the paper's models CBC solves with `--exact`.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "BlockStackFormulation")]
pub enum Formulation {
    /// The flow model itself, and the only one whose bound is a proof.
    #[default]
    Basic,
    /// Neighbours that hold the same SKU must be filled one after the other.
    SlapC,
    /// Neighbours that are filled one after the other earn a reward, which is not reported.
    SlapO,
}

/// A stack that is empty or part-filled.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackLocation")]
pub struct Location {
    pub id: String,
    pub department: String,
    /// The items that still fit on the ground.
    pub capacity: Capacity,
    /// The SKU whose newest, part-filled stack this is. That SKU starts here, and no other may enter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds: Option<String>,
}

/// Two stacks that touch.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackNeighbours")]
pub struct Neighbours {
    pub between: [String; 2],
    /// The items that fit over the two, if one SKU fills them one after the other.
    pub top: Capacity,
}

/// A line of the storage list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BlockStackSku")]
pub struct Sku {
    pub id: String,
    /// The items to store.
    pub quantity: i64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub preferred_departments: Vec<String>,
}
