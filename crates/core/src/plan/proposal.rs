//! Chains, worded as a plan.

use std::collections::BTreeMap;

use reslot_solve::Leg;

use super::parts::split;
use super::{Chain, OpenMove, OpenPlan, Promise, Stage};
use crate::config::STAGING;
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::Bounded;
use crate::event::outgoing::{self, Labour, PlanProposed, Purpose, rounded};
use crate::outbox::Outbox;
use crate::stock::NOWHERE;
use crate::warehouse::Warehouse;

pub struct Proposal {
    /// Whole, and without an id until it is named.
    pub event: PlanProposed,
    pub moves: BTreeMap<SkuIndex, Vec<OpenMove>>,
    pub promise: Option<Promise>,
    /// The event as it is published, once it is named.
    pub(super) parts: Vec<PlanProposed>,
}

impl Proposal {
    /// `None` if there is nothing to do.
    pub fn new(warehouse: &Warehouse, area: usize, purpose: Purpose, effective: Day, chains: &[Chain]) -> Option<Self> {
        chains.first()?;
        let (settings, area) = (warehouse.settings(), &warehouse.settings().area[area]);
        // Arrivals would be carried somewhere in any case, and nobody has to organise that.
        let organising_s = if purpose == Purpose::PutAway { 0.0 } else { area.cost.per_plan_s };
        let mut event = PlanProposed {
            plan_id: String::new(),
            continues: None,
            area: area.id.clone(),
            purpose,
            effective_date: effective,
            part: 1,
            parts: 1,
            skus_moved: Chain::skus_moved(chains),
            cost: Labour::new(organising_s + Chain::moving_s(chains), settings.labour_rate_per_hour),
            saving: Labour::new(Chain::saving_s(chains), settings.labour_rate_per_hour),
            horizon_days: area.horizon_days,
            payback_days: None,
            gap: None,
            shortfall: None,
            list_id: None,
            left_over: Vec::new(),
            chains: Vec::new(),
            moves: Vec::new(),
        };
        let mut moves = BTreeMap::<SkuIndex, Vec<OpenMove>>::new();
        for (number, chain) in (1..).zip(chains) {
            event.chains.push(outgoing::Chain {
                chain: number,
                skus_moved: Chain::skus_moved(std::slice::from_ref(chain)),
                saving_s: rounded(chain.saving_s, 1),
                cost_s: rounded(chain.cost_s, 1),
                reason: chain.reason.clone(),
            });
            event.moves.extend(chain.steps.iter().map(|(step, leg)| {
                outgoing::Move {
                    sku: warehouse.names.name(step.sku).into(),
                    from: Some(if *leg == Leg::FromStaging { STAGING } else { &step.from })
                        .filter(|&from| from != NOWHERE)
                        .map(String::from),
                    to: if *leg == Leg::ToStaging { STAGING } else { &step.to }.into(),
                    chain: number,
                    quantity: step.quantity.map(|units| Bounded(units.get())),
                    over: step.over.clone(),
                    before: step.rows.map(|[before, _]| before),
                    after: step.row_after(),
                }
            }));
            chain.moves().for_each(|step| {
                moves.entry(step.sku).or_default().push(OpenMove { chain: number, step: step.clone() })
            });
        }
        Some(Self { event, moves, promise: None, parts: Vec::new() })
    }

    /// The `chains` of an open plan, in their order and numbered anew. `old` has proposed that plan.
    pub(super) fn successor(old: &PlanProposed, plan: &OpenPlan, chains: &[usize], warehouse: &Warehouse) -> Self {
        let number = |chain: usize| Some(chains.binary_search(&chain).ok()? + 1);
        let mut moves = BTreeMap::<SkuIndex, Vec<OpenMove>>::new();
        for (chain, open) in plan.all_moves().filter_map(|open| Some((number(open.chain)?, open))) {
            moves.entry(open.step.sku).or_default().push(OpenMove { chain, step: open.step.clone() });
        }
        let renumbered = |it: &outgoing::Chain| Some(outgoing::Chain { chain: number(it.chain)?, ..it.clone() });
        let kept = Vec::from_iter(old.chains.iter().filter_map(renumbered));
        let moving_s = |chains: &[outgoing::Chain]| chains.iter().map(|chain| chain.cost_s).sum::<f64>();
        // A plan is organised once, which has happened by the time that it is released.
        let is_released = plan.stage != Stage::Proposed;
        let organising_s = if is_released { 0.0 } else { (old.cost.seconds - moving_s(&old.chains)).max(0.0) };
        let rate = warehouse.settings().labour_rate_per_hour;
        let (cost_s, saving_s) = (organising_s + moving_s(&kept), kept.iter().map(|chain| chain.saving_s).sum());
        let event = PlanProposed {
            plan_id: String::new(),
            continues: Some(old.plan_id.clone()),
            effective_date: plan.effective,
            skus_moved: moves.len(),
            cost: Labour::new(cost_s, rate),
            saving: Labour::new(saving_s, rate),
            payback_days: old.payback_days.filter(|_| !is_released),
            gap: None,
            left_over: Vec::new(),
            chains: kept,
            moves: old
                .moves
                .iter()
                .filter_map(|it| Some(outgoing::Move { chain: number(it.chain)?, ..it.clone() }))
                .collect(),
            ..old.clone()
        };
        Self { event, moves, promise: plan.promise.clone(), parts: Vec::new() }
    }

    /// With the days for which its saving is promised. `cost_s` is not rounded, as the event's is.
    pub fn promising(mut self, promise: Promise, cost_s: f64) -> Self {
        (self.event.horizon_days, self.event.payback_days) = (promise.days.len() as i32, promise.payback_days(cost_s));
        Self { promise: Some(promise), ..self }
    }

    /// The id covers where the plan is cut, since a WMS must never join the parts of two cuttings.
    pub fn named(mut self, name: &str, outbox: &Outbox) -> Self {
        self.parts = split(self.event.clone(), outbox.terms.message_limit);
        self.event.plan_id = outbox.id_for(name, &self.parts);
        self.parts.iter_mut().for_each(|part| part.plan_id.clone_from(&self.event.plan_id));
        self
    }
}
