//! Reported moves of lots, whether a plan asked for them or not.

use super::ledger::Word;
use super::transfers::Step;
use crate::area::lots::{Transfer, room_for, whole};
use crate::config::{Execution, Kind, STAGING};
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::event::incoming::InventoryMoved;
use crate::event::outgoing::Ending;
use crate::site::stock::{NOWHERE, SkuStock};
use crate::site::{Handled, Site};

#[derive(Clone, Copy)]
struct Report<'a> {
    sku: SkuIndex,
    from: &'a str,
    to: &'a str,
    plan_id: Option<&'a str>,
    quantity: Option<f64>,
    version: &'a Version,
}

impl Site {
    pub(in crate::site) fn carry_lot(
        &mut self,
        sku: SkuIndex,
        moved: &InventoryMoved,
        version: &Version,
    ) -> Result<Handled, String> {
        let (from, to, plan_id) = (moved.from.as_deref().unwrap_or(NOWHERE), &*moved.to, moved.plan_id.as_deref());
        let mut report =
            Report { sku, from, to, plan_id, quantity: moved.quantity.map(|quantity| quantity.0), version };
        if self.is_on_record(report) {
            return Ok(Handled::Outdated);
        }
        if let Some(step) = self.step_to_stage(report) {
            self.stage(&step, version);
            return Ok(Handled::Applied);
        }
        let mut was_planned = false;
        while let Some(step) = self.step_made_by(report) {
            let made = self.confirm(&step, report);
            (was_planned, report.quantity) = (true, report.quantity.map(|units| units - made));
            if report.quantity.is_none_or(|units| units <= 0.0) {
                return Ok(Handled::Applied);
            }
        }
        if !was_planned {
            match self.due_after_further_load(report) {
                Some(due) => self.expect_loads(sku, to, due),
                None => self.check_unplanned(report)?,
            }
        }
        self.carry_unplanned(report);
        Ok(Handled::Applied)
    }

    /// Whether the move was assumed, or a later count or move has told of it first.
    fn is_on_record(&self, report: Report) -> bool {
        let Report { sku, from, to, plan_id, version, .. } = report;
        let is_gone = self.stock.holding(sku, from).is_none();
        let is_assumed = |id: &str| self.settings().execution == Execution::Assumed && !self.plans.contains_key(id);
        let is_counted_since = self.stock.holding(sku, to).is_some_and(|held| held.version.0 > version.0);
        let is_planned = self.step_made_by(report).is_some();
        from == to
            || plan_id.is_some_and(|id| is_assumed(id) || to == STAGING && is_gone)
            || is_counted_since && if is_planned { self.is_stack(to) } else { is_gone }
    }

    fn step_to_stage(&self, Report { sku, from, to, plan_id, quantity, .. }: Report) -> Option<Step> {
        let is_all = |open: &Transfer| !self.is_stack(from) || quantity.is_none_or(|items| items >= open.quantity);
        self.find_step(sku, plan_id, |open| {
            to == STAGING && open.empties && open.from.as_deref() == Some(from) && is_all(open)
        })
    }

    /// A crew may skip the cart or use it unasked, and fetch arrivals from another dock than the plan says.
    /// A rack's daily refill looks just like a move of its reset, so that must name its plan.
    fn step_made_by(&self, Report { sku, from, to, plan_id, .. }: Report) -> Option<Step> {
        self.find_step(sku, plan_id, |open| {
            let ends = [open.from.as_deref().unwrap_or(NOWHERE), from];
            let is_same_source =
                ends[0] == from || ends.contains(&STAGING) || ends.iter().all(|at| self.places.find(at).is_none());
            open.to == to
                && is_same_source
                && (open.rows.is_none() || plan_id.is_some_and(|id| self.plans.contains_key(id)))
        })
    }

    fn stage(&mut self, step: &Step, version: &Version) {
        self.make(&Transfer { to: STAGING.into(), ..self.transfer(step) }, Word::Confirmed, version);
        if let Some(plan) = self.plans.edit(&step.0) {
            let open = &mut plan.transfers[step.1];
            // The cart may carry two lots of one SKU.
            (open.transfer.from, open.transfer.empties) = (Some(STAGING.into()), false);
            plan.begun_chains.insert(open.chain);
        }
    }

