//! The kinds of storage, by their names in a configuration.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// One SKU a location, and one walk a pick.
    Aisles,
    /// Stations that boxes pass in order, with shelves that hold several SKUs.
    PickLoop,
    /// A SKU stands in many locations, so that each order finds its lines close together.
    Scattered,
    /// Pallets in stacks on the floor, with a top level over neighbours.
    BlockStack,
    /// Shelves whose length is shared out in facings, for profit.
    Rack,
}
