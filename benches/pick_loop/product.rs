//! Pick loops, and what their solutions say.

use anyhow::Result;
use serde_json::Value;

use crate::percent;
pub use crate::solving::{Run, solve};

pub fn generate(arguments: &str) -> Result<Value> {
    crate::solving::generate(&format!("pick-loop --seed 1 {arguments}"))
}

impl Run {
    pub fn gap(&self) -> String {
        self.solution["gap"].as_f64().map_or("no layout".into(), percent)
    }

    pub fn placements(&self) -> &[Value] {
        list(&self.solution["placements"])
    }

    /// The lowest and highest of the stations' numbers at a JSON pointer.
    pub fn range_over_stations(&self, pointer: &str) -> (f64, f64) {
        let values = list(&self.solution["stations"]).iter().filter_map(|station| station.pointer(pointer)?.as_f64());
        values.fold((0.0, 0.0), |(lowest, highest), value| (value.min(lowest), value.max(highest)))
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
