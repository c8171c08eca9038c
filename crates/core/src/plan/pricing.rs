//! What each chain costs and saves, and why it is in the plan.

use super::chains::{Chain, chains};
use crate::area::{Broken, Layout, Leg, Model, Relocation};
use crate::config::STAGING;
use crate::demand::Demand;
use crate::event::outgoing::{self, Move, rounded};

/// The labour of some relocations, without that of the plan itself or of staging.
pub fn moving_s(model: &dyn Model, relocations: impl Iterator<Item = Relocation>) -> f64 {
    let (floor, cost) = (model.floor(), &model.floor().area.cost);
    let move_s = |relocation: Relocation| {
        let carried_m = relocation.from.map_or(0.0, |from| model.distance_m(from)) + model.distance_m(relocation.to);
        cost.per_move_s + cost.per_carried_m_s * carried_m + cost.per_unit_s * floor.items[relocation.item].quantity
    };
    relocations.map(move_s).sum()
}

/// The cost of an average move, for solvers that take one figure.
pub fn typical_move_s(model: &dyn Model) -> f64 {
    let items = model.floor().items.iter().enumerate();
    let on_the_spot = items.filter_map(|(item, at)| Some(Relocation { item, from: at.place, to: at.place? }));
    moving_s(model, on_the_spot.clone()) / on_the_spot.count().max(1) as f64
}

struct PricedChain {
    chain: Chain,
    saving_s: f64,
    cost_s: f64,
    reason: String,
}

/// A plan's chains, best payback first.
pub struct Draft<'a> {
    model: &'a dyn Model,
    chains: Vec<PricedChain>,
}

impl<'a> Draft<'a> {
    /// The chains toward `target` that pay on `demand`, when only `trust` of their saving is believed.
    pub fn for_saving(model: &'a dyn Model, target: &Layout, demand: &Demand, trust: f64) -> Result<Self, Broken> {
        let mut draft = Self::new(model, target, demand, trust, |chain| saving_reason(model, chain, demand))?;
        draft.chains.retain(|chain| chain.saving_s > chain.cost_s);
        Ok(draft)
    }

    /// All chains toward `target`, whether they pay or not, worded as a repair.
    pub fn whole(model: &'a dyn Model, target: &Layout, demand: &Demand) -> Result<Self, Broken> {
        Self::new(model, target, demand, 1.0, |chain| repair_reason(model, chain))
    }

    fn new(
        model: &'a dyn Model,
        target: &Layout,
        demand: &Demand,
        trust: f64,
        reason: impl Fn(&Chain) -> String,
    ) -> Result<Self, Broken> {
        let relocations: Vec<Relocation> = model.floor().layout().relocations(target).collect();
        let price = |chain: Chain| {
            let staged = chain.steps.iter().filter(|(_, leg)| *leg == Leg::ToStaging).count();
            let cost_s = moving_s(model, chain.relocations.iter().copied())
                + model.floor().area.cost.per_staging_s * staged as f64;
            PricedChain {
                saving_s: trust * model.saving_s(&chain.relocations, demand),
                cost_s,
                reason: reason(&chain),
                chain,
            }
        };
        let mut chains: Vec<PricedChain> = chains(model, &relocations)?.into_iter().map(price).collect();
        // Where moves are free, their number is the only measure of effort.
        let effort =
            |chain: &PricedChain| if chain.cost_s > 0.0 { chain.cost_s } else { chain.chain.relocations.len() as f64 };
        chains.sort_by(|a, b| (b.saving_s / effort(b)).total_cmp(&(a.saving_s / effort(a))));
        Ok(Self { model, chains })
    }

    pub fn is_empty(&self) -> bool {
        self.chains.is_empty()
    }

    /// Each with the number of its chain.
    pub fn relocations(&self) -> impl Iterator<Item = (usize, Relocation)> {
        (1..)
            .zip(&self.chains)
            .flat_map(|(number, chain)| chain.chain.relocations.iter().map(move |&moved| (number, moved)))
    }

