//! What each kind of area adds: its stock rules, its cost model and its planner.

mod aisles;
mod block_stack;
mod faces;
mod pick_loop;
mod planner;
mod rack;
mod registration;
mod registry;
mod rehousing;
mod scattered;

pub use planner::{CostModel, Driver, Housekeeping, ListPlanner, Offer, Planner, Repair, Sketch};
pub use registration::{Misfit, Registration};
pub use registry::{has_faces, of, planner, survey};
