//! What makes a `pick_loop` problem unfit to solve.

use super::{MaxDeviation, Problem};
use crate::fault::Faults;
use crate::validation::{self, amount, divisor};

impl Problem {
    pub fn faults(&self) -> Faults {
        let mut found = Faults::default();
        let faults = &mut found;
        let locations = validation::unique_ids("location", self.locations.iter().map(|l| l.id.as_str()), faults);
        let skus = validation::unique_ids("SKU", self.skus.iter().map(|sku| sku.id.as_str()), faults);
        self.faults_in_settings(faults);
        for shelf in &self.locations {
            let name = |field: &str| format!("`{field}` of location {:?}", shelf.id);
            amount(shelf.width_mm, || name("width_mm"), faults);
            amount(shelf.height_mm, || name("height_mm"), faults);
            divisor(shelf.distance_mm, || name("distance_mm"), faults);
            amount(shelf.max_weight_kg.unwrap_or(0.0), || name("max_weight_kg"), faults);
        }
        for sku in &self.skus {
            let name = |field: &str| format!("`{field}` of SKU {:?}", sku.id);
            amount(sku.width_mm, || name("width_mm"), faults);
            amount(sku.height_mm, || name("height_mm"), faults);
            amount(sku.importance, || name("importance"), faults);
            amount(sku.weight_kg.unwrap_or(0.0), || name("weight_kg"), faults);
            for (day, &picks) in sku.picks.iter().enumerate() {
                amount(picks, || name(&format!("picks[{day}]")), faults);
            }
        }
        validation::current_layout(self.current.as_deref().unwrap_or_default(), &skus, &locations, faults);
        found
    }

    fn faults_in_settings(&self, faults: &mut Faults) {
        amount(self.gap_mm, || "`gap_mm`".into(), faults);
        amount(self.move_cost, || "`move_cost`".into(), faults);
        if !(0.0..=1.0).contains(&self.alpha) {
            faults.add(format!("`alpha` is {:?}", self.alpha), "use a number from 0 to 1");
        }
        match self.max_deviation {
            MaxDeviation::Same(limit) => amount(limit, || "`max_deviation`".into(), faults),
            MaxDeviation::ByDay(limits) => {
                for (day, limit) in limits.into_iter().enumerate() {
                    amount(limit, || format!("`max_deviation[{day}]`"), faults);
                }
            }
        }
        if let Some(scale) = self.scale {
            divisor(scale.importance, || "`scale.importance`".into(), faults);
            divisor(scale.efficiency, || "`scale.efficiency`".into(), faults);
        }
    }
}
