//! What a solver answers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Rounding in sums of thousands of terms stays well below this share of the objective.
pub const PROOF_TOLERANCE: f64 = 1e-9;

/// A SKU at a location.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Placement {
    pub sku: String,
    pub location: String,
}

/// What is known about the placements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Proven best.
    Optimal,
    /// Keeps every rule; `gap` says how much better a layout could be.
    Feasible,
    /// Proven to have no layout that keeps every rule; `cause` says why.
    Infeasible,
    /// No layout was found, and none is ruled out.
    Unknown,
}

/// Placements, their value, and what is proven about them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "SolutionOf{P}And{R}")]
pub struct Solution<P, R> {
    pub status: Status,
    /// The value of the placements, as the checker finds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<f64>,
    /// No layout has a better value than this. Proven, never estimated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<f64>,
    /// The distance from objective to bound, as a share of the larger.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// How many SKUs stand elsewhere than in the problem's `current`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moves: Option<usize>,
    /// Why there is no layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The time ran out before the step budget did, so another run may answer differently.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub timed_out: bool,
    /// The fields that only this kind of problem has.
    #[serde(flatten)]
    pub report: Option<R>,
    pub placements: Vec<P>,
}

impl<P, R> Solution<P, R> {
    /// Placements that the checker has passed and valued, with a proven bound.
    pub fn found(placements: Vec<P>, objective: f64, bound: f64) -> Self {
        let size = objective.abs().max(bound.abs());
        let proven = (objective - bound).abs() <= PROOF_TOLERANCE * size.max(1.0);
        Self {
            status: if proven { Status::Optimal } else { Status::Feasible },
            objective: Some(objective),
            bound: Some(if proven { objective } else { bound }),
            gap: Some(if proven { 0.0 } else { (objective - bound).abs() / size }),
            moves: None,
            cause: None,
            timed_out: false,
            report: None,
            placements,
        }
    }

    pub fn infeasible(cause: impl Into<String>) -> Self {
        Self { status: Status::Infeasible, ..Self::unknown(cause) }
    }

    pub fn refused(broken: &Broken) -> Self {
        Self::unknown(format!("the checker refused the solver's layout: {broken}"))
    }

    pub fn unknown(cause: impl Into<String>) -> Self {
        Self {
            status: Status::Unknown,
            objective: None,
            bound: None,
            gap: None,
            moves: None,
            cause: Some(cause.into()),
            timed_out: false,
            report: None,
            placements: Vec::new(),
        }
    }
}

/// A rule that some placements break, as a checker words it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Broken(pub String);

impl Broken {
    pub fn other_kind() -> Self {
        Self("the answer is for another kind of area".into())
    }
}
