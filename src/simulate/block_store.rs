//! A plant's block store: production runs come in, and pallets are shipped every working day.

use std::fmt::Write;

use reslot_core::day::Day;
use reslot_core::event::incoming::{ListLine, ShippingList, SkuUpdated, StorageList};
use reslot_core::event::{Bounded, Code, Payload};

use super::scenario::Scenario;
use super::warehouse::{Warehouse, configuration, sku_code};

/// In days of a SKU's demand: the stock at which it is made again, and how much is made.
const REORDER_DAYS: f64 = 3.0;
const RUN_DAYS: f64 = 10.0;
/// The ground and top places for each pallet shipped a day, and besides those, for each SKU's unfinished stacks.
const PLACES_PER_PALLET: usize = 10;
const PLACES_PER_SKU: usize = 24;
const STACKS_PER_BLOCK: usize = 12;
const DEPARTMENTS: usize = 4;
const LINES_PER_LIST: usize = 1000;
const AREA: &str = r#"
[[site.area]]
id = "blocks"
kind = "block_stack"
locations = "locations.csv"
cost = { per_plan_s = 600, per_move_s = 120, per_unit_s = 60 }
"#;

pub fn warehouse(scenario: &Scenario) -> Warehouse {
    let places = PLACES_PER_PALLET * scenario.lines_per_day as usize + PLACES_PER_SKU * scenario.skus as usize;
    let (mut file, mut built) = (String::from("id,department,capacity,next_to\n"), 0);
    for block in 0.. {
        let (id, capacity) = (|stack: usize| format!("B{:02}-{stack:02}", block + 1), 6 + 2 * (block % 3));
        for stack in 1..=STACKS_PER_BLOCK {
            let next_to = if stack > 1 { id(stack - 1) } else { String::new() };
            let _ = writeln!(file, "{},D{},{capacity},{next_to}", id(stack), 1 + block % DEPARTMENTS);
        }
        built += capacity * (2 * STACKS_PER_BLOCK - 1);
        if built >= places {
            break;
        }
    }
    let perishable =
        |sku| SkuUpdated { sku: sku_code(sku), preferred_departments: vec![Code("D1".into())], ..Default::default() };
    Warehouse {
        files: vec![("site.toml", configuration(AREA)), ("locations.csv", file)],
        masters: (0..scenario.skus as usize).step_by(8).map(perishable).collect(),
        opening: Vec::new(),
    }
}

#[derive(Default)]
pub struct Plant {
    /// Each SKU's pallets, as the plant believes.
    stock: Vec<usize>,
}

impl Plant {
    /// A day's storage lists, and then its shipping lists. The first day fills the empty store.
    pub fn lists(&mut self, day: Day, scenario: &Scenario, shares: &[f64], ordered: &[usize]) -> Vec<Payload> {
        let is_first = self.stock.is_empty();
        self.stock.resize(shares.len(), 0);
        let (mut made, mut shipped) = (Vec::new(), Vec::new());
        let line = |sku, pallets: usize| {
            (pallets > 0).then(|| ListLine { sku: sku_code(sku), quantity: Bounded(pallets as f64) })
        };
        for (sku, (stock, share)) in self.stock.iter_mut().zip(shares).enumerate() {
            let daily = share * f64::from(scenario.lines_per_day);
            // The opening stocks are at different points of their cycles.
            let run_days = if is_first { REORDER_DAYS + (sku % RUN_DAYS as usize) as f64 } else { RUN_DAYS };
            let run = if *stock as f64 <= REORDER_DAYS * daily { (run_days * daily).ceil() as usize } else { 0 };
            let sold = ordered[sku].min(*stock + run);
            *stock = *stock + run - sold;
            made.extend(line(sku, run));
            shipped.extend(line(sku, sold));
        }
        let id = |kind: &str, number: usize| Code(format!("{kind}-{day}-{}", number + 1));
        let storage = made.chunks(LINES_PER_LIST).enumerate().map(|(number, lines)| {
            Payload::InventoryExpected(StorageList {
                list_id: id("in", number),
                area: None,
                from: None,
                lines: lines.into(),
            })
        });
        let shipping = shipped.chunks(LINES_PER_LIST).enumerate().map(|(number, lines)| {
            Payload::InventoryRequested(ShippingList { list_id: id("out", number), area: None, lines: lines.into() })
        });
        storage.chain(shipping).collect()
    }
}
