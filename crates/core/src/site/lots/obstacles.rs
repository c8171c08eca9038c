//! Notices when lots have changed under an open plan.

use crate::area::lots::{Transfer, room_for, whole};
use crate::config::Kind;
use crate::event::outgoing::Purpose;
use crate::plan::{OpenPlan, OpenTransfer};
use crate::site::Site;
use crate::site::stock::{Holding, SkuStock};

impl Site {
    /// The chains that can no longer be carried out as they were planned, each with the reason.
    pub(in crate::site) fn obstacles_to_transfers(&self, plan: &OpenPlan) -> Vec<(usize, String)> {
        let obstacle = |open: &OpenTransfer| {
            let transfer = &open.transfer;
            let is_optional = plan.purpose != Purpose::PutAway && !plan.begun_chains.contains(&open.chain);
            let has_lot = transfer.from.as_deref().is_some_and(|from| self.lot_kind(from).is_some());
            let is_held =
                is_optional && has_lot && self.is_pinned(transfer.sku) || self.is_retired(transfer.sku) && is_optional;
            let held = is_held.then(|| format!("SKU {:?} is now pinned or retired.", self.names.name(transfer.sku)));
            let reason =
                held.or_else(|| self.trouble_at_source(transfer)).or_else(|| self.trouble_at_target(plan, transfer));
            Some((open.chain, reason?))
        };
        plan.transfers.iter().filter_map(obstacle).collect()
    }

    fn trouble_at_source(&self, transfer: &Transfer) -> Option<String> {
        let from = transfer.from.as_deref()?;
        let (kind, held) = (self.lot_kind(from)?, self.stock.holding(transfer.sku, from));
        let is_as_planned = held.is_some_and(|held| match kind {
            Kind::BlockStack => {
                let leaving = self.transfers_of(transfer.sku).filter(|other| other.from == transfer.from);
                let items: f64 = leaving.map(|other| other.quantity).sum();
                held.lot().promised.is_none() && (held.quantity == items || held.quantity > items && !transfer.empties)
            }
            _ => transfer.rows.is_none_or(|[before, _]| held.lot().row.is_none_or(|row| row == before)),
        });
        let name = self.names.name(transfer.sku);
        (!is_as_planned).then(|| format!("SKU {name:?} no longer stands at {from:?} as the plan expects."))
    }

    fn trouble_at_target(&self, plan: &OpenPlan, transfer: &Transfer) -> Option<String> {
        let (sku, to, name) = (transfer.sku, transfer.to.as_str(), self.names.name(transfer.sku));
        let goes_to_reserve =
            transfer.rows.is_some() && transfer.from.as_deref().is_some_and(|from| self.lot_kind(from).is_some());
        let Some(place) = self.places.find(to).filter(|_| self.lot_kind(to).is_some() && !self.is_blocked(to)) else {
            return (!goes_to_reserve).then(|| format!("The location {to:?} can no longer be used."));
        };
        if let Some(over) = transfer.over.as_deref().filter(|over| self.is_blocked(over)) {
            return Some(format!("The location {over:?} can no longer be used."));
        }
        if self.rivals(sku, to).any(|(rival, held)| held.quantity > 0.0 && !self.is_leaving(rival, to)) {
            return Some(format!("Other stock has taken {to:?}."));
        }
        let (target, no_stock) = (&self.places.all[place], SkuStock::default());
        let (item, held) = (self.item(sku, &no_stock, plan.effective), self.stock.holding(sku, to));
        let fits = match target.kind {
            Kind::Rack => {
                item.is_allowed_in(target)
                    && self.length_after_mm(plan, to) <= target.location.measure("width_mm") as i64
            }
            Kind::BlockStack if transfer.over.is_some() => item.is_allowed_in(target),
            Kind::BlockStack => {
                whole(held.map_or(0.0, |held| held.quantity) + transfer.quantity) <= room_for(&item, target)
            }
            _ => whole(transfer.quantity) <= room_for(&item, target),
        };
        if !fits {
            return Some(format!("{to:?} no longer has room for SKU {name:?}, or the rules forbid it."));
        }
        // A stack that has only been begun with items from an opened one is not being picked.
        let is_picked =
            |held: &Holding| held.lot().promised.is_some() || held.lot().is_opened && plan.purpose == Purpose::PutAway;
        let beneath = transfer.over.as_deref().map(|over| (over, self.stock.holding(sku, over)));
        let is_gone = |(over, held): (&str, Option<&Holding>)| {
            held.map_or_else(|| !self.transfers_of(sku).any(|other| other.to == over), is_picked)
        };
        let is_closed =
            target.kind == Kind::BlockStack && (held.is_some_and(is_picked) || beneath.is_some_and(is_gone));
        is_closed.then(|| format!("Picking has begun on a stack of SKU {name:?} that was to be filled."))
    }

    /// The length of a shelf's rows once a plan is carried out.
    fn length_after_mm(&self, plan: &OpenPlan, shelf: &str) -> i64 {
        let no_stock = SkuStock::default();
        let length_mm = |sku, row| self.item(sku, &no_stock, plan.effective).length_mm(row).unwrap_or(0);
        let transfers = plan.transfers.iter().map(|open| &open.transfer);
        let changed = transfers.filter(|transfer| transfer.to == shelf || transfer.from.as_deref() == Some(shelf));
        let staying = self.stock.at(shelf).filter(|&(sku, _)| changed.clone().all(|transfer| transfer.sku != sku));
        let staying = staying.filter_map(|(sku, held)| Some(length_mm(sku, held.lot().row?)));
        staying
            .chain(changed.clone().filter_map(|transfer| Some(length_mm(transfer.sku, transfer.rows?[1]))))
            .fold(0, i64::saturating_add)
    }
}
