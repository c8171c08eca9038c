//! Notices when the floor has changed under an open plan.

use std::collections::{BTreeSet, VecDeque};

use jiff::Timestamp;

use crate::demand::SkuIndex;
use crate::event::Version;
use crate::event::incoming::{ChainCancelled, LocationUpdated};
use crate::event::outgoing::{Ending, Purpose};
use crate::input::Handled;
use crate::kind;
use crate::plan::{OpenMove, OpenPlan, given_reason};
use crate::records::Records;

/// Closes each plan that has a move which can no longer be made as it was planned.
pub fn withdraw_spoilt_plans(records: &mut Records, time: Timestamp) {
    let mut unchecked = VecDeque::from(records.plans.ids(|_| true));
    while let Some(id) = unchecked.pop_front() {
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
            records.lifecycle().supersede(&id, &spoilt, reason, None, time);
            // Its chains may have counted on room that the spoilt ones would have made.
            unchecked.extend(records.plans.ids(|plan| plan.continues.contains_key(&id)));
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
    let is_sold_out =
        is_from_area && step.rows.is_none() && ledger.holding(sku, &step.from).is_some_and(|held| !held.has_stock());
    if is_sold_out && !records.is_first_release() {
        return Some(format!("SKU {name:?} has run out at {:?}, so there is nothing to carry.", step.from));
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

/// Ends one chain at an operator's word. Its SKUs rest, so that the next review does not just propose it again.
pub fn cancel(records: &mut Records, word: &ChainCancelled, time: Timestamp) -> Result<Handled, String> {
    let (plans, given) = (&records.plans, records.plans.full_id(&word.plan_id));
    let found = plans.named(&given).find_map(|(id, plan)| {
        let in_successor = |numbers: &Vec<usize>| Some(numbers.iter().position(|&number| number == word.chain)? + 1);
        let chain = plan.continues.get(&given).map_or(Some(word.chain), in_successor)?;
        let skus = Vec::from_iter(plan.all_moves().filter(|open| open.chain == chain).map(|open| open.step.sku));
        (!skus.is_empty()).then(|| (id.clone(), chain, skus))
    });
    let Some((id, chain, skus)) = found else {
        let chains = plans.proposals.get(&given).map_or(usize::MAX, |plan| plan.chains.len());
        return match plans.unclosed(&given) {
            Err(unknown) if !plans.closed.contains_key(&given) => Err(unknown),
            _ if (1..=chains).contains(&word.chain) => Ok(Handled::Outdated),
            _ => Err(format!("the plan {given:?} has no chain {}; `reslot plan show` lists them", word.chain)),
        };
    };
    let day = records.warehouse.calendar.day_of(time);
    skus.into_iter().for_each(|sku| records.bookkeeper().rest(sku, day));
    let reason = format!("Chain {chain} was cancelled: {}", given_reason(word.reason.as_deref()));
    records.lifecycle().supersede(&id, &BTreeSet::from([chain]), reason, Some(word.by.0.clone()), time);
    Ok(Handled::Applied)
}
