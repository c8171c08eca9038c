//! Notices when the floor has changed under an open plan.

use std::collections::BTreeSet;

use jiff::Timestamp;

use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::event::incoming::LocationUpdated;
use crate::event::outgoing::{Ending, Purpose};
use crate::input::Handled;
use crate::kind;
use crate::plan::{OpenMove, OpenPlan};
use crate::records::Records;

/// Closes each plan that has a move which can no longer be made as it was planned.
pub fn withdraw_spoilt_plans(records: &mut Records, time: Timestamp) {
    for id in records.plans.ids(|_| true) {
        let plan = &records.plans.open[&id];
        let common = plan.all_moves().filter_map(|open| Some((open.chain, obstacle(records, plan, open)?)));
        let mut obstacles = Vec::from_iter(common);
        let common = obstacles.len();
        if let Ok(area) = records.warehouse.area(&plan.area) {
            obstacles.extend((kind::of(records.settings().area[area].kind).obstacles)(records, &id, plan));
        }
        // What a kind has against a move may only follow from a common cause.
        let first = obstacles.iter().enumerate().map(|(at, (_, reason))| (at >= common, reason)).min();
        if let Some(reason) = first.map(|(_, reason)| reason.clone()) {
            let spoilt: BTreeSet<usize> = obstacles.iter().map(|obstacle| obstacle.0).collect();
            records.lifecycle().supersede(&id, &spoilt, reason, time);
        }
    }
}

fn obstacle(records: &Records, plan: &OpenPlan, open: &OpenMove) -> Option<String> {
    let Records { warehouse, ledger, .. } = records;
    let (step, sku, name) = (&open.step, open.step.sku, warehouse.names.name(open.step.sku));
    let is_from_area = warehouse.places.has(&step.from);
    let goes_to_reserve = step.rows.is_some() && is_from_area;
    let is_unusable = |at: &&String| warehouse.is_blocked(at) || !warehouse.places.has(at) && !goes_to_reserve;
    if let Some(location) = [&step.to].into_iter().chain(&step.over).find(is_unusable) {
        return Some(format!("The location {location:?} can no longer be used."));
    }
    if (is_from_area || step.empties) && !ledger.holds(sku, &step.from) {
        return Some(format!("SKU {name:?} is no longer where the plan expects it."));
    }
    let mut rivals = ledger.rivals(sku, &step.to, &warehouse.places);
    if rivals.any(|(rival, held)| held.has_stock() && !plan.is_leaving(rival, &step.to)) {
        return Some(format!("Other stock has taken {:?}.", step.to));
    }
    let is_optional = plan.purpose != Purpose::PutAway && !plan.is_begun(open);
    let is_held = is_from_area && warehouse.is_pinned(sku) || warehouse.is_retired(sku);
    (is_optional && is_held).then(|| format!("SKU {name:?} is now pinned or retired."))
}

/// A crew should hear at once that other stock has taken its target.
pub(super) fn check_arrival(records: &mut Records, sku: SkuIndex, location: &str, time: Timestamp) {
    let is_for_one = records.warehouse.places.rules_at(location).is_some_and(|rules| rules.holds_one_sku);
    if is_for_one && records.plans.moves().any(|step| step.sku != sku && step.to == location) {
        withdraw_spoilt_plans(records, time);
    }
}

/// A crew should hear at once that it is heading for a blocked location.
pub fn block(records: &mut Records, update: &LocationUpdated, version: Version) -> Result<Handled, String> {
    let (location, time) = (&update.location.0, version.0);
    let is_news = records.warehouse.block(update, version)?;
    let is_needed = records.plans.moves().any(|step| step.to == *location || step.over.as_ref() == Some(location));
    if is_news && update.blocked && is_needed {
        withdraw_spoilt_plans(records, time);
    }
    Ok(Handled::applied_if(is_news))
}

pub fn close_plans_without_area(records: &mut Records, time: Timestamp) {
    for id in records.plans.ids(|plan| records.warehouse.area(&plan.area).is_err()) {
        records.lifecycle().end(&id, Ending::Superseded, "Its area has left the configuration.".into(), None, time);
    }
}

/// A begun chain never expires, so somebody must be told when it has stopped. `date` is the last closed day.
pub fn overdue_notes(records: &Records, area: &str, date: Day) -> Vec<String> {
    let is_overdue = |plan: &OpenPlan| plan.area == area && plan.is_overdue(date, records.settings().plan_expiry_days);
    let plans = records.plans.open.iter().filter(|(_, plan)| is_overdue(plan));
    let notes = plans.flat_map(|(id, plan)| plan.all_moves().map(move |open| (id, &open.step))).map(|(id, step)| {
        let (sku, to) = (records.warehouse.names.name(step.sku), &step.to);
        let remedy = "Confirm the move, or count the SKU where it is.";
        format!("SKU {sku:?} is overdue at {to:?}, in a begun chain of {id}. {remedy}")
    });
    notes.collect::<BTreeSet<String>>().into_iter().collect()
}
