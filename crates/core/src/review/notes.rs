//! What a review tells a person, beyond what its floor and its planner have found.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use reslot_solve::words::{counted, shortened};

use crate::day::Day;
use crate::plan::OpenPlan;
use crate::records::Records;
use crate::stock::Doubt;
use crate::warehouse::Picking;

const MOST_NAMED: usize = 5;
/// A SKU without a pick face is worth a note from this many picks in the last two weeks.
const LEAST_PICKS_FROM_RESERVE: f64 = 5.0;

/// A begun chain never expires, so somebody must be told when it has stopped. `date` is the last closed day.
pub fn overdue(records: &Records, area: &str, date: Day) -> Vec<String> {
    let is_overdue = |plan: &OpenPlan| plan.area == area && plan.is_overdue(date, records.settings().plan_expiry_days);
    let plans = records.plans.open.iter().filter(|(_, plan)| is_overdue(plan));
    let notes = plans.flat_map(|(id, plan)| plan.all_moves().map(move |open| (id, &open.step))).map(|(id, step)| {
        let (sku, to) = (records.warehouse.names.name(step.sku), &step.to);
        let remedy = "Confirm the move, or count the SKU where it is.";
        format!("SKU {sku:?} is overdue at {to:?}, in a begun chain of {id}. {remedy}")
    });
    notes.collect::<BTreeSet<String>>().into_iter().collect()
}

pub fn bins_to_count(records: &Records, area: usize) -> Vec<String> {
    let note = |(location, sku, doubt): (&str, &str, Doubt)| match doubt {
        Doubt::BinTaken => format!("SKU {sku:?} was moved into {location:?}, which was another's. Count that bin."),
        Doubt::NotRecorded | Doubt::BeyondPlan => {
            let remedy = "Count it there, and in its other locations.";
            format!("A move of SKU {sku:?} does not fit the records of {location:?}. {remedy}")
        }
    };
    records.listing().doubts(area).into_iter().map(note).collect()
}

/// The SKUs that are ordered and have stock only in reserve, the busiest first.
pub fn picked_from_reserve(records: &Records, area: usize, date: Day) -> Vec<String> {
    let Records { warehouse, ledger, history, plans, .. } = records;
    let (places, mut found) = (&warehouse.places, Vec::new());
    if places.areas[area].rules.picking == Picking::ByList || records.is_first_release() {
        return Vec::new();
    }
    for (&sku, stock) in ledger.skus.iter().filter(|(_, stock)| stock.placed(places).next().is_none()) {
        let is_left_there = plans.moves_of(sku).next().is_none() && records.waits_at(sku).is_none();
        let held = stock.present().find(|held| held.has_stock() && is_left_there && warehouse.home_area(sku) == area);
        let picks =
            held.map(|_| history.totals(sku, date - 13..date + 1).0).filter(|&it| it >= LEAST_PICKS_FROM_RESERVE);
        found.extend(
            picks.zip(held).map(|(picks, held)| (Reverse(picks as usize), warehouse.names.name(sku), &held.location)),
        );
    }
    found.sort();
    let note = |(Reverse(picks), sku, location): (Reverse<usize>, &str, &String)| {
        let picks = counted(picks, "pick");
        format!(
            "SKU {sku:?} had {picks} in two weeks, and stands only in reserve, at {location:?}. Give it a pick bin."
        )
    };
    shortened(found.into_iter().map(note).collect(), MOST_NAMED, |more| format!("So do {more} more SKUs."))
}
