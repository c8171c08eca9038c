//! Storage and shipping lists: where arriving items go, and in which order items leave.

use std::collections::BTreeMap;

use jiff::Timestamp;
use reslot_solve::Answer;
use reslot_solve::words::shortened;

use super::conclusion::{Conclusion, Finding, read, solved};
use crate::config::Execution;
use crate::day::Day;
use crate::demand::{Demand, SkuIndex};
use crate::event::incoming::{self, ListLine, ShippingList};
use crate::event::outgoing::{Cause, Outcome, Purpose, RetrievalProposed, rounded};
use crate::event::{Bounded, Code};
use crate::execution::withdraw_spoilt_plans;
use crate::floor::{View, floor};
use crate::kind::{self, Driver};
use crate::pages::fingerprint;
use crate::plan::{self, Chain, Proposal, StorageList};
use crate::records::Records;
use crate::stock::{Move, NOWHERE, whole};
use crate::warehouse::Picking;

const MOST_NAMED: usize = 10;

type Items = BTreeMap<SkuIndex, i64>;

/// The areas that take lists, or the one of them that is `named`.
pub fn stores<'a>(records: &'a Records, named: Option<&'a str>) -> impl Iterator<Item = (usize, &'a str)> {
    let areas = records.settings().area.iter().map(|area| area.id.as_str()).enumerate();
    areas.filter(move |&(at, id)| {
        records.warehouse.places.areas[at].rules.picking == Picking::ByList && named.is_none_or(|named| named == id)
    })
}

/// Checks a list, and returns its area and its items. `kind` keeps the two kinds of list apart.
fn accept(
    records: &mut Records,
    [kind, id]: [&str; 2],
    area: Option<&str>,
    lines: &[ListLine],
    time: Timestamp,
) -> Result<(usize, Items), String> {
    let &[(area, area_id)] = &Vec::from_iter(stores(records, area))[..] else {
        let known = Vec::from_iter(stores(records, None).map(|(_, id)| id));
        return Err(format!("`area` must name one of the site's block stores, which are {known:?}"));
    };
    let (key, mut items) = (fingerprint(&format!(" {kind} list of {area_id}"), id), Items::new());
    if records.seen.contains(&key) {
        return Err(format!("the {kind} list {id:?} has been planned already; give further items a new `list_id`"));
    }
    for line in lines.iter().filter(|line| line.quantity.0 > 0.0) {
        *items.entry(records.warehouse.names.intern(&line.sku)?).or_default() += whole(line.quantity.0);
    }
    records.seen.insert(key, records.warehouse.calendar.day_of(time));
    Ok((area, items))
}

/// In order of id, and without those that have no items.
fn lines(records: &Records, items: Items) -> Vec<ListLine> {
    let named = items
        .into_iter()
        .filter(|&(_, items)| items > 0)
        .map(|(sku, items)| (records.warehouse.names.name(sku), items));
    let line =
        |(sku, items): (&str, i64)| ListLine { sku: Code(sku.into()), quantity: Bounded((items as f64).min(1e9)) };
    named.collect::<BTreeMap<&str, i64>>().into_iter().map(line).collect()
}

/// Lets a storage list wait for its plan.
pub fn expect(records: &mut Records, list: &incoming::StorageList, time: Timestamp) -> Result<(), String> {
    let from = list.from.as_deref().unwrap_or(NOWHERE);
    if records.warehouse.places.has(from) {
        return Err(format!("`from` is {from:?}, a location of an area; name a dock, or leave it out"));
    }
    let (area, items) = accept(records, ["storage", &list.list_id], list.area.as_deref(), &list.lines, time)?;
    withdraw_spoilt_plans(records, time);
    let (area, list_id) = (records.settings().area[area].id.clone(), list.list_id.0.clone());
    records.plans.storage_lists.edit().push_back(StorageList { area, list_id, from: from.into(), time, items });
    Ok(())
}

