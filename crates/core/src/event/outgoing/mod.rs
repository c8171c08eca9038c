//! The `data` of the events that reslot publishes.

mod labour;
mod plan;
mod retrieval;
mod review;

pub use labour::Labour;
pub use plan::{Chain, Ending, Move, PlanClosed, PlanProposed, PlanReleased, Purpose};
pub use reslot_solve::words::rounded;
pub use retrieval::{Pick, RetrievalProposed};
pub use review::{Cause, Decision, Programme, ReviewCompleted, TrackRecord};
use serde::Serialize;

use super::payloads;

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

/// How a decision, purpose or ending is spelt in events.
pub fn label(choice: &impl Serialize) -> String {
    serde_json::to_value(choice).ok().and_then(|value| value.as_str().map(String::from)).unwrap_or_default()
}