    /// Returns the units that the step accounts for.
    fn confirm(&mut self, step: &Step, Report { sku, from, to, quantity, version, .. }: Report) -> f64 {
        let planned = self.transfer(step);
        // Pallets are reported one by one. Elsewhere picks have lowered what there was to carry.
        let is_exact = self.is_stack(to);
        let quantity =
            quantity.map_or(planned.quantity, |units| if is_exact { units.min(planned.quantity) } else { units });
        let is_done = !is_exact || quantity >= planned.quantity;
        let is_from_lot = planned.from.as_deref().is_some_and(|from| self.lot_kind(from).is_some());
        let is_elsewhere = !is_from_lot && self.places.find(from).is_none() && self.stock.holding(sku, from).is_some();
        let source = if is_elsewhere { Some(from.to_owned()) } else { planned.from.clone() };
        // A lot that moves whole may have been refilled since the plan was made.
        let emptied = source.as_deref().filter(|_| planned.empties).and_then(|at| self.stock.holding(sku, at));
        let due = emptied.map_or(0.0, |held| held.quantity).max(planned.quantity) - quantity;
        self.make(
            &Transfer { from: source, quantity, empties: planned.empties && is_done, ..planned },
            Word::Confirmed,
            version,
        );
        self.expect_loads(sku, to, due);
        self.settle(step, (!is_done).then_some(quantity), version);
        quantity
    }

    /// The first load settles a move in a scattered store, since picks may have taken the rest.
    fn expect_loads(&mut self, sku: SkuIndex, location: &str, due: f64) {
        if self.lot_kind(location) == Some(Kind::Scattered) {
            self.edit_lot(sku, location, |lot| lot.due = Some(due).filter(|&due| due > 0.0));
        }
    }

    /// What is still due if the report is a further load of a planned move. More than was due is a repeat.
    fn due_after_further_load(&self, Report { sku, to, plan_id, quantity, version, .. }: Report) -> Option<f64> {
        let (held, units) = self.stock.holding(sku, to).zip(plan_id.and(quantity))?;
        let due = held.lot().due? - units;
        let item = self.item(sku, &SkuStock::default(), self.calendar.day_of(version.0));
        let room = room_for(&item, &self.places.all[self.places.find(to)?]);
        (due > -1e-6 && whole(held.quantity + units) <= room).then_some(due)
    }

    fn check_unplanned(&self, Report { sku, from, to, plan_id, .. }: Report) -> Result<(), String> {
        let is_completed = |id: &&str| matches!(self.closed_plans.get(*id), Some((_, Ending::Completed)));
        match plan_id.filter(is_completed) {
            Some(id) => {
                Err(format!("every move of the plan {id:?} is confirmed; report further ones without `plan_id`"))
            }
            None => self.check_move(sku, from, to),
        }
    }

    fn carry_unplanned(&mut self, report: Report) {
        let Report { sku, from, to, plan_id, version, .. } = report;
        let held = self.stock.holding(sku, from);
        let promised = held.and_then(|held| held.lot().promised).map(|(items, _)| items);
        let told = report.quantity.or(promised);
        let quantity = told.or(held.map(|held| held.quantity)).unwrap_or(1.0);
        if told == Some(0.0) {
            return;
        }
        let word = if plan_id.is_some() && self.lot_kind(to).is_some() { Word::Confirmed } else { Word::Unplanned };
        self.make(&Transfer { empties: told.is_none(), ..Transfer::new(sku, from, to, quantity) }, word, version);
        if self.is_stack(from) && self.places.find(to).is_none() && to != STAGING {
            self.withdraw_promises(sku, quantity - promised.unwrap_or(0.0));
        } else if self.is_stack(to) && self.places.find(from).is_none() {
            self.strike_off_arrivals(sku, quantity, version);
        }
        // A crew should hear at once that its plan no longer holds.
        if self.open_transfers().any(|transfer| transfer.sku == sku || transfer.to == to) {
            self.close_overtaken_plans(version.0);
        }
    }

    /// Arrivals that went into another stack than planned are no longer owed. The last moves are the ones to spare.
    fn strike_off_arrivals(&mut self, sku: SkuIndex, mut items: f64, version: &Version) {
        while items > 0.0 {
            let mut lists = self.plans.iter().filter(|(_, plan)| plan.list_id.is_some());
            let last = lists.find_map(|(id, plan)| {
                Some((id.clone(), plan.transfers.iter().rposition(|open| open.transfer.sku == sku)?))
            });
            let Some(step) = last else { return };
            let owed = self.transfer(&step).quantity;
            self.settle(&step, (items < owed).then_some(items), version);
            items -= owed;
        }
    }
}
