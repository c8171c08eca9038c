//! Scattered storage: a SKU may stand in many locations, so that each order finds its lines close together.
//!
//! The model of Gámez Albán, Cornelissens and Sörensen, "Scattered storage assignment: mathematical
//! model and valid inequalities to optimize the intra-order item distances". `solve.rs` lists the steps.

mod baseline;
mod bound;
pub mod check;
mod covers;
mod exact;
mod faults;
mod indexed;
mod line_assignment;
mod obstacles;
mod overflow_penalties;
mod packing;
mod problem;
mod proposals;
mod reslot;
mod search;
mod solve;
#[cfg(test)]
mod tests;

pub use problem::{
    Capacity, Holding, Line, Location, Order, Placement, Policy, Problem, Sku, Solution, Standing, Variant,
};
pub use reslot::default_steps;
pub use solve::solve;
