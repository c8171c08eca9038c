//! Block stacks: each arriving SKU gets a sequence of stacks, leaving as much room as possible.
//!
//! The problem of Lanza, Passacantando and Scutellà, "Assigning and sequencing storage locations
//! under a two level storage policy: optimization model and matheuristic approach".

mod bound;
pub mod check;
mod exact;
pub mod faults;
mod indexed;
mod knapsack;
mod obstacles;
pub mod problem;
mod proposals;
pub mod report;
mod search;
mod solve;
mod stack_sequences;
mod start;
#[cfg(test)]
mod tests;
mod two_phase;

pub use problem::Problem;
pub use report::Solution;
pub use solve::{default_steps, solve};
