//! Verifies and prices a layout, and words it as a plan.

use std::collections::BTreeMap;
use std::sync::Arc;

use reslot_solve::timing::Horizon;

use super::outlook::{Candidate, Outlook};
use super::record::Promise;
use super::{Round, Site};
use crate::area::lots::Arrangement;
use crate::area::{Broken, Layout, Model};
use crate::config::Area;
use crate::day::Day;
use crate::demand::{Demand, SkuIndex};
use crate::event::outgoing::{Labour, PlanProposed, Purpose};
use crate::plan::{Draft, OpenMove, OpenTransfer};

pub struct Proposal {
    /// Whole, and as yet without an id.
    pub event: PlanProposed,
    pub moves: BTreeMap<SkuIndex, OpenMove>,
    pub transfers: Vec<OpenTransfer>,
    pub promise: Option<Promise>,
    pub lot_promise: Option<Promise<Arrangement>>,
}

impl Proposal {
    /// Sets the days for which the plan's saving is promised, and the one on which it has covered its cost.
    pub fn pays_back_over(&mut self, days: &[(f64, f64)], cost_s: f64) {
        let mut saved_s = 0.0;
        let payback = days.iter().position(|day| {
            saved_s += day.0;
            saved_s >= cost_s
        });
        (self.event.horizon_days, self.event.payback_days) = (days.len() as i32, payback.map(|day| day as i32 + 1));
    }
}

impl Site {
    /// The plan toward `target`, if it pays over the first `periods` of the outlook.
    pub(super) fn saving_proposal(
        &self,
        outlook: &Outlook,
        target: &Layout,
        periods: usize,
        round: &Round,
    ) -> Result<Option<Proposal>, Broken> {
        let (model, demand) = (outlook.model, outlook.demand(0..periods));
        let believed_s =
            |layout: &Layout| (0..periods).map(|period| outlook.believed_saving_s(layout, period)).sum::<f64>();
        let forecast_s = model.picking_s(&outlook.standing.layout, &demand) - model.picking_s(target, &demand);
        if forecast_s <= 0.0 {
            return Ok(None);
        }
        let draft = Draft::for_saving(model, target, &demand, (believed_s(target) / forecast_s).clamp(0.0, 1.0))?;
        let candidate = Candidate { layout: Arc::new(draft.layout()), effective: Some(round.effective) };
        let gain_s =
            |period| outlook.picking_cost(&outlook.standing, period) - outlook.picking_cost(&candidate, period);
        if draft.is_empty() || (0..periods).map(gain_s).sum::<f64>().min(draft.saving_s()) <= draft.cost_s() {
            return Ok(None);
        }
        // The chains' savings are what is published, so the days are made to add up to the same.
        let scale = draft.saving_s() / believed_s(&candidate.layout);
        let promise = outlook
            .promise(&candidate.layout, periods, |period| scale * outlook.believed_saving_s(&candidate.layout, period));
        let mut proposal = self.proposal(model, &draft, Purpose::Saving, round);
        proposal.pays_back_over(&promise.days, draft.cost_s());
        Ok(Some(Proposal { promise: Some(promise), ..proposal }))
    }

    pub(super) fn repair_proposal(
        &self,
        model: &dyn Model,
        target: &Layout,
        demand: &Demand,
        round: &Round,
    ) -> Result<Option<Proposal>, Broken> {
        let draft = Draft::whole(model, target, demand)?;
        Ok((!draft.is_empty()).then(|| self.proposal(model, &draft, Purpose::Repair, round)))
    }

    fn proposal(&self, model: &dyn Model, draft: &Draft, purpose: Purpose, round: &Round) -> Proposal {
        let floor = model.floor();
        let whereabouts =
            |item: usize| self.whereabouts(floor.items[item].sku).filter(|at| !at.is_empty()).map(String::from);
        let moves: BTreeMap<SkuIndex, OpenMove> = (draft.relocations())
            .map(|(chain, moved)| {
                let from = moved.from.map(|place| floor.places.id(place).into()).or_else(|| whereabouts(moved.item));
                (floor.items[moved.item].sku, OpenMove { chain, from, to: floor.places.id(moved.to).into() })
            })
            .collect();
        let mut proposal = self.blank_proposal(floor.area, purpose, round.effective, draft.cost_s(), draft.saving_s());
        let event = &mut proposal.event;
        (event.skus_moved, event.chains, event.moves) = (moves.len(), draft.chains(), draft.moves(whereabouts));
        Proposal { moves, ..proposal }
    }

    /// A plan with its figures, and as yet no moves.
    pub(super) fn blank_proposal(
        &self,
        area: &Area,
        purpose: Purpose,
        effective: Day,
        cost_s: f64,
        saving_s: f64,
    ) -> Proposal {
        let labour = |seconds: f64| Labour::new(seconds, self.settings().labour_rate_per_hour);
        let event = PlanProposed {
            plan_id: String::new(),
            area: area.id.clone(),
            purpose,
            effective_date: effective,
            part: 1,
            parts: 1,
            skus_moved: 0,
            cost: labour(cost_s),
            saving: labour(saving_s),
            horizon_days: area.horizon_days,
            payback_days: None,
            gap: None,
            shortfall: None,
            list_id: None,
            left_over: Vec::new(),
            chains: Vec::new(),
            moves: Vec::new(),
        };
        Proposal { event, moves: BTreeMap::new(), transfers: Vec::new(), promise: None, lot_promise: None }
    }
}
