//! Runs the exact model, to improve on the search's layout or to prove that nothing can.

use super::borders::Borders;
use super::bound::Tree;
use super::exact::{self, Exact};
use super::model::Model;
use super::search::Found;
use super::search_schedule::SearchSchedule;
use super::{Problem, check};
use crate::Effort;
use crate::proving::{self, ExactSizes};

const SIZES: ExactSizes = ExactSizes { small: 600, largest: 2_000_000, measure: "pairs of SKU and shelf" };
const STEPS_PER_NODE: u64 = 2000;

pub struct Proof<'a> {
    pub problem: &'a Problem,
    pub model: &'a Model,
    pub effort: &'a Effort<'a>,
}

impl Proof<'_> {
    pub fn is_wanted(&self) -> bool {
        SIZES.is_wanted(exact::size(self.model), self.effort)
    }

    /// Offers CBC's layouts to the schedule, and returns a bound on the net value.
    pub fn attempt(&self, tree: &Tree, schedule: &mut SearchSchedule) -> Result<f64, String> {
        let size = exact::size(self.model);
        SIZES.admit(size)?;
        if size > SIZES.small {
            let widest = &tree.pooled.relaxation.borders;
            let mut exact = Exact::new(self.model, widest);
            if let Some(best) = schedule.best.as_ref().filter(|best| best.imbalance == 0.0) {
                exact.start_from(&best.place_of, widest);
            }
            return self.run(exact, schedule);
        }
        // Free borders make the model's relaxation weak, so a small problem is proven border by border.
        let mut bound = f64::NEG_INFINITY;
        for (borders, own_bound) in tree.ranges() {
            let proven = if schedule.could_improve(own_bound) { self.within(borders, schedule)? } else { own_bound };
            bound = bound.max(proven.min(own_bound));
        }
        Ok(bound)
    }

    fn within(&self, borders: &Borders, schedule: &mut SearchSchedule) -> Result<f64, String> {
        let mut exact = Exact::new(self.model, borders);
        if schedule.to_beat().is_finite() {
            exact.must_beat(schedule.to_beat());
        }
        self.run(exact, schedule)
    }

    fn run(&self, mut exact: Exact, schedule: &mut SearchSchedule) -> Result<f64, String> {
        let Self { problem, model, effort } = *self;
        exact.programme.max_nodes = proving::node_limit(effort, STEPS_PER_NODE);
        let outcome = proving::run(&mut exact.programme, effort)?;
        if let Some(place_of) = exact.layout(&outcome)
            && let Ok(checked) = check(problem, &model.placements(problem, &place_of))
        {
            let net_value = checked.objective - model.move_cost * checked.moves as f64;
            // Among equals the search's layout stays, because it has no idle moves.
            if schedule.could_improve(net_value) {
                schedule.offer(Found { place_of, imbalance: 0.0, net_value });
            }
        }
        let checked_cost =
            Some(schedule.to_beat()).filter(|value| value.is_finite()).map(|value| exact.flip_objective(value));
        Ok(exact.flip_objective(proving::least_cost(&outcome, checked_cost)?))
    }
}
