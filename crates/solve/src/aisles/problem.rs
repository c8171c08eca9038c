//! The `aisles` problem file.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fault::Faults;
use crate::{Placement, validation};

/// Give every SKU a location of its own, minimising `Σ 2 · distance · picks + move_cost_m · moves`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "AislesProblem")]
pub struct Problem {
    pub locations: Vec<Location>,
    pub skus: Vec<Sku>,
    /// Where stock stands now. Without it, nothing counts as a move.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current: Option<Vec<Placement>>,
    /// The cost of moving one SKU, in metres of walking.
    #[serde(default)]
    pub move_cost_m: f64,
    /// The most SKUs that may end up elsewhere than in `current`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_moves: Option<usize>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "AislesLocation")]
pub struct Location {
    pub id: String,
    /// The walk from the depot, one way.
    pub distance_m: f64,
    /// Only SKUs that allow this zone may stand here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_weight_kg: Option<f64>,
    /// Nothing may stand here but a SKU that is pinned here.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub blocked: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "AislesSku")]
pub struct Sku {
    pub id: String,
    /// Picks on Monday to Sunday.
    pub picks: [f64; 7],
    /// A pinned SKU stays where `current` has it, whatever other rules say.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
    /// The zones in which it may stand. Left out, it may stand anywhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zones: Option<Vec<String>>,
    /// The weight of its whole stock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_kg: Option<f64>,
}

impl Problem {
    pub fn faults(&self) -> Faults {
        let mut faults = Faults::default();
        let locations = validation::unique_ids("location", self.locations.iter().map(|l| l.id.as_str()), &mut faults);
        let skus = validation::unique_ids("SKU", self.skus.iter().map(|sku| sku.id.as_str()), &mut faults);
        for location in &self.locations {
            let limit_kg = location.max_weight_kg.unwrap_or(0.0);
            validation::amount(limit_kg, || format!("`max_weight_kg` of location {:?}", location.id), &mut faults);
            validation::amount(
                location.distance_m,
                || format!("`distance_m` of location {:?}", location.id),
                &mut faults,
            );
        }
        for sku in &self.skus {
            validation::amount(
                sku.weight_kg.unwrap_or(0.0),
                || format!("`weight_kg` of SKU {:?}", sku.id),
                &mut faults,
            );
            for (day, &picks) in sku.picks.iter().enumerate() {
                validation::amount(picks, || format!("`picks[{day}]` of SKU {:?}", sku.id), &mut faults);
            }
        }
        validation::amount(self.move_cost_m, || "`move_cost_m`".into(), &mut faults);
        let current = self.current.as_deref().unwrap_or_default();
        validation::current_layout(current, &skus, &locations, &mut faults);
        let mut occupants = BTreeMap::new();
        for Placement { sku, location } in current {
            if let Some(other) = occupants.insert(location, sku).filter(|&other| other != sku) {
                faults.add(
                    format!("`current` puts both {other:?} and {sku:?} at {location:?}"),
                    "a location holds one SKU; leave the other out of `current`",
                );
            }
        }
        faults
    }
}
