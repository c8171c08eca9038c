//! Carries out plans as a worker would, knowing nothing of how they were made.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{list, of_type, text};

/// Each SKU's location, where a location holds one SKU.
#[derive(Clone, Debug, PartialEq)]
pub struct Floor(pub BTreeMap<String, String>);

impl Floor {
    pub fn counted_in(events: &[Value]) -> Self {
        let counts = of_type(events, "inventory.counted");
        Self(counts.iter().map(|count| (text(&count["sku"]).into(), text(&count["location"]).into())).collect())
    }

    #[track_caller]
    pub fn step(&mut self, step: &Value) {
        let (sku, to) = (text(&step["sku"]), text(&step["to"]));
        assert!(self.0.values().all(|taken| taken != to), "{step}: the target is taken");
        assert_eq!(
            self.0.insert(sku.into(), to.into()).as_deref(),
            step["from"].as_str(),
            "{step}: the SKU is not there"
        );
    }

    #[track_caller]
    pub fn carry_out(&mut self, plan: &Value) {
        for chain in list(&plan["moves"]).chunk_by(|a, b| a["chain"] == b["chain"]) {
            chain.iter().for_each(|step| self.step(step));
            assert!(self.0.values().all(|location| location != "STAGING"), "a chain leaves stock in staging");
        }
    }

    pub fn at(&self, sku: &str) -> &str {
        &self.0[sku]
    }
}
