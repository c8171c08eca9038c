//! Reported moves, whether a plan asked for them or not.

use jiff::Timestamp;

use super::obstacles::{check_arrival, withdraw_spoilt_plans};
use crate::config::{Execution, STAGING};
use crate::demand::SkuIndex;
use crate::event::incoming::InventoryMoved;
use crate::event::outgoing::{Ending, Purpose};
use crate::plan::Step;
use crate::records::Records;
use crate::stock::{Doubt, Move, NOWHERE, SkuStock, Units};

/// Returns whether it was news.
pub(super) fn carry(records: &mut Records, sku: SkuIndex, moved: &InventoryMoved, time: Timestamp) -> bool {
    let from = moved.from.as_deref().unwrap_or(NOWHERE);
    let less_the_rest = || Some(records.ledger.holding(sku, from)?.quantity.get() - moved.remaining?.0);
    let quantity = moved.quantity.map(|quantity| quantity.0).or(less_the_rest().filter(|&units| units > 0.0));
    let mut report = Move::new(sku, from, &moved.to, quantity);
    let plan_id = moved.plan_id.as_ref().map(|given| records.plans.full_id(given));
    let plan_id = plan_id.as_deref();
    if report.from == report.to {
        return false;
    }
    if let Some(step) = step_onto_cart(records, &report, plan_id, time) {
        let quantity = report.quantity.or(step.planned.quantity);
        records.bookkeeper().carry(&Move { to: STAGING.into(), quantity, ..step.planned.clone() }, time);
        records.lifecycle().stage(&step);
        return true;
    }
    if is_on_record(records, &report, plan_id, time) {
        return false;
    }
    let mut is_planned = false;
    while let Some(step) = step_made_by(records, &report, plan_id, time) {
        let made = confirm(records, &step, &report, time);
        (is_planned, report.quantity) = (true, report.quantity.map(|units| units - made));
        if !report.units().is_positive() {
            return true;
        }
    }
    let is_completed =
        plan_id.and_then(|id| records.plans.closed.get(id)).is_some_and(|closed| closed.1 == Ending::Completed);
    let is_beyond_plan = is_completed && records.ledger.record(sku, from).is_none();
    let is_news = carry_unplanned(records, report, time);
    if is_news && is_beyond_plan {
        records.bookkeeper().doubt(sku, &moved.to, time, Doubt::BeyondPlan);
    }
    is_news || is_planned
}

/// Whether a move is of a plan that the site has taken as carried out, and no count has put the stock back since.
pub(super) fn was_assumed(records: &Records, sku: SkuIndex, moved: &InventoryMoved) -> bool {
    let Records { warehouse, ledger, plans, .. } = records;
    let is_closed = moved.plan_id.as_ref().is_some_and(|given| !plans.open.contains_key(&plans.full_id(given)));
    let is_still_to_make = (warehouse.places.has(&moved.to) || &*moved.to == STAGING)
        && !ledger.holds(sku, &moved.to)
        && moved
            .from
            .as_ref()
            .is_some_and(|from| ledger.holds(sku, from) && (warehouse.places.has(from) || &**from == STAGING));
    records.settings().execution == Execution::Assumed && is_closed && (!is_still_to_make || records.is_first_release())
}

/// Whether a count, or another report of the same plan, has told of the move first.
fn is_on_record(records: &Records, report: &Move, plan_id: Option<&str>, time: Timestamp) -> bool {
    let (source, target) =
        (records.ledger.record(report.sku, &report.from), records.ledger.holding(report.sku, &report.to));
    if step_made_by(records, report, plan_id, time).is_some() {
        return records.warehouse.places.is_exact(&report.to) && target.is_some_and(|held| held.settled.0 > time);
    }
    let is_further_load = source.is_some_and(|held| report.quantity.is_some_and(|units| units <= held.unaccounted));
    let is_repeat = source.is_some() && target.is_some();
    let is_assumed = records.settings().execution == Execution::Assumed && records.warehouse.places.has(&report.from);
    // The way out of staging was confirmed before this way in.
    let has_moved_on =
        report.to == STAGING && source.is_some_and(|held| held.settled.0 > time && held.settled.1.is_empty());
    !records.ledger.holds(report.sku, &report.from)
        && (has_moved_on
            || (plan_id.is_some() && report.to == STAGING || (plan_id.is_some() || is_assumed) && is_repeat)
                && !is_further_load)
}

fn step_onto_cart(records: &Records, report: &Move, plan_id: Option<&str>, time: Timestamp) -> Option<Step> {
    let is_all = |step: &Move| {
        !records.warehouse.places.is_exact(&step.from) || report.quantity.is_none_or(|units| units >= step.units())
    };
    let may_be_it =
        |step: &Move| plan_id.is_some() || report.quantity.is_none_or(|units| may_be_all(records, step, units));
    let is_its_source =
        |step: &Move| step.from == report.from || report.from == NOWHERE && step.from != STAGING && may_be_it(step);
    records.plans.find(report.sku, plan_id, time, |step| {
        report.to == STAGING && step.empties && is_its_source(step) && is_all(step)
    })
}

/// Whether `units` may be all that picks have left at a move's source.
pub(super) fn may_be_all(records: &Records, step: &Move, units: Units) -> bool {
    units.is_positive() && records.ledger.holding(step.sku, &step.from).is_none_or(|held| units >= held.estimate)
}

