//! Counts, which also confirm the moves that they find made.

use super::moves::{empties_its_source, may_be_all, stands_at_source, strike_off};
use super::obstacles::check_arrival;
use crate::config::STAGING;
use crate::demand::SkuIndex;
use crate::plan::Stage;
use crate::records::Records;
use crate::stock::{Count, Move, Units};

/// Returns whether any was news. Plans are judged only once all are entered.
pub(super) fn enter(records: &mut Records, counts: Vec<Count>) -> bool {
    let (mut is_news, mut arrivals) = (false, Vec::new());
    for count in counts {
        let (sku, location, time) = (count.sku, count.location, count.version.0);
        let planned = records.plans.find(sku, None, time, |step| step.to == location).map(|step| step.planned);
        let (count, before) = (Count { planned: planned.as_ref(), ..count }, held(records, sku, location));
        if records.bookkeeper().count(&count) {
            is_news = true;
            confirm(records, &count, before);
            arrivals.extend((before.is_zero() && count.quantity.is_positive()).then_some((sku, location, time)));
        }
    }
    arrivals.into_iter().for_each(|(sku, location, time)| check_arrival(records, sku, location, time));
    is_news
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
        let (planned, plan) = (&step.planned, &records.plans.open[&step.plan_id]);
        // No crew has been sent yet, so what was found is more stock, and its source is no emptier.
        if plan.stage == Stage::Proposed
            && planned.rows.is_none()
            && stands_at_source(records, planned)
            && !records.is_first_release()
        {
            return;
        }
        let part = Some(more).filter(|&more| is_exact && more < planned.units());
        let empties = part.is_none() && empties_its_source(records, &step);
        // A source that has been counted since may have lost these units already.

        let is_uncounted = records.ledger.record(sku, &planned.from).is_none_or(|held| held.settled.0 <= plan.made_at);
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
}
