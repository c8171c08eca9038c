//! What a backtest needs in order to run a site under another policy than its reviews.

use super::floor::View;
use super::stock::NOWHERE;
use super::{Input, Site};
use crate::area::{self, Layout, Model};
use crate::day::Day;
use crate::event::incoming::InventoryCounted;
use crate::event::{Bounded, Code, Event, Payload, Version};

impl Site {
    pub fn model(&self, area: usize, effective: Day) -> Box<dyn Model + '_> {
        area::model(self.floor(area, effective, View::AsItStands).0)
    }

    /// Each SKU's picks on a day of the window, by index.
    pub fn counts_on(&self, day: Day) -> Vec<u32> {
        self.history.counts_on(day, self.names.len())
    }

    /// Moves the stock at once, without a plan. `layout` follows `model`'s floor for the same day.
    pub fn adopt(&mut self, area: usize, layout: &Layout, effective: Day) {
        let floor = self.floor(area, effective, View::AsItStands).0;
        let named = |moved: area::Relocation| {
            let sku = floor.items[moved.item].sku;
            let from = moved.from.map(|place| self.places.id(place)).or(self.whereabouts(sku)).unwrap_or(NOWHERE);
            (sku, from.to_owned(), self.places.id(moved.to).to_owned())
        };
        let moves = floor.layout().relocations(layout).map(named).collect();
        self.carry_all(moves, &Version(self.calendar.start_of(effective), String::new()), effective);
    }

    pub fn apply_as_if_here(&mut self, input: &Input) {
        match input {
            Input::Event(event) => self.as_if_here(event).map(|event| self.handle(&event)),
            _ => Some(self.apply(input)),
        };
    }

    /// The event as it would have been under this site's layout, which is not the one that the log saw.
    ///
    /// A SKU's first location stands, if it is free. After that, counts only tell its quantity.
    fn as_if_here(&self, event: &Event) -> Option<Event> {
        let (sku, location, quantity) = match &event.payload {
            Payload::InventoryCounted(count) => (&count.sku, count.location.as_deref(), count.quantity),
            Payload::InventoryMoved(moved) => {
                (&moved.sku, Some(&*moved.to), Bounded(moved.quantity.map_or(1.0, |q| q.0)))
            }
            Payload::ReviewRequested(_)
            | Payload::PlanApproved(_)
            | Payload::PlanRejected(_)
            | Payload::InventoryExpected(_)
            | Payload::InventoryRequested(_) => return None,
            _ => return Some(event.clone()),
        };
        let is_taken = |location: &str| self.holds_one_sku(location) && self.stock.is_used(location);
        let location = match (self.names.find(sku).and_then(|sku| self.pick_location(sku)), location) {
            (Some(here), Some(there)) if self.places.find(there).is_some() => Some(here),
            (None, Some(there)) if is_taken(there) => None,
            (_, there) => there,
        };
        let count = InventoryCounted {
            sku: sku.clone(),
            location: location.map(|id| Code(id.into())),
            quantity,
            ..Default::default()
        };
        Some(Event { payload: Payload::InventoryCounted(count), ..event.clone() })
    }
}
