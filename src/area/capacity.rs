//! How much of a SKU a location takes.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The units that fit: one number, or a map by SKU in which a missing SKU has none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a whole number, or a map of whole numbers by SKU")]
pub enum Capacity {
    Same(i64),
    BySku(BTreeMap<String, i64>),
}
