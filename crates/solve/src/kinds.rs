//! The list of the kinds, and from it a problem and an answer of any kind.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use crate::fault::Faults;
use crate::{Effort, Solution, Status};

/// Each module is named as its `kind` is written, and has `Problem` with `faults`, `Solution`, `solve` and
/// `default_steps`.
macro_rules! kinds {
    ($($Kind:ident in $module:ident,)+) => {
        /// A slotting problem, as `reslot solve` reads it.
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "kind", rename_all = "snake_case")]
        pub enum Problem {
            $($Kind(super::$module::Problem),)+
        }

        /// The solution of a problem of any kind: the output of `reslot solve`, and an input of the site that asked.
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "kind", rename_all = "snake_case")]
        #[schemars(rename = "Solution")]
        pub enum Answer {
            $($Kind(Box<super::$module::Solution>),)+
        }

        impl Problem {
            pub const KINDS: &[&str] = &[$(stringify!($module)),+];

            /// `None` if there is no such kind.
            pub fn deserialize_as<'de, D: Deserializer<'de>>(kind: &str, fields: D) -> Option<Result<Self, D::Error>> {
                match kind {
                    $(stringify!($module) => Some(Deserialize::deserialize(fields).map(Self::$Kind)),)+
                    _ => None,
                }
            }

            pub fn faults(&self) -> Faults {
                match self {
                    $(Self::$Kind(problem) => problem.faults(),)+
                }
            }

            /// The effort of a review.
            pub fn default_steps(&self) -> u64 {
                match self {
                    $(Self::$Kind(problem) => super::$module::default_steps(problem),)+
                }
            }

            /// Solves a problem that has no faults.
            pub fn solve(&self, effort: &Effort) -> Answer {
                match self {
                    $(Self::$Kind(problem) => Answer::$Kind(stamped(super::$module::solve(problem, effort), effort)),)+
                }
            }

            /// The answer of a solver that has failed.
            pub fn unanswered(&self, cause: &str) -> Answer {
                match self {
                    $(Self::$Kind(_) => Answer::$Kind(Box::new(Solution::unknown(cause))),)+
                }
            }
        }

        impl Answer {
            /// Why there is no layout.
            pub fn cause(&self) -> Option<&str> {
                match self {
                    $(Self::$Kind(solution) => solution.cause.as_deref(),)+
                }
            }

            pub fn status(&self) -> Status {
                match self {
                    $(Self::$Kind(solution) => solution.status,)+
                }
            }

            /// Whether the deadline cut the search short, so that another run may answer differently.
            pub fn timed_out(&self) -> bool {
                match self {
                    $(Self::$Kind(solution) => solution.timed_out,)+
                }
            }
        }
    };
}

kinds! {
    Aisles in aisles,
    BlockStack in block_stack,
    PickLoop in pick_loop,
    Rack in rack,
    Scattered in scattered,
}

fn stamped<P, R>(solution: Solution<P, R>, effort: &Effort) -> Box<Solution<P, R>> {
    Box::new(Solution { timed_out: effort.steps.is_some() && effort.is_out_of_time(), ..solution })
}
