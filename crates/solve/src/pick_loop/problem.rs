//! The `pick_loop` problem file.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Placement;

/// Choose the SKUs of a pick-and-pass loop and a shelf for each, maximising
/// `alpha · Σ importance / scale.importance + (1 − alpha) · Σ (week's picks / distance in m) / scale.efficiency`.
#[derive(Debug, Default, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "PickLoopProblem")]
pub struct Problem {
    /// The space between neighbours on a shelf.
    pub gap_mm: f64,
    /// The weight of importance against picking efficiency, from 0 to 1.
    pub alpha: f64,
    /// Over what span the stations' picks are compared.
    #[serde(default)]
    pub balance: Balance,
    /// How far a station's picks may lie from the mean of all stations: 0.01 is 1%.
    pub max_deviation: MaxDeviation,
    /// What the two parts of the objective are divided by. Without it, each part's own bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<Scale>,
    /// The shelves.
    pub locations: Vec<Location>,
    /// The SKUs that the loop could hold.
    pub skus: Vec<Sku>,
    /// Where stock stands now; SKUs not named are outside the loop. Without it, nothing counts as a move.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current: Option<Vec<Placement>>,
    /// The most SKUs that may end up elsewhere than in `current`, entering and leaving included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_moves: Option<usize>,
    /// The price of one move, in units of the objective.
    #[serde(default)]
    pub move_cost: f64,
    /// The most SKUs that may stay outside the loop, for whatever reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_left_out: Option<usize>,
}

/// What the two parts of the objective are divided by.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Scale {
    /// Divides the summed importance.
    pub importance: f64,
    /// Divides the summed picks per metre.
    pub efficiency: f64,
}

/// A shelf.
#[derive(Debug, Default, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "PickLoopLocation")]
pub struct Location {
    pub id: String,
    /// Boxes pass the stations in rising order.
    pub station: u32,
    /// The length that SKUs and the gaps between them share.
    pub width_mm: f64,
    /// The tallest SKU that fits.
    pub height_mm: f64,
    /// The picker's reach to this shelf.
    pub distance_mm: f64,
    /// A name that SKUs can ask for in their `zones`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<String>,
    /// The most that the SKUs on this shelf may weigh together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_weight_kg: Option<f64>,
}

/// A SKU, which stands on one shelf or outside the loop.
#[derive(Debug, Default, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "PickLoopSku")]
pub struct Sku {
    pub id: String,
    /// The width of its whole target stock.
    pub width_mm: f64,
    /// The height that it needs.
    pub height_mm: f64,
    /// No rank stands at a later station than a higher rank, so heavy goods have low ranks.
    pub rank: u32,
    /// What having it in the loop is worth.
    pub importance: f64,
    /// Picks on Monday to Sunday.
    pub picks: [f64; 7],
    /// A pinned SKU stays as `current` has it, in or out, even on a shelf that it does not fit.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
    /// A required SKU must be in the loop.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
    /// The zones in which it may stand. Without them, anywhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zones: Option<Vec<String>>,
    /// The weight of its whole target stock. Without it, 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_kg: Option<f64>,
}

/// Over what span the stations' picks are compared.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Balance {
    /// On each weekday.
    #[default]
    Weekday,
    /// Over the whole week.
    Average,
}

/// One limit, or one for each weekday.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected one number, or seven for Monday to Sunday")]
pub enum MaxDeviation {
    /// The same on every day.
    Same(f64),
    /// Monday to Sunday. Balance over the week uses the first.
    ByDay([f64; 7]),
}

impl MaxDeviation {
    /// Monday is day 0.
    pub fn on(self, day: usize) -> f64 {
        match self {
            Self::Same(limit) => limit,
            Self::ByDay(limits) => limits[day],
        }
    }
}

impl Default for MaxDeviation {
    fn default() -> Self {
        Self::Same(0.01)
    }
}
