//! Reads the three reports of stock: a count, a snapshot and a move.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::counts::enter;
use super::moves::{carry, was_assumed};
use crate::demand::SkuIndex;
use crate::event::incoming::{InventoryCounted, InventoryMoved, InventorySnapshot};
use crate::event::{Row, Version};
use crate::input::Handled;
use crate::records::Records;
use crate::stock::{Count, NOWHERE, Units};

pub fn count(records: &mut Records, counted: &InventoryCounted, version: &Version) -> Result<Handled, String> {
    let sku = records.warehouse.names.intern(&counted.sku)?;
    let mut locations = vec![counted.location.as_deref().unwrap_or(NOWHERE).to_owned()];
    // None at all, wherever it may be, means none where it is picked.
    if let Some(stock) =
        records.ledger.skus.get(&sku).filter(|_| counted.location.is_none() && counted.quantity.0 <= 0.0)
    {
        locations.extend(stock.placed(&records.warehouse.places).map(|(_, held)| held.location.clone()));
    }
    let counts = Vec::from_iter(locations.iter().map(|location| as_count(sku, location, counted, version)));
    Ok(Handled::applied_if(watching_shelves(records, [sku], version, |records| enter(records, counts))))
}

pub fn snapshot(records: &mut Records, snapshot: &InventorySnapshot, version: &Version) -> Result<Handled, String> {
    let mut lines = BTreeMap::<(&str, &str), Count>::new();
    for (location, line) in
        snapshot.locations.iter().flat_map(|bin| bin.lines.iter().map(|line| (&*bin.location, line)))
    {
        let count = as_count(records.warehouse.names.intern(&line.sku)?, location, line, version);
        match lines.entry((location, &line.sku)) {
            Entry::Vacant(first) => drop(first.insert(count)),
            Entry::Occupied(mut first) => first.get_mut().add(&count),
        }
    }
    let (Records { warehouse, ledger, .. }, mut is_news) = (&mut *records, false);
    let locations: BTreeSet<&str> = snapshot.locations.iter().map(|bin| &*bin.location).collect();
    for &location in &locations {
        if ledger.snapshots.get(location) < Some(version) {
            ledger.snapshots.insert(location.into(), version.clone());
            is_news = true;
        }
    }
    let mut left = ledger.occupants(&locations, &warehouse.places);
    left.retain(|&(sku, location)| !lines.contains_key(&(location, warehouse.names.name(sku))));
    left.sort_by_key(|&(sku, location)| (location, warehouse.names.name(sku)));
    let left = left.into_iter().map(|(sku, location)| Count::of_departure(sku, location, version));
    let counts = Vec::from_iter(left.chain(lines.into_values()));
    let skus: BTreeSet<SkuIndex> = counts.iter().map(|count| count.sku).collect();
    watching_shelves(records, skus, version, |records| enter(records, counts));
    Ok(Handled::applied_if(is_news))
}

/// What remains after a move is a count of its source.
pub fn moved(records: &mut Records, moved: &InventoryMoved, version: &Version) -> Result<Handled, String> {
    let sku = records.warehouse.names.intern(&moved.sku)?;
    if was_assumed(records, sku, moved) {
        return Ok(Handled::Outdated);
    }
    let source = moved.from.as_deref().filter(|&from| from != &*moved.to);
    let count = source.zip(moved.remaining).map(|(from, remaining)| {
        let has_rows = records.warehouse.places.rules_at(from).is_some_and(|rules| rules.has_rows);
        let count = Count { quantity: remaining.0.into(), ..Count::of_departure(sku, from, version) };
        Count { row: count.row.filter(|_| count.quantity.is_zero() && !has_rows), ..count }
    });
    let is_news = watching_shelves(records, [sku], version, |records| {
        carry(records, sku, moved, version.0) | enter(records, Vec::from_iter(count))
    });
    Ok(Handled::applied_if(is_news))
}

fn as_count<'a>(sku: SkuIndex, location: &'a str, counted: &InventoryCounted, version: &Version) -> Count<'a> {
    let (orientation, caps) = (counted.orientation.unwrap_or_default(), counted.caps.map_or(0, i64::from));
    let row = counted.facings.map(|facings| Row { orientation, facings: facings.into(), caps });
    let (quantity, received_at) = (Units::from(counted.quantity.0.max(0.0)), counted.received_at);
    Count { quantity, received_at, row, ..Count::of_departure(sku, location, version) }
}

/// Tells the history of those `skus` whose shelves an event empties or fills again, since that cuts their sales short.
fn watching_shelves(
    records: &mut Records,
    skus: impl IntoIterator<Item = SkuIndex>,
    version: &Version,
    event: impl FnOnce(&mut Records) -> bool,
) -> bool {
    let is_empty = |records: &Records, sku: SkuIndex| {
        let (places, stock) = (&records.warehouse.places, records.ledger.skus.get(&sku)?);
        let is_empty = stock.has_empty_shelves(places) || stock.is_out(sku, places, &records.history);
        (is_empty || stock.placed(places).next().is_some()).then_some(is_empty)
    };
    let before = Vec::from_iter(skus.into_iter().filter_map(|sku| Some((sku, is_empty(records, sku)?))));
    let (is_news, day) = (event(records), records.warehouse.calendar.day_of(version.0));
    for (sku, was_empty) in before {
        if is_empty(records, sku) == Some(!was_empty) && !records.is_first_release() {
            records.history.note_empty_shelf(sku, day, !was_empty);
        }
    }
    is_news
}
