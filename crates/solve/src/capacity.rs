//! How much a location takes.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Width and weight, or whatever else a location has only so much of.
pub type Room = [f64; 2];

/// Sums of widths and weights are not exact in floating point, so a hair too much still fits.
pub fn has_room(room: Room, size: Room) -> bool {
    room.iter().zip(size).all(|(room, size)| size <= room + 1e-6)
}

/// The units that fit: one number, or a map by SKU in which a missing SKU has none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a whole number, or a map of whole numbers by SKU")]
pub enum Capacity {
    Same(i64),
    BySku(BTreeMap<String, i64>),
}

/// The room that is left once something of this size has come.
pub fn filled(room: Room, size: Room) -> Room {
    [room[0] - size[0], room[1] - size[1]]
}

/// The room that there is once something of this size has gone.
pub fn freed(room: Room, size: Room) -> Room {
    [room[0] + size[0], room[1] + size[1]]
}
