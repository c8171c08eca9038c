//! The transfers of open plans, and how they are struck off.

use super::ledger::Word;
use crate::area::lots::Transfer;
use crate::config::STAGING;
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::outgoing::{Ending, Purpose};
use crate::event::{Row, Version};
use crate::site::stock::NOWHERE;
use crate::site::{Round, Site};

/// A plan's id, and a position in its transfers.
pub type Step = (String, usize);

impl Site {
    pub(super) fn open_transfers(&self) -> impl Iterator<Item = &Transfer> {
        self.plans.values().flat_map(|plan| &plan.transfers).map(|open| &open.transfer)
    }

    pub(in crate::site) fn transfers_of(&self, sku: SkuIndex) -> impl Iterator<Item = &Transfer> {
        self.open_transfers().filter(move |open| open.sku == sku)
    }

    pub(super) fn is_leaving(&self, sku: SkuIndex, location: &str) -> bool {
        self.transfers_of(sku).any(|transfer| transfer.from.as_deref() == Some(location))
    }

    /// The first open transfer of a SKU that matches, in the plan named if that is open.
    pub(super) fn find_step(
        &self,
        sku: SkuIndex,
        plan_id: Option<&str>,
        matches: impl Fn(&Transfer) -> bool,
    ) -> Option<Step> {
        let named = plan_id.filter(|id| self.plans.contains_key(*id));
        self.plans.iter().filter(|(id, _)| named.is_none_or(|named| named == *id)).find_map(|(id, plan)| {
            let at = plan.transfers.iter().position(|open| open.transfer.sku == sku && matches(&open.transfer))?;
            Some((id.clone(), at))
        })
    }

    pub(super) fn transfer(&self, step: &Step) -> Transfer {
        self.plans[&step.0].transfers[step.1].transfer.clone()
    }

    pub(super) fn source_version(&self, transfer: &Transfer) -> Option<Version> {
        Some(self.stock.holding(transfer.sku, transfer.from.as_deref().unwrap_or(NOWHERE))?.version.clone())
    }

    /// Keeps an open plan up with a count, which has added `more` units or found this row.
    pub(super) fn note_count(
        &mut self,
        sku: SkuIndex,
        location: &str,
        is_new: bool,
        mut more: f64,
        row: Option<Row>,
        version: &Version,
    ) {
        let is_stack = self.is_stack(location);
        let is_confirmed = |open: &Transfer, more: f64| match open.rows.map(|[_, after]| after) {
            Some(after) => {
                let is_here = open.to == location || open.from.as_deref() == Some(location);
                is_here && row.is_some_and(|row| row == after || row.facings + after.facings == 0)
            }
            None => open.to == location && more > 0.0 && (is_new || is_stack),
        };
        while let Some(step) = self.find_step(sku, None, |open| is_confirmed(open, more)) {
            let planned = self.transfer(&step);
            let part = Some(more).filter(|&more| is_stack && more < planned.quantity);
            // A source that has been counted since may have lost these units already.
            let is_uncounted = self.plans[&step.0].transfers[step.1].source_version == self.source_version(&planned);
            let empties = planned.empties && part.is_none();
            if planned.to == location && (empties || is_uncounted || planned.from.as_deref() == Some(STAGING)) {
                let quantity = part.unwrap_or(planned.quantity);
                self.withdraw(&Transfer { quantity, empties, ..planned.clone() }, Word::Confirmed, version);
            }
            self.settle(&step, part, version);
            more = if is_stack { more - planned.quantity } else { 0.0 };
        }
    }

    /// Strikes off a transfer, or only a `part` of its units, and closes a plan that has none left.
    pub(super) fn settle(&mut self, step: &Step, part: Option<f64>, version: &Version) {
        self.strike_off(step, part, self.calendar.day_of(version.0));
        if self.plans.get(&step.0).is_some_and(|plan| plan.open_moves() == 0) {
            self.end(&step.0, Ending::Completed, "Every move is confirmed.".into(), None, version.0);
        }
    }

    fn strike_off(&mut self, (id, at): &Step, part: Option<f64>, day: Day) {
        let Some(plan) = self.plans.edit(id) else { return };
        plan.begun_chains.insert(plan.transfers[*at].chain);
        if let Some(units) = part {
            plan.transfers[*at].transfer.quantity -= units;
            return;
        }
        let done = plan.transfers.remove(*at).transfer;
        let mut same_sku =
            plan.transfers.iter_mut().map(|open| &mut open.transfer).filter(|open| open.sku == done.sku).peekable();
        plan.skus_moved += usize::from(same_sku.peek().is_none());
        // Out of turn, a lot can join another of its SKU that is still to leave, and must then stay behind.
        same_sku
            .filter(|open| open.rows.is_none() && open.from.as_ref() == Some(&done.to))
            .for_each(|open| open.empties = false);
        if plan.purpose != Purpose::PutAway {
            self.stock.skus.edit_or_default(done.sku).moved_on = Some(day);
        }
    }

    pub(in crate::site) fn assume_transfers(&mut self, id: &str, round: &Round) {
        let (first, version) = ((id.to_owned(), 0), Version(round.time, String::new()));
        while self.plans.get(id).is_some_and(|plan| !plan.transfers.is_empty()) {
            self.make(&self.transfer(&first), Word::Assumed, &version);
            self.strike_off(&first, None, round.effective);
        }
    }
}
