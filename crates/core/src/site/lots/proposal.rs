//! Words chains of transfers as a plan.

use std::collections::BTreeSet;

use crate::area::Leg;
use crate::area::lots::{Errand, Transfer};
use crate::config::{Area, STAGING};
use crate::day::Day;
use crate::event::Bounded;
use crate::event::outgoing::{Chain, Move, Purpose, rounded};
use crate::plan::OpenTransfer;
use crate::site::Site;
use crate::site::proposal::Proposal;

impl Site {
    /// `None` if there is nothing to do.
    pub(super) fn lot_proposal(
        &self,
        area: &Area,
        mut errands: Vec<Errand>,
        purpose: Purpose,
        effective: Day,
    ) -> Option<Proposal> {
        errands.first()?;
        if purpose == Purpose::Saving {
            let payback = |errand: &Errand| {
                errand.saving_s / if errand.cost_s > 0.0 { errand.cost_s } else { errand.steps.len() as f64 }
            };
            errands.sort_by(|a, b| payback(b).total_cmp(&payback(a)));
        }
        // Arrivals would be carried somewhere in any case, and nobody has to organise that.
        let organising_s = if purpose == Purpose::PutAway { 0.0 } else { area.cost.per_plan_s };
        let cost_s = organising_s + errands.iter().map(|errand| errand.cost_s).sum::<f64>();
        let saving_s = errands.iter().map(|errand| errand.saving_s).sum();
        let mut proposal = self.blank_proposal(area, purpose, effective, cost_s, saving_s);
        proposal.event.skus_moved = skus_in(errands.iter().flat_map(Errand::transfers));
        for (chain, errand) in (1..).zip(errands) {
            proposal.transfers.extend(errand.transfers().map(|transfer| OpenTransfer {
                chain,
                transfer: transfer.clone(),
                source_version: self.source_version(transfer),
            }));
            proposal.event.moves.extend(errand.steps.iter().map(|(transfer, leg)| self.as_move(transfer, *leg, chain)));
            proposal.event.chains.push(Chain {
                chain,
                skus_moved: skus_in(errand.transfers()),
                saving_s: rounded(errand.saving_s, 1),
                cost_s: rounded(errand.cost_s, 1),
                reason: errand.reason,
            });
        }
        Some(proposal)
    }

    pub(in crate::site) fn as_move(&self, transfer: &Transfer, leg: Leg, chain: usize) -> Move {
        Move {
            sku: self.names.name(transfer.sku).into(),
            from: if leg == Leg::FromStaging { Some(STAGING.into()) } else { transfer.from.clone() },
            to: if leg == Leg::ToStaging { STAGING.into() } else { transfer.to.clone() },
            chain,
            quantity: Some(Bounded(transfer.quantity)),
            over: transfer.over.clone(),
            before: transfer.rows.map(|[before, _]| before),
            after: transfer.rows.map(|[_, after]| after),
        }
    }
}

fn skus_in<'a>(transfers: impl Iterator<Item = &'a Transfer>) -> usize {
    transfers.map(|transfer| transfer.sku).collect::<BTreeSet<_>>().len()
}