/// A crew may skip the cart or use it unasked, set stock down on the way, and fetch arrivals from another dock than
/// the plan says. A shelf's daily refill looks just like a move that changes its row, so that must name its plan.
fn step_made_by(records: &Records, report: &Move, plan_id: Option<&str>, time: Timestamp) -> Option<Step> {
    let (places, names_plan) =
        (&records.warehouse.places, plan_id.is_some_and(|id| records.plans.named(id).next().is_some()));
    records.plans.find(report.sku, plan_id, time, |step| {
        let is_same_stock = step.from == report.from
            || [&step.from, &report.from].iter().any(|at| *at == STAGING)
            || report.from == NOWHERE
            || !(places.has(&report.from) || stands_at_source(records, step));
        let is_left_on_cart = step.from == STAGING
            && ![STAGING, NOWHERE].contains(&&*report.from)
            && records.ledger.holds(step.sku, STAGING)
            && (!names_plan || records.ledger.holds(step.sku, &report.from));
        step.to == report.to && is_same_stock && !is_left_on_cart && (step.rows.is_none() || names_plan)
    })
}

/// Whether a move's stock still stands in the location of an area that it is to leave.
pub(super) fn stands_at_source(records: &Records, step: &Move) -> bool {
    records.warehouse.places.has(&step.from) && records.ledger.holds(step.sku, &step.from)
}

/// Stock may leave a location, or the cart, by several moves of a plan. Only the last one empties it.
pub(super) fn empties_its_source(records: &Records, step: &Step) -> bool {
    let own = records.plans.open[&step.plan_id].moves_of(step.planned.sku);
    step.planned.empties && own.iter().filter(|open| open.step.from == step.planned.from).count() == 1
}

/// Returns the units that the step accounts for.
fn confirm(records: &mut Records, step: &Step, report: &Move, time: Timestamp) -> Units {
    let (planned, places) = (&step.planned, &records.warehouse.places);
    // Pallets are reported one by one. Elsewhere picks have lowered what there was to carry.
    let part = report.quantity.filter(|&units| places.is_exact(&planned.to) && units < planned.units());
    let quantity = if places.is_exact(&planned.to) { part } else { report.quantity }.or(planned.quantity);
    let is_elsewhere = !stands_at_source(records, planned)
        && !places.has(&report.from)
        && records.ledger.holds(planned.sku, &report.from);
    let from = if is_elsewhere { &report.from } else { &planned.from };
    let empties = quantity.is_none() || *from == planned.from && part.is_none() && empties_its_source(records, step);
    records.bookkeeper().carry(&Move { from: from.clone(), quantity, empties, ..planned.clone() }, time);
    strike_off(records, step, part, time);
    quantity.unwrap_or_default()
}

pub(super) fn strike_off(records: &mut Records, step: &Step, part: Option<Units>, time: Timestamp) {
    if part.is_none() && records.plans.open[&step.plan_id].purpose != Purpose::PutAway {
        let day = records.warehouse.calendar.day_of(time);
        records.bookkeeper().rest(step.planned.sku, day);
    }
    records.lifecycle().strike_off(step, part, time);
}

/// Returns whether it was news.
fn carry_unplanned(records: &mut Records, mut report: Move, time: Timestamp) -> bool {
    let (sku, source) = (report.sku, records.ledger.holding(report.sku, &report.from));
    let allocated = source.map_or(Units::ZERO, |held| held.arrangement.allocated_units());
    if report.quantity.is_none() && allocated.is_positive() {
        (report.quantity, report.empties) = (Some(allocated), false);
    }
    let units = records.ledger.skus.get(&sku).unwrap_or(&SkuStock::default()).units_of(&report, time);
    if report.quantity == Some(Units::ZERO) {
        return true;
    }
    if !records.bookkeeper().carry(&report, time) {
        return false;
    }
    let places = &records.warehouse.places;
    if places.is_exact(&report.from) && !places.has(&report.to) && report.to != STAGING {
        records.bookkeeper().deallocate(sku, units.less(allocated));
    } else if places.is_exact(&report.to) && !places.has(&report.from) {
        strike_off_arrivals(records, &report, units, time);
    }
    // A move that names a quantity may have lost its units or its room, which its crew should hear at once.
    if records.plans.moves_of(sku).any(|step| step.quantity.is_some()) {
        withdraw_spoilt_plans(records, time);
    } else if report.from != STAGING {
        // A crew that unloads its cart knows which bin it has filled, and keeps its list for the day.
        check_arrival(records, sku, &report.to, time);
    }
    true
}

/// Arrivals that went into another stack than planned are no longer owed. The last moves are the ones to spare.
fn strike_off_arrivals(records: &mut Records, report: &Move, mut units: Units, time: Timestamp) {
    while units.is_positive() {
        let last = records.plans.open.iter().filter(|(_, plan)| plan.list_id.is_some()).find_map(|(id, plan)| {
            let (at, open) = plan.moves_of(report.sku).iter().enumerate().next_back()?;
            Some(Step { plan_id: id.clone(), at, planned: open.step.clone() })
        });
        let Some(step) = last else { return };
        strike_off(records, &step, Some(units).filter(|&units| units < step.planned.units()), time);
        units = units - step.planned.units();
    }
}
