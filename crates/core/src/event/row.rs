//! How a SKU stands on one shelf of a rack.

pub use reslot_solve::rack::Orientation;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A SKU's space on one shelf. With no facings, it is not on that shelf.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Row {
    pub orientation: Orientation,
    /// The units that stand side by side.
    pub facings: i64,
    /// The units that lie on top of the facings.
    pub caps: i64,
}

impl Row {
    /// Each unit is a facing, and so is a part of one.
    pub fn side_by_side(units: f64) -> Self {
        Self { facings: units.ceil() as i64, ..Self::default() }
    }

    pub fn units(self) -> i64 {
        self.facings + self.caps
    }
}
