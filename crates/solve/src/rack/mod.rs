//! The rack: how many facings and caps of each SKU stand on each shelf, and which way round.
//!
//! The model of Czerniachowska, Hernes and Lutosławski, "A linearisation approach to solving a
//! non-linear shelf space allocation problem with multi-oriented capping in retail store and
//! distribution centre". `solve.rs` lists the steps.

pub mod arrangement;
mod arrangement_search;
mod bound;
pub mod check;
mod exact;
pub mod faults;
mod menu;
mod obstacles;
mod problem;
mod search;
mod solve;
mod sweep;
#[cfg(test)]
mod tests;

pub use problem::{Location, Orientation, Placement, Problem, Sku, Solution};
pub use solve::{default_steps, solve};
