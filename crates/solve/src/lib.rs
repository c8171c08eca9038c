//! The storage models of five papers: for each its problem, checker, search, bound and exact model.
//!
//! Nothing here knows of events or of time. A solver counts its effort in steps, or is told how much time is gone.

pub mod aisles;
mod annealing;
pub mod block_stack;
pub mod capacity;
mod descent;
mod effort;
pub mod fault;
mod findings;
pub mod generate;
pub mod geometry;
mod kinds;
pub mod milp;
mod ordering;
pub mod pick_loop;
mod proving;
pub mod rack;
pub mod scattered;
pub mod shortening;
mod solution;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
pub mod timing;
mod validation;
pub mod words;

pub use capacity::{Room, has_room};
pub use effort::Effort;
pub use kinds::{Answer, Problem};
pub use ordering::{Leg, PlaceIndex, Relocation, connected, working_order};
pub use solution::{Broken, Placement, Solution, Status};
