//! Aisles: each SKU has a location of its own, and each pick is a walk there and back.
//!
//! The warehouse of Wang and Zhang, "A dynamic programming approach for storage location
//! assignment planning problem", with a cost for each move.

mod assignment;
mod bound;
mod branching;
mod budget;
mod check;
mod exact;
mod fit;
mod give_way;
mod improve;
mod instance;
mod line;
mod matching;
mod paths;
mod problem;
pub mod quick;
mod settle;
mod solve;
#[cfg(test)]
mod tests;

pub use check::check;
pub use instance::{Case, Instance};
pub use problem::{Location, Problem, Sku};
pub use settle::settle;
pub use solve::{Solution, default_steps, solve};
