//! Settings of a pick loop.

pub use reslot_solve::pick_loop::{Balance, MaxDeviation};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["overflow"]))]
pub struct PickLoop {
    /// The id of the `aisles` area that holds the SKUs which the loop leaves out.
    pub overflow: String,
    /// The space between neighbours on a shelf.
    #[schemars(range(min = 0, max = 10_000))]
    pub gap_mm: f64,
    /// With it, a SKU's `unit_depth_mm` tells how many units stand behind each facing.
    #[schemars(range(min = 1, max = 100_000))]
    pub shelf_depth_mm: Option<f64>,
    /// The weight of importance against reach. Unless set, it is the one that follows labour.
    #[schemars(range(min = 0, max = 1))]
    pub alpha: Option<f64>,
    /// Over what span the stations' picks are compared.
    pub balance: Balance,
    /// How far a station's picks may lie from the mean: one share, or seven from Monday to Sunday.
    #[schemars(schema_with = "one_share_or_seven")]
    pub max_deviation: MaxDeviation,
    /// Seconds to handle one pick. Other stations wait this long for each pick that the busiest has more.
    #[schemars(range(min = 0, max = 3600))]
    pub pick_s: f64,
    /// Seconds that a pick outside the loop takes on top of its walk, such as for joining it to its box.
    #[schemars(range(min = 0, max = 3600))]
    pub outside_pick_s: f64,
}

impl Default for PickLoop {
    fn default() -> Self {
        Self {
            overflow: String::new(),
            gap_mm: 15.0,
            shelf_depth_mm: None,
            alpha: None,
            balance: Balance::Weekday,
            max_deviation: MaxDeviation::Same(0.05),
            pick_s: 6.0,
            outside_pick_s: 10.0,
        }
    }
}

fn one_share_or_seven(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    let share = serde_json::json!({"type": "number", "minimum": 0, "maximum": 100});
    schemars::json_schema!({"type": ["number", "array"], "minimum": 0, "maximum": 100, "items": share, "minItems": 7, "maxItems": 7})
}
