//! Settings of scattered stores, block stores and racks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Scattered {
    /// From one aisle to the next.
    #[schemars(range(min = 0, max = 1000))]
    pub aisle_spacing_m: f64,
    /// From the front cross aisle to the back one. Unless set, that lies as far behind the last location as the
    /// front one lies before the first.
    #[schemars(range(min = 0, max = 100_000))]
    pub aisle_length_m: Option<f64>,
    /// The aisle at whose front tours begin and end. Unless set, the first.
    #[schemars(range(min = 0, max = 1_000_000))]
    pub depot_aisle: Option<i64>,
    /// The most orders in the sample of baskets. Half of them shape a layout, and the others judge it.
    #[schemars(range(min = 100, max = 50_000))]
    pub sample_orders: usize,
    /// The days from which that sample is drawn.
    #[schemars(range(min = 1, max = 730))]
    pub sample_days: i32,
}

impl Default for Scattered {
    fn default() -> Self {
        Self { aisle_spacing_m: 3.0, aisle_length_m: None, depot_aisle: None, sample_orders: 2000, sample_days: 28 }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct BlockStack {
    /// What one item in a preferred department is worth, in items of room.
    #[schemars(range(min = 0, max = 1e6))]
    pub preference_weight: f64,
    /// The seconds of labour that room for one more item is worth.
    #[schemars(range(min = 0, max = 1e9))]
    pub room_worth_s: f64,
    /// Housekeeping is considered once less than this share of the store's room is left.
    #[schemars(range(min = 0, max = 1))]
    pub housekeeping_below: f64,
}

impl Default for BlockStack {
    fn default() -> Self {
        Self { preference_weight: 0.1, room_worth_s: 120.0, housekeeping_below: 0.25 }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Rack {
    /// The working days from one refill of the shelves to the next.
    #[schemars(range(min = 1, max = 14))]
    pub refill_days: i32,
    /// The location outside every area that takes what comes off the shelves.
    #[schemars(length(min = 1, max = 512))]
    pub reserve: String,
}

impl Default for Rack {
    fn default() -> Self {
        Self { refill_days: 1, reserve: "RESERVE".into() }
    }
}
