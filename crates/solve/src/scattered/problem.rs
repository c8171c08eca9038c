//! The `scattered` problem file, and the placements that answer it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use crate::capacity::Capacity;
use crate::proving::ExactReport;

pub type Solution = crate::Solution<Placement, ExactReport>;

/// Give each order line a location, minimising the distance summed over all pairs of locations
/// within each order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredProblem")]
pub struct Problem {
    /// From one aisle to the next.
    pub aisle_spacing_m: f64,
    /// From the front cross aisle to the back one.
    pub aisle_length_m: f64,
    #[serde(default)]
    pub policy: Policy,
    #[serde(default)]
    pub variant: Variant,
    /// Stops CBC after this many nodes of plain branching, without its own cuts, so that it reports its bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_nodes: Option<u64>,
    pub locations: Vec<Location>,
    pub skus: Vec<Sku>,
    pub orders: Vec<Order>,
    /// With it, the stock that stands is re-slotted, instead of an empty store being filled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub standing: Option<Standing>,
}

/// A store in use. Its locations are refilled, so they must hold their stock and not the orders' units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredStanding")]
pub struct Standing {
    pub lots: Vec<Holding>,
    /// Added to the objective for each lot, or part of one, that ends up elsewhere.
    #[serde(default)]
    pub move_cost_m: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_moves: Option<usize>,
    /// The front of this aisle is one more stop of every order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depot_aisle: Option<i64>,
}

/// The stock in one location.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredLot")]
pub struct Holding {
    pub sku: String,
    pub location: String,
    pub quantity: i64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
}

/// How SKUs get their locations. The two baselines look at the orders only afterwards, to choose
/// among each SKU's locations.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "ScatteredPolicy")]
pub enum Policy {
    /// Wherever the orders' distances are least.
    #[default]
    Scattered,
    /// Each SKU's locations lie together.
    Traditional,
    /// By chance, all over the store.
    Random,
}

/// Which of the paper's exact models CBC solves. I to IV are all-binary, and V to VII relax all but
/// the lines' variables. II and V add the graph inequalities, III and VI the covers, IV and VII both.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "UPPERCASE")]
#[schemars(rename = "ScatteredVariant")]
pub enum Variant {
    I,
    Ii,
    Iii,
    Iv,
    V,
    Vi,
    #[default]
    Vii,
}

/// A place for one SKU.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredLocation")]
pub struct Location {
    pub id: String,
    /// Aisles are parallel, and numbered in order.
    pub aisle: i64,
    /// From the front cross aisle.
    pub depth_m: f64,
    pub capacity: Capacity,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredSku")]
pub struct Sku {
    pub id: String,
}

/// SKUs that are picked on one tour.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredOrder")]
pub struct Order {
    pub id: String,
    pub lines: Vec<Line>,
}

/// Units that come whole from one location.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredLine")]
pub struct Line {
    pub sku: String,
    pub quantity: i64,
}

/// A SKU at one of its locations.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ScatteredPlacement")]
pub struct Placement {
    pub sku: String,
    pub location: String,
    /// The orders that take this SKU from here.
    pub orders: Vec<String>,
    /// With `standing`: where this stock stood.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// With `standing`: its units.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<i64>,
}
