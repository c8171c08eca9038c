//! The `data` of the events that reslot publishes.

mod labour;
mod plan;
mod retrieval;
mod review;

use serde::Serialize;

use super::payloads;

pub use labour::Labour;
pub use plan::{Chain, Ending, Move, PlanClosed, PlanProposed, PlanReleased, Purpose};
pub use retrieval::{Pick, RetrievalProposed};
pub use review::{Cause, Decision, Programme, ReviewCompleted, TrackRecord};

payloads! {
    Outcome {
        "slotting.review.completed" => ReviewCompleted(Box<ReviewCompleted>),
        "slotting.plan.proposed" => PlanProposed(Box<PlanProposed>),
        "slotting.plan.released" => PlanReleased(PlanReleased),
        "slotting.plan.closed" => PlanClosed(PlanClosed),
        "slotting.retrieval.proposed" => RetrievalProposed(Box<RetrievalProposed>),
    }
}

impl Outcome {
    /// The id of the plan or retrieval, or a review's area.
    pub fn subject(&self) -> &str {
        match self {
            Self::ReviewCompleted(review) => &review.area,
            Self::PlanProposed(plan) => &plan.plan_id,
            Self::PlanReleased(plan) => &plan.plan_id,
            Self::PlanClosed(plan) => &plan.plan_id,
            Self::RetrievalProposed(retrieval) => &retrieval.retrieval_id,
        }
    }
}

/// `value` with so many decimals. More digits in a forecast would only be noise to read.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = f64::from(10_u32.pow(decimals.unsigned_abs()));
    (value * scale).round() / scale + 0.0
}

/// How a decision, purpose or ending is spelt in events.
pub fn label(choice: &impl Serialize) -> String {
    serde_json::to_value(choice).ok().and_then(|value| value.as_str().map(String::from)).unwrap_or_default()
}
