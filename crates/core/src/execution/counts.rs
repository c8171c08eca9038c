//! Counts, which also confirm the moves that they find made.

use super::moves::{empties_its_source, may_be_all, strike_off};
use super::obstacles::check_arrival;
use crate::config::STAGING;
use crate::demand::SkuIndex;
use crate::event::incoming::InventoryCounted;
use crate::event::{Row, Version};
use crate::input::Handled;
use crate::records::Records;
use crate::stock::{Count, Move, NOWHERE, Units};

pub fn count(records: &mut Records, counted: &InventoryCounted, version: &Version) -> Result<Handled, String> {
    let (sku, quantity) = (records.warehouse.names.intern(&counted.sku)?, Units::from(counted.quantity.0.max(0.0)));
    let mut locations = vec![counted.location.as_deref().unwrap_or(NOWHERE).to_owned()];
    // None at all, wherever it may be, means none where it is picked.
    if let Some(stock) = records.ledger.skus.get(&sku).filter(|_| counted.location.is_none() && quantity.is_zero()) {
        locations.extend(stock.placed(&records.warehouse.places).map(|(_, held)| held.location.clone()));
    }
    let row = counted.facings.map(|facings| Row {
        orientation: counted.orientation.unwrap_or_default(),
        facings: facings.into(),
        caps: counted.caps.map_or(0, i64::from),
    });
    let mut is_news = false;
    for location in &locations {
        let planned = records.plans.find(sku, None, version.0, |step| step.to == *location).map(|step| step.planned);
        let (version, received_at, planned) = (version.clone(), counted.received_at, planned.as_ref());
        let (count, before) =
            (Count { sku, location, quantity, version, received_at, row, planned }, held(records, sku, location));
        if records.bookkeeper().count(&count) {
            is_news = true;
            confirm(records, &count, before);
        }
    }
    Ok(Handled::applied_if(is_news))
}

fn held(records: &Records, sku: SkuIndex, location: &str) -> Units {
    records.ledger.holding(sku, location).map_or(Units::ZERO, |held| held.quantity)
}

/// Keeps open plans up with a count of a location that had `before`.
fn confirm(records: &mut Records, count: &Count, before: Units) {
    let (sku, location, time) = (count.sku, count.location, count.version.0);
    let (mut more, is_exact) = (held(records, sku, location) - before, records.warehouse.places.is_exact(location));
    let has_arrived = before.is_zero() && more.is_positive();
    let row = records.ledger.record(sku, location).and_then(|held| held.arrangement.row);
    let is_made = |records: &Records, step: &Move, more: Units| match step.row_after() {
        Some(after) => {
            [&step.from, &step.to].iter().any(|at| *at == location)
                && row.is_some_and(|row| row == after || row.facings + after.facings == 0)
        }
        None if location == STAGING => {
            step.quantity.is_none() && step.from != STAGING && may_be_all(records, step, more)
        }
        None => step.to == location && more.is_positive() && (has_arrived || is_exact),
    };
    while let Some(step) = records.plans.find(sku, None, time, |step| is_made(records, step, more)) {
        let planned = &step.planned;
        let part = Some(more).filter(|&more| is_exact && more < planned.units());
        let empties = part.is_none() && empties_its_source(records, &step);
        // A source that has been counted since may have lost these units already.
        let made_at = records.plans.open[&step.plan_id].made_at;
        let is_uncounted = records.ledger.record(sku, &planned.from).is_none_or(|held| held.settled.0 <= made_at);
        if planned.from != location
            && records.ledger.holds(sku, &planned.from)
            && (empties || is_uncounted || planned.from == STAGING)
        {
            records.bookkeeper().take(&Move { quantity: part.or(planned.quantity), empties, ..planned.clone() }, time);
        }
        match location {
            STAGING => records.lifecycle().stage(&step),
            _ => strike_off(records, &step, part, time),
        }
        more = if is_exact { more - planned.units() } else { Units::ZERO };
    }
    if has_arrived {
        check_arrival(records, sku, location, time);
    }
}
