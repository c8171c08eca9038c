//! The `rack` problem file, and the placements that answer it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::proving::ExactReport;

pub type Solution = crate::Solution<Placement, ExactReport>;

/// Share a rack's shelves among SKUs, maximising `Σ profit · (facings + caps)`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "RackProblem")]
pub struct Problem {
    /// The shelves.
    pub locations: Vec<Location>,
    pub skus: Vec<Sku>,
}

/// A shelf.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "RackLocation")]
pub struct Location {
    pub id: String,
    /// The length that the facings share.
    pub width_mm: i64,
    pub depth_mm: i64,
    /// The clear height, for facings and the caps on them.
    pub height_mm: i64,
}

/// A product. Its limits hold over all shelves together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "RackSku")]
pub struct Sku {
    pub id: String,
    pub width_mm: i64,
    pub depth_mm: i64,
    pub height_mm: i64,
    /// What each facing and each cap earns.
    pub profit: f64,
    /// The most facings and caps together.
    pub supply: i64,
    /// The ways it may stand. It stands the same way on all its shelves.
    pub orientations: Vec<Orientation>,
    pub min_facings: i64,
    pub max_facings: i64,
    pub min_caps: i64,
    /// The most caps that may lie on top of one another.
    pub max_caps_per_group: i64,
    pub min_shelves: i64,
    pub max_shelves: i64,
    /// The shelves that it must keep off.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub barred_from: Vec<String>,
}

/// A SKU's row on one shelf.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "RackPlacement")]
pub struct Placement {
    pub sku: String,
    pub location: String,
    pub orientation: Orientation,
    /// The units that stand side by side.
    pub facings: i64,
    /// The units that lie on top of the facings.
    pub caps: i64,
}

/// Facing front, a SKU takes its width of the shelf's length; facing sideways, its depth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Orientation {
    #[default]
    Front,
    Side,
}
