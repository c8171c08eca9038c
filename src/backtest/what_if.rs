//! A log's inputs as they would have been under a strategy's own layout, which is not the one that the log saw.

use reslot_core::event::incoming::InventoryCounted;
use reslot_core::event::{Bounded, Code, Event, Payload};
use reslot_core::records::Records;
use reslot_core::site::{Input, Site};

pub fn apply_as_if_here(site: &mut Site, input: &Input) {
    let Input::Event(event) = input else { return drop(site.apply(input)) };
    let count = match &event.payload {
        Payload::InventoryCounted(count) => {
            as_if_here(site.records(), &count.sku, count.location.as_deref(), count.quantity.0)
        }
        Payload::InventoryMoved(moved) => {
            as_if_here(site.records(), &moved.sku, Some(&moved.to), moved.quantity.map_or(1.0, |units| units.0))
        }
        Payload::ReviewRequested(_)
        | Payload::PlanApproved(_)
        | Payload::PlanRejected(_)
        | Payload::InventoryExpected(_)
        | Payload::InventoryRequested(_) => return,
        _ => return drop(site.apply(input)),
    };
    site.apply(&Input::Event(Event { payload: Payload::InventoryCounted(count), ..event.clone() }));
}

/// A SKU's first location stands, if it is free. After that, counts only tell its quantity.
fn as_if_here(records: &Records, sku: &Code, location: Option<&str>, quantity: f64) -> InventoryCounted {
    let places = &records.warehouse.places;
    let is_taken = |place| places.rules(place).holds_one_sku && records.ledger.at(place, places).next().is_some();
    let location = match (records.warehouse.names.find(sku).and_then(|sku| records.face(sku)), location) {
        (Some(here), Some(there)) if places.has(there) => Some(here),
        (None, Some(there)) if places.find(there).is_some_and(is_taken) => None,
        (_, there) => there,
    };
    let location = location.map(|id| Code(id.into()));
    InventoryCounted { sku: sku.clone(), location, quantity: Bounded(quantity), ..Default::default() }
}
