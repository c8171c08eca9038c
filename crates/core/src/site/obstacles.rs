//! Notices when the floor has changed under an open plan.

use std::collections::BTreeSet;

use jiff::Timestamp;

use super::floor::View;
use super::stock::NOWHERE;
use super::{Round, Site};
use crate::area;
use crate::config::STAGING;
use crate::demand::SkuIndex;
use crate::event::outgoing::Ending;
use crate::plan::{OpenMove, OpenPlan};

impl Site {
    /// Closes each plan that has a move which can no longer be made as it was planned.
    pub(super) fn close_overtaken_plans(&mut self, time: Timestamp) {
        for id in self.plans.keys().cloned().collect::<Vec<String>>() {
            let plan = &self.plans[&id];
            let obstacles =
                plan.moves.iter().filter_map(|(&sku, open)| Some((open.chain, self.obstacle(plan, sku, open)?)));
            let obstacles = obstacles.chain(self.overfilled(&id)).chain(self.obstacles_to_transfers(plan));
            let (broken, reasons): (BTreeSet<usize>, Vec<String>) = obstacles.unzip();
            let Some(reason) = reasons.into_iter().min() else { continue };
            self.expect_again(&id, &broken, time);
            if let Some(plan) = self.plans.edit(&id) {
                plan.retain_chains(|chain| !broken.contains(&chain));
            }
            self.end(&id, Ending::Superseded, reason, None, time);
        }
    }

    fn obstacle(&self, plan: &OpenPlan, sku: SkuIndex, open: &OpenMove) -> Option<String> {
        let (name, to) = (self.names.name(sku), &open.to);
        let Some(target) = self.places.find(to).filter(|_| !self.is_blocked(to)).map(|place| &self.places.all[place])
        else {
            return Some(format!("The location {to:?} can no longer be used."));
        };
        let now_at = self.pick_location(sku).or_else(|| self.whereabouts(sku));
        if self.stock.holding(sku, STAGING).is_none() && now_at != Some(open.from.as_deref().unwrap_or(NOWHERE)) {
            return Some(format!("SKU {name:?} is no longer where the plan expects it."));
        }
        if self
            .rivals(sku, to)
            .any(|(rival, _)| self.pick_location(rival) == Some(to) && !plan.moves.contains_key(&rival))
        {
            return Some(format!("Other stock has taken {to:?}."));
        }
        let item = self.item(sku, self.stock.skus.get(&sku)?, plan.effective);
        let is_forbidden = item.is_fixed && !plan.is_begun(open) || !item.may_stand_alone_at(target);
        is_forbidden.then(|| format!("The rules no longer let SKU {name:?} move to {to:?}."))
    }

    /// The chains that would leave a shelf holding more than it has room for, each with the reason.
    fn overfilled(&self, id: &str) -> Vec<(usize, String)> {
        let plan = &self.plans[id];
        let onto_shelves: Vec<&OpenMove> = plan.moves.values().filter(|open| !self.holds_one_sku(&open.to)).collect();
        let Some(area) = self.settings().area.iter().position(|area| area.id == plan.area && !onto_shelves.is_empty())
        else {
            return Vec::new();
        };
        let room = area::model(self.floor(area, plan.effective, View::After(id)).0).free_room();
        let is_overfilled =
            |open: &&OpenMove| self.places.find(&open.to).is_some_and(|place| !area::has_room(room[place], [0.0; 2]));
        onto_shelves
            .into_iter()
            .filter(is_overfilled)
            .map(|open| (open.chain, format!("There is no longer room on {:?}.", open.to)))
            .collect()
    }

    pub(super) fn close_plans_without_area(&mut self) {
        let is_orphan = |plan: &OpenPlan| self.settings().area.iter().all(|area| area.id != plan.area);
        for id in self.plan_ids(is_orphan) {
            let reason = "Its area has left the configuration.".into();
            self.end(&id, Ending::Superseded, reason, None, self.clock().unwrap_or_default());
        }
    }

    /// A begun chain never expires, so somebody must be told when it has stopped.
    pub(super) fn overdue_notes(&self, area: &str, round: &Round) -> Vec<String> {
        let overdue = self.plans.iter().filter(|(_, plan)| plan.area == area && self.is_overdue(plan, round));
        let moves = overdue.flat_map(|(id, plan)| {
            let transfers = plan.transfers.iter().map(|open| (open.transfer.sku, &open.transfer.to));
            let moves = plan.moves.iter().map(|(&sku, open)| (sku, &open.to)).chain(transfers);
            moves.map(move |(sku, to)| (id, self.names.name(sku), to))
        });
        let mut notes: Vec<String> = moves
            .map(|(id, sku, to)| format!("SKU {sku:?} is overdue at {to:?}, in a begun chain of {id}. Confirm the move, or count the SKU where it is."))
            .collect();
        notes.sort();
        notes.dedup();
        notes
    }
}
