//! The kinds of storage. Each has its problem, its solver and its own checker.

pub mod aisles;
mod effort;
mod problem;
mod solution;
mod validation;

pub use effort::Effort;
pub use problem::Problem;
pub use solution::{Broken, Placement, Solution, Status};
