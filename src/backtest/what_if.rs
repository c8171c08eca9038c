//! A log's inputs as they would have been under a strategy's own layout, which is not the one that the log saw.

use std::collections::BTreeSet;

use reslot_core::day::Day;
use reslot_core::event::incoming::InventoryCounted;
use reslot_core::event::{Bounded, Code, Event, Payload};
use reslot_core::records::Records;
use reslot_core::site::{Input, Site};

#[derive(Default)]
pub struct WhatIf {
    /// Before this day, counts draw the opening stock. `None` while that day is not known.
    first_scored: Option<Day>,
    /// The SKUs that the log has moved within its areas, which no strategy follows.
    moved: BTreeSet<Code>,
}

impl WhatIf {
    pub fn scored_from(day: Day) -> Self {
        Self { first_scored: Some(day), ..Self::default() }
    }

    pub fn apply(&mut self, site: &mut Site, input: &Input) {
        let Input::Event(event) = input else { return drop(site.apply(input)) };
        let is_opening = self.first_scored.is_none_or(|day| site.calendar().day_of(event.time) < day);
        let counts = match &event.payload {
            Payload::InventoryCounted(count) => vec![count.clone()],
            Payload::InventorySnapshot(all) => {
                let at = |location: &Code, line: &InventoryCounted| InventoryCounted {
                    location: Some(location.clone()),
                    ..line.clone()
                };
                all.locations.iter().flat_map(|bin| bin.lines.iter().map(|line| at(&bin.location, line))).collect()
            }
            Payload::InventoryMoved(moved) => {
                if moved.from.as_ref().is_some_and(|from| site.records().warehouse.places.has(from)) {
                    self.moved.insert(moved.sku.clone());
                }
                let (sku, quantity) = (moved.sku.clone(), Bounded(moved.quantity.map_or(1.0, |units| units.0)));
                vec![InventoryCounted { sku, location: Some(moved.to.clone()), quantity, ..Default::default() }]
            }
            Payload::ReviewRequested(_)
            | Payload::PlanApproved(_)
            | Payload::PlanRejected(_)
            | Payload::ChainCancelled(_)
            | Payload::InventoryExpected(_)
            | Payload::InventoryRequested(_) => return,
            _ => return drop(site.apply(input)),
        };
        let is_snapshot = matches!(event.payload, Payload::InventorySnapshot(_));
        if is_opening && is_snapshot && counts.iter().all(|count| self.is_as_logged(site.records(), count)) {
            return drop(site.apply(input));
        }
        for (line, count) in counts.into_iter().enumerate() {
            let is_as_logged = is_opening && self.is_as_logged(site.records(), &count);
            let payload =
                Payload::InventoryCounted(if is_as_logged { count } else { as_if_here(site.records(), count) });
            let id = if is_snapshot { format!("{}#{line}", event.id) } else { event.id.clone() };
            let (source, site_id) = (event.source.clone(), event.site.clone());
            site.apply(&Input::Event(Event { id, source, site: site_id, payload, ..*event }));
        }
    }

    /// Whether neither the log nor the strategy has moved a count's SKU, or another that stands in its location.
    fn is_as_logged(&self, records: &Records, count: &InventoryCounted) -> bool {
        let (names, places) = (&records.warehouse.names, &records.warehouse.places);
        let place = count.location.as_deref().and_then(|location| places.find(location));
        let others = place.into_iter().flat_map(|place| records.ledger.at(place, places)).map(|(sku, _)| sku);
        names.find(&count.sku).into_iter().chain(others).all(|sku| {
            let is_moved_here = records.ledger.skus.get(&sku).is_some_and(|stock| stock.moved_on.is_some());
            !is_moved_here && !self.moved.contains(&Code(names.name(sku).into()))
        })
    }
}

/// A SKU's first location stands, if it is free. After that, counts only tell its quantity.
fn as_if_here(records: &Records, count: InventoryCounted) -> InventoryCounted {
    let places = &records.warehouse.places;
    let is_taken = |place| places.rules(place).holds_one_sku && records.ledger.at(place, places).next().is_some();
    let face = records.warehouse.names.find(&count.sku).and_then(|sku| records.face(sku));
    let location = match (face, count.location.as_deref()) {
        (Some(here), Some(there)) if places.has(there) => Some(here),
        (None, Some(there)) if places.find(there).is_some_and(is_taken) => None,
        (_, there) => there,
    };
    InventoryCounted { location: location.map(|id| Code(id.into())), ..count }
}
