//! What makes a `rack` problem unfit to solve.

use super::Problem;
use crate::fault::Faults;
use crate::validation::{amount, count, unique_ids};

/// A kilometre, or a million units. Products of three such numbers still fit 64 bits.
pub const LARGEST: i64 = 1_000_000;
/// The search keeps every shelf's load in each of its states, for each SKU in turn.
const MOST_SHELVES: usize = 100;
const MOST_SKUS: usize = 10_000;

impl Problem {
    pub fn faults(&self) -> Faults {
        let mut found = Faults::default();
        let faults = &mut found;
        let shelves = unique_ids("location", self.locations.iter().map(|shelf| shelf.id.as_str()), faults);
        unique_ids("SKU", self.skus.iter().map(|sku| sku.id.as_str()), faults);
        for (what, listed, most) in
            [("shelves", self.locations.len(), MOST_SHELVES), ("SKUs", self.skus.len(), MOST_SKUS)]
        {
            if listed > most {
                faults.add(format!("the rack has {listed} {what}"), format!("split it into racks of at most {most}"));
            }
        }
        for shelf in &self.locations {
            let sizes = [("width_mm", shelf.width_mm), ("depth_mm", shelf.depth_mm), ("height_mm", shelf.height_mm)];
            for (field, size) in sizes {
                count(size, 0..=LARGEST, || format!("`{field}` of location {:?}", shelf.id), faults);
            }
        }
        for sku in &self.skus {
            let name = |field: &str| format!("`{field}` of SKU {:?}", sku.id);
            amount(sku.profit, || name("profit"), faults);
            for (field, value, least) in [
                ("width_mm", sku.width_mm, 1),
                ("depth_mm", sku.depth_mm, 1),
                ("height_mm", sku.height_mm, 1),
                ("supply", sku.supply, 0),
                ("min_facings", sku.min_facings, 0),
                ("max_facings", sku.max_facings, 0),
                ("min_caps", sku.min_caps, 0),
                ("max_caps_per_group", sku.max_caps_per_group, 0),
                ("min_shelves", sku.min_shelves, 0),
                ("max_shelves", sku.max_shelves, 0),
            ] {
                count(value, least..=LARGEST, || name(field), faults);
            }
            for (what, least, most) in
                [("facings", sku.min_facings, sku.max_facings), ("shelves", sku.min_shelves, sku.max_shelves)]
            {
                if least > most {
                    let cause =
                        format!("{} is {least}, above its `max_{what}` of {most}", name(&format!("min_{what}")));
                    faults.add(cause, "lower the one or raise the other");
                }
            }
            for id in sku.barred_from.iter().filter(|id| !shelves.contains(id.as_str())) {
                faults.add(format!("{} names the unknown location {id:?}", name("barred_from")), "remove it");
            }
            if sku.orientations.is_empty() {
                faults.add(format!("{} is empty", name("orientations")), "list \"front\", \"side\" or both");
            }
        }
        found
    }
}
