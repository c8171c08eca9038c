//! The kinds of storage, and the columns that describe their locations.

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

impl Kind {
    /// The numeric columns that this kind's locations file must have.
    pub fn measures(self) -> &'static [&'static str] {
        match self {
            Self::Aisles => &["distance_m"],
            Self::PickLoop => &["station", "width_mm", "height_mm", "distance_mm"],
            Self::Scattered => &["aisle", "depth_m", "capacity"],
            Self::BlockStack => &["capacity"],
            Self::Rack => &["width_mm", "depth_mm", "height_mm"],
        }
    }

    pub fn optional_measures(self) -> &'static [&'static str] {
        match self {
            Self::BlockStack => &["top"],
            Self::Aisles | Self::PickLoop | Self::Scattered | Self::Rack => &[],
        }
    }

    /// The columns of text that this kind's locations file may have.
    pub fn labels(self) -> &'static [&'static str] {
        match self {
            Self::BlockStack => &["department", "next_to", "successors"],
            Self::Aisles | Self::PickLoop | Self::Scattered | Self::Rack => &[],
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Aisles => "an area of aisles",
            Self::PickLoop => "a pick loop",
            Self::Scattered => "a scattered store",
            Self::BlockStack => "a block store",
            Self::Rack => "a rack",
        }
    }

    pub fn holds_one_sku_per_location(self) -> bool {
        match self {
            Self::Aisles | Self::Scattered | Self::BlockStack => true,
            Self::PickLoop | Self::Rack => false,
        }
    }

    /// Whether a SKU may stand in many of its locations, with a lot in each, instead of being picked from one.
    pub fn keeps_lots(self) -> bool {
        match self {
            Self::Scattered | Self::BlockStack | Self::Rack => true,
            Self::Aisles | Self::PickLoop => false,
        }
    }
}
