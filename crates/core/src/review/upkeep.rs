//! Withdraws the chains of a released plan that demand has turned against.

use std::collections::BTreeSet;

use super::Round;
use crate::demand::Demand;
use crate::event::outgoing::Purpose;
use crate::floor::{View, floor};
use crate::kind::{self, Driver};
use crate::plan::{Chain, OpenPlan, Stage};
use crate::records::Records;

/// The crew has its effective date first. The forecast is taken at its word here, so that a close call stands.
pub fn withdraw_chains_that_lose(records: &mut Records, area: usize, horizon: &Demand, round: &Round) {
    let is_due = |plan: &OpenPlan| {
        let is_here = plan.area == records.settings().area[area].id && plan.purpose == Purpose::Saving;
        is_here && plan.stage == Stage::Released && plan.effective <= round.date && plan.has_unbegun_chains()
    };
    for id in records.plans.ids(|plan| is_due(plan) && !records.is_first_release()) {
        let losing = losing_chains(records, area, &id, horizon, round).unwrap_or_default();
        if !losing.is_empty() {
            let reason = format!("Demand has changed, and the chains {:?} no longer pay.", Vec::from_iter(&losing));
            records.lifecycle().supersede(&id, &losing, reason, None, round.time);
        }
    }
}

fn losing_chains(records: &Records, area: usize, id: &str, horizon: &Demand, round: &Round) -> Option<BTreeSet<usize>> {
    let planner = kind::planner(floor(records, area, round.effective, View::Without(id)), horizon);
    let Driver::Demand(model) = planner.driver() else { return None };
    let (standing, places) = (model.floor().layout(), model.floor().places);
    let keep_s = model.lack_of_evidence().is_none().then(|| model.picking_s(&standing, horizon))?;
    let loses =
        |chains: &[Chain]| keep_s - model.picking_s(&standing.after(chains, places), horizon) < Chain::moving_s(chains);
    let (numbers, chains): (Vec<usize>, Vec<Chain>) = records.plans.unbegun_chains(id).into_iter().unzip();
    let together = if model.prices_chains_alone() { 1 } else { chains.len().max(1) };
    let groups = numbers.chunks(together).zip(chains.chunks(together));
    Some(groups.filter(|(_, chains)| loses(chains)).flat_map(|(numbers, _)| numbers).copied().collect())
}
