//! Moves that belong together.

use std::collections::BTreeSet;

use reslot_solve::Leg;

use crate::config::Cost;
use crate::stock::Move;
use crate::warehouse::Places;

/// It shares no location with another, so a crew can make it without them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Chain {
    /// In working order. A move by way of staging is there twice.
    pub steps: Vec<(Move, Leg)>,
    pub saving_s: f64,
    pub cost_s: f64,
    pub reason: String,
}

impl Chain {
    /// Moves with quantities, at their usual cost and as yet without a saving.
    pub fn new(steps: Vec<(Move, Leg)>, cost: &Cost, places: &Places, reason: String) -> Self {
        let way_m = |location: &str| places.find(location).map_or(0.0, |place| places.all[place].way_m);
        let step_s = |(step, leg): &(Move, Leg)| match leg {
            Leg::ToStaging => cost.per_staging_s,
            _ => cost.move_s(way_m(&step.from) + way_m(&step.to), step.units().get()),
        };
        Self { cost_s: steps.iter().map(step_s).sum(), steps, saving_s: 0.0, reason }
    }

    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.steps.iter().filter(|(_, leg)| *leg != Leg::ToStaging).map(|(step, _)| step)
    }

    pub fn skus_moved(chains: &[Self]) -> usize {
        chains.iter().flat_map(Self::moves).map(|step| step.sku).collect::<BTreeSet<_>>().len()
    }

    pub fn moving_s(chains: &[Self]) -> f64 {
        chains.iter().map(|chain| chain.cost_s).sum()
    }

    pub fn saving_s(chains: &[Self]) -> f64 {
        chains.iter().map(|chain| chain.saving_s).sum()
    }

    pub fn sort_by_payback(chains: &mut [Self]) {
        // Where moves are free, their number is the only measure of effort.
        let effort = |chain: &Self| if chain.cost_s > 0.0 { chain.cost_s } else { chain.moves().count() as f64 };
        chains.sort_by(|a, b| (b.saving_s / effort(b)).total_cmp(&(a.saving_s / effort(a))));
    }
}
