//! What a pick loop's solution says beyond the fields of every solution.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Scale;
use crate::Placement;

pub type Solution = crate::Solution<Placement, Report>;

/// The pick loop's own fields of a solution.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "PickLoopReport")]
pub struct Report {
    /// The problem's scale, or the one derived for it.
    pub scale: Scale,
    /// The objective's two parts, each divided by its scale and not yet weighted by alpha.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Parts>,
    /// The objective less `move_cost` for each move, which is what the solver maximises.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub net_objective: Option<f64>,
    /// No layout has a better net objective than this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub net_bound: Option<f64>,
    /// Each station's work under the placements.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stations: Vec<StationLoad>,
    /// SKUs that are too tall, wide or heavy for every shelf of their zones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fits_no_shelf: Vec<String>,
    /// The fit rules that pinned SKUs break where they stand.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pinned_misfits: Vec<String>,
    /// Why the exact model was asked for and proved nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_failure: Option<String>,
    /// Offered when no balanced layout was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearest: Option<Nearest>,
}

/// The objective's two parts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Parts {
    /// The importance of the SKUs in the loop.
    pub importance: f64,
    /// Their picks per metre of reach.
    pub efficiency: f64,
}

/// A station's picks, and how far they lie above (or, if negative, below) the mean of all stations.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct StationLoad {
    pub station: u32,
    /// Monday to Sunday.
    pub picks: [f64; 7],
    /// Monday to Sunday, as a share of that day's mean.
    pub deviation: [f64; 7],
    /// Over the whole week.
    pub week_deviation: f64,
}

/// Of the layouts found that keep every rule but balance, the one that comes nearest to it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Nearest {
    /// The size of the deviation that lies furthest beyond its limit.
    pub deviation: f64,
    /// Without the price of moves.
    pub objective: f64,
    /// How many SKUs stand elsewhere than in the problem's `current`.
    pub moves: usize,
    /// Each station's work under these placements.
    pub stations: Vec<StationLoad>,
    pub placements: Vec<Placement>,
}
