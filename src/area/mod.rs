//! The kinds of storage. Each has its problem, its solver and its own checker.

pub mod aisles;
mod annealing;
mod descent;
mod effort;
mod odd_numbers;
pub mod pick_loop;
mod problem;
mod solution;
mod validation;

pub use effort::Effort;
pub use problem::Problem;
pub use solution::{Broken, Placement, Solution, Status};
