//! Which events still apply once their day has left the window.

use crate::event::{Event, Payload, Version};
use crate::records::Records;
use crate::stock::{Holding, NOWHERE};

/// Stock, master data and blocks are state, so they never grow too old. The ids of that time are forgotten, but a
/// word that is newer than all else on its subject cannot be a repeat.
pub fn is_still_news(records: &Records, event: &Event) -> bool {
    let (warehouse, version) = (&records.warehouse, event.version());
    let is_newest_at = |sku: &str, location: Option<&str>, last_word: fn(&Holding) -> Version| {
        let Some(stock) = warehouse.names.find(sku).and_then(|sku| records.ledger.skus.get(&sku)) else { return true };
        let forgotten = stock.known_since.map(|time| Version(time, String::new()));
        stock.record(location.unwrap_or(NOWHERE)).map(last_word).or(forgotten).is_none_or(|last| last < version)
    };
    match &event.payload {
        Payload::InventoryCounted(count) => {
            is_newest_at(&count.sku, count.location.as_deref(), |held| held.settled.clone())
        }
        Payload::InventorySnapshot(snapshot) => {
            snapshot.locations.iter().any(|bin| records.ledger.snapshots.get(&*bin.location) < Some(&version))
        }
        Payload::InventoryMoved(moved) => {
            // Moves are known by their time alone, so any of the same time may be this one.
            let last_word = |held: &Holding| Version(held.last_heard(), char::MAX.into());
            let (from, sku) = (moved.from.as_deref(), warehouse.names.find(&moved.sku));
            let is_still_there = sku.zip(from).is_some_and(|(sku, from)| records.ledger.holds(sku, from));
            is_newest_at(&moved.sku, from, last_word)
                && (is_still_there || is_newest_at(&moved.sku, Some(&moved.to), last_word))
        }
        Payload::SkuUpdated(data) => warehouse.last_word_on_sku(&data.sku) < Some(&version),
        Payload::SkuRetired(retired) => warehouse.last_word_on_sku(&retired.sku) < Some(&version),
        Payload::LocationUpdated(update) => warehouse.last_word_on_location(&update.location) < Some(&version),
        _ => false,
    }
}
