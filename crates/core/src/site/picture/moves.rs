//! Moves on paper: those that are still open, and what they would do to an area.

use std::collections::BTreeMap;

use super::{Contents, Good};
use crate::area::Leg;
use crate::event::Bounded;
use crate::event::outgoing::Move;
use crate::plan::{OpenPlan, Stage};
use crate::site::Site;

impl Site {
    /// The unconfirmed moves of an area's open plans, or of those at one stage.
    pub fn open_moves(&self, area: &str, stage: Option<Stage>) -> usize {
        let plans = self.plans.values().filter(|plan| plan.area == area && stage.is_none_or(|at| at == plan.stage));
        plans.map(OpenPlan::open_moves).sum()
    }

    /// What is left to do of a plan, without the steps through staging.
    pub fn moves_left(&self, plan_id: &str) -> Vec<Move> {
        let Some(plan) = self.plans.get(plan_id) else { return Vec::new() };
        let whole = plan.moves.iter().map(|(&sku, open)| Move {
            sku: self.names.name(sku).into(),
            from: open.from.clone(),
            to: open.to.clone(),
            ..Move::default()
        });
        whole.chain(plan.transfers.iter().map(|open| self.as_move(&open.transfer, Leg::Direct, 0))).collect()
    }
}

/// The moves that take a plan back.
pub fn undoing(moves: &[Move]) -> Vec<Move> {
    let undo = |step: &Move| Move {
        from: Some(step.to.clone()),
        to: step.from.clone().unwrap_or_default(),
        before: step.after,
        after: step.before,
        over: None,
        ..step.clone()
    };
    moves.iter().rev().map(undo).collect()
}

/// Stock may have changed since the moves were planned, so each takes what it finds.
pub fn carry(contents: &mut Contents, moves: &[Move]) {
    let mut places: BTreeMap<String, String> = BTreeMap::new();
    for (&location, goods) in contents.iter() {
        places.extend(goods.keys().map(|sku| (sku.clone(), location.to_owned())));
    }
    let mut carried: BTreeMap<&str, f64> = BTreeMap::new();
    for step in moves {
        let Some(Bounded(quantity)) = step.quantity else {
            let from = places.insert(step.sku.clone(), step.to.clone());
            let taken = from.and_then(|from| contents.get_mut(from.as_str())?.remove(&step.sku));
            let quantity = *carried.entry(&step.sku).or_insert(taken.map_or(0.0, |good| good.quantity));
            let good = Good { sku: step.sku.clone(), quantity, ..Good::default() };
            contents.get_mut(step.to.as_str()).map(|goods| goods.insert(step.sku.clone(), good));
            continue;
        };
        let from = step.from.as_deref().filter(|&from| from != step.to);
        for (location, change) in [(from, -quantity), (Some(step.to.as_str()), quantity)] {
            let Some(goods) = location.and_then(|location| contents.get_mut(location)) else { continue };
            let good =
                goods.entry(step.sku.clone()).or_insert_with(|| Good { sku: step.sku.clone(), ..Good::default() });
            good.quantity = (good.quantity + change).max(0.0);
            good.row = step.after.or(good.row);
            // Items leave a stack from the top.
            let on_top =
                good.on_top.take().map(|(items, over)| (items + change.min(0.0), over)).filter(|top| top.0 > 0.0);
            good.on_top = match step.over.clone().filter(|_| change > 0.0) {
                Some(over) => Some((change + on_top.map_or(0.0, |top| top.0), over)),
                None => on_top,
            };
            if good.row.map_or(good.quantity <= 0.0, |row| row.facings == 0) {
                goods.remove(&step.sku);
            }
        }
    }
}
