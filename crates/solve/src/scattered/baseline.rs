//! The paper's traditional and random policies, in its two stages: first the SKUs get their
//! locations, and then each order chooses among them.

use super::Policy;
use super::indexed::IndexedScatteredStore;
use super::line_assignment::{Groups, LineAssignment};
use super::packing::{pack, serpentine};
use super::proposals::Proposer;
use super::search::{Found, Search};
use crate::Effort;
use crate::annealing::Dice;

/// The shares of the time by which each stage ends.
const FIRST_STAGE_ENDS: f64 = 0.5;
const SECOND_STAGE_ENDS: f64 = 0.97;
/// Apart from the searches' streams.
const SHUFFLE_STREAM: u64 = u64::MAX;

pub fn run(store: &IndexedScatteredStore, bound_m: f64, effort: &Effort) -> Option<Found> {
    let is_random = store.problem.policy == Policy::Random;
    let mut dice = Dice::new(effort.seed, SHUFFLE_STREAM);
    let mut walk: Vec<_> = serpentine(store).collect();
    if is_random {
        dice.shuffle(&mut walk);
    }
    let steps = effort.steps.unwrap_or(u64::MAX);
    let orders = Groups::by_order(store);
    let mut start = pack(store, walk.into_iter());
    if LineAssignment::new(store, &orders, start.clone()).overflow > 0 {
        // Where space is tight, a search makes the lines fit: with each SKU's lines together, or anyhow.
        let groups = &Groups::new(store, |line| if is_random { line } else { store.lines[line].sku });
        let search =
            Search { store, effort, groups, proposer: Proposer::new(store, None), start: &start, bound_m: 0.0 };
        start = search.run(1, steps, FIRST_STAGE_ENDS)?.location_of;
    }

    let first_stage = LineAssignment::new(store, &orders, start.clone());
    let mut homes = vec![Vec::new(); store.lines_of_sku.len()];
    for location in 0..store.spots.len() {
        // Random storage fills the whole store, with each SKU as often as it is ordered.
        let filler = || (is_random && !store.lines.is_empty()).then(|| dice.pick(&store.lines).sku);
        if let Some(sku) = first_stage.sku_at(location).or_else(filler) {
            homes[sku].push(location);
        }
    }
    let proposer = Proposer::new(store, Some(&homes));
    Search { store, effort, groups: &orders, proposer, start: &start, bound_m }.run(0, steps, SECOND_STAGE_ENDS)
}