    pub fn layout(&self) -> Layout {
        self.model.floor().layout().with(self.relocations().map(|(_, relocation)| relocation))
    }

    pub fn cost_s(&self) -> f64 {
        self.model.floor().area.cost.per_plan_s + self.chains.iter().map(|chain| chain.cost_s).sum::<f64>()
    }

    pub fn saving_s(&self) -> f64 {
        self.chains.iter().map(|chain| chain.saving_s).sum()
    }

    pub fn chains(&self) -> Vec<outgoing::Chain> {
        let describe = |(number, chain): (usize, &PricedChain)| outgoing::Chain {
            chain: number,
            skus_moved: chain.chain.relocations.len(),
            saving_s: rounded(chain.saving_s, 1),
            cost_s: rounded(chain.cost_s, 1),
            reason: chain.reason.clone(),
        };
        (1..).zip(&self.chains).map(describe).collect()
    }

    /// `whereabouts` says where an item without a place is to be fetched from.
    pub fn moves(&self, whereabouts: impl Fn(usize) -> Option<String>) -> Vec<Move> {
        let floor = self.model.floor();
        let steps = (1..)
            .zip(&self.chains)
            .flat_map(|(number, chain)| chain.chain.steps.iter().map(move |step| (number, step)));
        let describe = |(chain, &(Relocation { item, from, to }, leg)): (usize, &(Relocation, Leg))| Move {
            sku: floor.items[item].id.into(),
            from: match (leg, from) {
                (Leg::FromStaging, _) => Some(STAGING.into()),
                (_, Some(from)) => Some(floor.places.id(from).into()),
                (_, None) => whereabouts(item),
            },
            to: if leg == Leg::ToStaging { STAGING } else { floor.places.id(to) }.into(),
            chain,
            ..Move::default()
        };
        steps.map(describe).collect()
    }
}

fn others(chain: &Chain, purpose: &str) -> String {
    match chain.relocations.len() - 1 {
        0 => String::new(),
        1 => format!(" One other SKU moves {purpose}."),
        others => format!(" {others} other SKUs move {purpose}."),
    }
}

fn saving_reason(model: &dyn Model, chain: &Chain, demand: &Demand) -> String {
    let floor = model.floor();
    let gain = |moved: &Relocation| {
        let nearer_m = moved.from.map_or(0.0, |from| model.distance_m(from) - model.distance_m(moved.to));
        (demand.picks(floor.items[moved.item].sku), nearer_m)
    };
    let best = chain
        .relocations
        .iter()
        .map(|moved| (gain(moved), moved))
        .max_by(|(a, _), (b, _)| (a.0 * a.1).total_cmp(&(b.0 * b.1)));
    match best {
        Some(((picks, nearer_m), moved)) if nearer_m > 0.0 => {
            let area = floor.places.area_id(moved.to);
            let gain = match moved.from.map(|from| floor.places.area_id(from)).filter(|&from| from != area) {
                Some(from) => format!("comes from {from:?} into {area:?}"),
                None => format!("comes {} m nearer", rounded(nearer_m, 1)),
            };
            format!("{} expects {picks:.0} picks, and {gain}.{}", floor.items[moved.item].id, others(chain, "with it"))
        }
        _ => "These moves even out the work between stations.".into(),
    }
}

fn repair_reason(model: &dyn Model, chain: &Chain) -> String {
    let floor = model.floor();
    // The chain's last step fills the gap that all the others have made.
    let cause = chain.relocations.iter().find(|moved| moved.from.is_none_or(|from| floor.blocked[from]));
    let Some(moved) = cause.or(chain.steps.last().map(|(moved, _)| moved)) else { return String::new() };
    let why = match moved.from {
        None => "has no place yet".into(),
        Some(from) if floor.blocked[from] => format!("stands at {}, which is blocked", floor.places.id(from)),
        Some(from) => format!("breaks a rule at {}", floor.places.id(from)),
    };
    format!("{} {why}.{}", floor.items[moved.item].id, others(chain, "to make room"))
}
