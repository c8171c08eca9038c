//! The assignment model, with every rule and the budget of moves. It proves what the search only bounds.

use super::instance::{Case, Instance};
use crate::milp::{Model, Outcome, Variable};

pub struct Exact {
    pub programme: Model,
    /// For each SKU, the locations that it may take.
    choices: Vec<Vec<(usize, Variable)>>,
}

impl Exact {
    pub fn new(instance: &Instance, case: &Case) -> Self {
        let (mut programme, mut choices, mut moves) = (Model::default(), Vec::new(), Vec::new());
        let mut takers = vec![Vec::new(); instance.distances_m.len()];
        for (sku, (picks, &home)) in case.picks.iter().zip(case.homes).enumerate() {
            let is_open =
                |&at: &usize| if instance.pinned[sku] { home == Some(at) } else { instance.fit.allows(sku, at) };
            let mut own = Vec::new();
            for location in (0..takers.len()).filter(is_open) {
                let move_cost_m = if home == Some(location) { 0.0 } else { case.move_cost_m };
                let takes = programme.binary(2.0 * picks * instance.distances_m[location] + move_cost_m);
                moves.extend((home != Some(location)).then_some((takes, 1.0)));
                takers[location].push((takes, 1.0));
                own.push((location, takes));
            }
            programme.equal(own.iter().map(|&(_, takes)| (takes, 1.0)), 1.0);
            choices.push(own);
        }
        takers.into_iter().for_each(|takers| programme.at_most(takers, 1.0));
        if case.budget < case.picks.len() {
            programme.at_most(moves, case.budget as f64);
        }
        Self { programme, choices }
    }

    pub fn start_from(&mut self, layout: &[usize]) {
        let chosen = self.choices.iter().zip(layout).filter_map(|(own, &at)| own.iter().find(|choice| choice.0 == at));
        self.programme.start_from(chosen.map(|&(_, takes)| (takes, 1.0)));
    }

    pub fn layout(&self, outcome: &Outcome) -> Option<Vec<usize>> {
        let value = outcome.answer()?;
        self.choices.iter().map(|own| Some(own.iter().find(|choice| value(choice.1) > 0.5)?.0)).collect()
    }
}
