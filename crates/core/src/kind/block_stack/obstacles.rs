//! What spoils a plan in a block store, where quantities are exact and picking closes a stack.

use crate::event::outgoing::Purpose;
use crate::kind::registration::{Obstacle, lack_of_room};
use crate::plan::OpenPlan;
use crate::records::Records;
use crate::stock::{Holding, Move, Units, whole};

pub fn obstacles(records: &Records, plan: &OpenPlan) -> Vec<Obstacle> {
    let mut obstacles = lack_of_room(records, plan, |step, item, place| {
        let held = records.ledger.holding(step.sku, &step.to).map_or(Units::ZERO, |held| held.quantity);
        item.is_allowed_in(place) && (step.over.is_some() || whole((held + step.units()).get()) <= item.room_at(place))
    });
    for (chain, step) in plan.all_moves().map(|open| (open.chain, &open.step)) {
        let name = records.warehouse.names.name(step.sku);
        if records.warehouse.places.has(&step.from) && !is_source_as_planned(records, step) {
            obstacles.push((chain, format!("SKU {name:?} no longer stands at {:?} as the plan expects.", step.from)));
        } else if is_target_closed(records, plan, step) {
            obstacles.push((chain, format!("Picking has begun on a stack of SKU {name:?} that was to be filled.")));
        }
    }
    obstacles
}

fn is_source_as_planned(records: &Records, step: &Move) -> bool {
    let leaving: Units =
        records.plans.moves_of(step.sku).filter(|other| other.from == step.from).map(Move::units).sum();
    records.ledger.holding(step.sku, &step.from).is_some_and(|held| {
        held.arrangement.allocated.is_none() && (held.quantity == leaving || held.quantity > leaving && !step.empties)
    })
}

fn is_target_closed(records: &Records, plan: &OpenPlan, step: &Move) -> bool {
    // A stack that has only been begun with items from an opened one is not being picked.
    let is_picked = |held: &Holding| {
        held.arrangement.allocated.is_some() || held.arrangement.is_opened && plan.purpose == Purpose::PutAway
    };
    let is_gone = |over: &String| {
        let will_be_filled = || records.plans.moves_of(step.sku).any(|other| other.to == *over);
        records.ledger.holding(step.sku, over).map_or_else(|| !will_be_filled(), is_picked)
    };
    records.ledger.holding(step.sku, &step.to).is_some_and(is_picked) || step.over.as_ref().is_some_and(is_gone)
}
