//! The bridge from every kind's exact model to CBC: whether to run it, for how long, and what it proved.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Effort;
use crate::milp::{Model, Outcome};

const STEPS_PER_NODE: u64 = 20_000;
/// Of the remaining time. Unasked, CBC leaves some for the search in case it fails.
const TIME_SHARE_ASKED: f64 = 0.97;
const TIME_SHARE_UNASKED: f64 = 0.5;
/// The share of a cost by which CBC's tolerances may blur it.
const CBC_TOLERANCE: f64 = 1e-7;

/// What became of the exact model.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ExactReport {
    /// The bound that CBC proved, which may be weaker than the search's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_bound: Option<f64>,
    /// Why the exact model was asked for and proved nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_failure: Option<String>,
}

impl ExactReport {
    /// For a problem that has no exact model.
    pub fn lacking(why: &str, effort: &Effort) -> Self {
        Self { exact_bound: None, exact_failure: effort.exact.then(|| why.into()) }
    }
}

/// The sizes of a kind's exact model, in its own measure.
pub struct ExactSizes {
    /// Up to this, CBC often proves the optimum, and is tried unasked.
    pub small: usize,
    /// Beyond this, the model would take gigabytes.
    pub largest: usize,
    pub measure: &'static str,
}

impl ExactSizes {
    pub fn is_wanted(&self, size: usize, effort: &Effort) -> bool {
        effort.exact || effort.milp.is_some() && size <= self.small
    }

    pub fn admit(&self, size: usize) -> Result<(), String> {
        let Self { largest, measure, .. } = *self;
        let refusal = || format!("the exact model would have about {size} {measure}, and the limit is {largest}");
        (size <= largest).then_some(()).ok_or_else(refusal)
    }
}

/// Under a step budget, a model without its own limit of nodes gets one, so that the answer is repeatable.
pub fn run(programme: &mut Model, effort: &Effort) -> Result<Outcome, String> {
    programme.max_nodes = programme.max_nodes.or(node_limit(effort, STEPS_PER_NODE));
    run_within(programme, effort, if effort.exact { TIME_SHARE_ASKED } else { TIME_SHARE_UNASKED })
}

pub fn node_limit(effort: &Effort, steps_per_node: u64) -> Option<u64> {
    effort.steps.filter(|_| !effort.exact).map(|steps| steps / steps_per_node)
}

/// With a share of the remaining time, unless that is only a safety net.
pub fn run_within(programme: &Model, effort: &Effort, time_share: f64) -> Result<Outcome, String> {
    let runner = effort.milp.ok_or("no MILP solver was supplied")?;
    runner.run(programme, if effort.steps.is_some() { 1.0 } else { time_share }, &|| effort.is_out_of_time())
}

/// The cost that CBC proved no answer to be below: infinite if there is no answer.
/// `checked_cost` is that of the best placements that a checker has passed.
pub fn least_cost(outcome: &Outcome, checked_cost: Option<f64>) -> Result<f64, String> {
    let proven = if outcome.is_infeasible { Some(f64::INFINITY) } else { outcome.least_cost };
    let proven = proven.ok_or("CBC ran out of time before it proved anything")?;
    let Some(checked) = checked_cost else { return Ok(proven) };
    let blur = CBC_TOLERANCE * checked.abs().max(1.0);
    if proven > checked + blur {
        return Err("CBC's bound was passed by a checked layout, and is ignored".into());
    }
    Ok(if proven >= checked - blur { checked } else { proven })
}