pub fn put_away(records: &Records, area: usize, list: &StorageList, day: Day, answer: Option<&Answer>) -> Finding {
    let (listed, no_demand) = (Vec::from_iter(list.items.keys().copied()), Demand::default());
    let planner = kind::planner(floor(records, area, day, View::Expecting(&listed)), &no_demand);
    let Driver::Lists(store) = planner.driver() else {
        return Ok(Conclusion::new(Cause::NoLayout, "The area takes no lists."));
    };
    let planned =
        read(&solved(store.put_away_problem(list), answer)?, |problem, answer| store.put_away(list, problem, answer));
    let cause =
        planned.as_ref().err().map(|broken| broken.0.clone()).or(answer.and_then(Answer::cause).map(String::from));
    let ((chains, gap), mut left) = (planned.unwrap_or_default(), list.items.clone());
    for step in chains.iter().flat_map(Chain::moves) {
        *left.entry(step.sku).or_default() -= whole(step.units().get());
    }
    let (items, id) = (list.items.values().sum::<i64>(), &list.list_id);
    let (stored, left_over) = (items - left.values().sum::<i64>(), lines(records, left));
    let mut conclusion = Conclusion::new(Cause::PutAway, format!("All {items} items of the list {id:?} have a place."));
    if !left_over.is_empty() {
        let why = cause.unwrap_or_else(|| "a SKU has more items than one plan takes".into());
        let reason = format!("Only {stored} of the {items} items of the list {id:?} have a place: {why}.");
        let note = |line: &ListLine| format!("{} items of SKU {:?} are left over.", line.quantity.0, line.sku.0);
        let notes = shortened(left_over.iter().map(note).collect(), MOST_NAMED, |more| {
            format!("So are items of {more} more SKUs.")
        });
        conclusion = Conclusion { notes, ..Conclusion::new(Cause::Infeasible, reason) };
    }
    conclusion.proposal = Proposal::new(&records.warehouse, area, Purpose::PutAway, day, &chains);
    if let Some(Proposal { event, .. }) = &mut conclusion.proposal {
        (event.list_id, event.left_over, event.gap) = (Some(id.clone()), left_over, gap.map(|gap| rounded(gap, 6)));
    }
    Ok(conclusion)
}

/// Publishes the order of a shipping list's picks. `stem` numbers it among its area's reviews.
pub fn retrieve(
    records: &mut Records,
    list: &ShippingList,
    time: Timestamp,
    stem: impl FnOnce(&Records, usize) -> String,
) -> Result<(), String> {
    let (area, mut wanted) = accept(records, ["shipping", &list.list_id], list.area.as_deref(), &list.lines, time)?;
    let (day, no_demand, mut picks) = (records.warehouse.calendar.day_of(time), Demand::default(), Vec::new());
    let planner = kind::planner(floor(records, area, day, View::AsItStands), &no_demand);
    for (index, item) in planner.floor().items.iter().enumerate() {
        let (Some(items), Driver::Lists(store)) = (wanted.get_mut(&item.sku), planner.driver()) else { continue };
        let own = store.retrieve(index, *items as f64);
        *items -= whole(own.iter().map(|pick| pick.quantity.0).sum());
        picks.extend(own.into_iter().map(|pick| (item.sku, pick)));
    }
    drop(planner);
    for (sku, pick) in &picks {
        match records.settings().execution {
            Execution::Confirmed => records.bookkeeper().allocate(*sku, &pick.location, pick.quantity.0.into(), day),
            Execution::Assumed => {
                records.bookkeeper().assume(&Move::new(*sku, &pick.location, NOWHERE, Some(pick.quantity.0)), time)
            }
        }
    }
    // Plans that counted on these stacks end first, so that no crew gets two orders for one.
    withdraw_spoilt_plans(records, time);
    let whole = RetrievalProposed {
        retrieval_id: String::new(),
        area: records.settings().area[area].id.clone(),
        list_id: list.list_id.0.clone(),
        part: 1,
        parts: 1,
        short: lines(records, wanted),
        picks: picks.into_iter().map(|(_, pick)| pick).collect(),
    };
    let (name, parts) = (
        format!("{}.retrieval", stem(records, area)),
        plan::split_retrieval(whole, records.outbox.terms.message_limit),
    );
    let id = records.outbox.id_for(&name, &parts);
    for part in parts {
        let part = Box::new(RetrievalProposed { retrieval_id: id.clone(), ..part });
        records.outbox.publish(&name, &part.part.to_string(), time, Outcome::RetrievalProposed(part));
    }
    Ok(())
}

/// Frees the items of retrieval orders that have expired by `date`, and returns a note on each.
pub fn lapse_retrievals(records: &mut Records, area: usize, date: Day) -> Vec<String> {
    let oldest = date + 2 - records.settings().plan_expiry_days;
    let lapsed = records.bookkeeper().lapse_allocations(area, oldest).into_iter();
    let named = lapsed.map(|(location, sku)| (location, records.warehouse.names.name(sku)));
    named
        .map(|(at, sku)| format!("A retrieval of SKU {sku:?} from {at:?} was never confirmed, and has lapsed."))
        .collect()
}
