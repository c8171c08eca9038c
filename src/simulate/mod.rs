//! Seeded warehouses and demand. The same seed gives the same bytes on any machine.

mod demand;
mod grocery;
mod log;
pub mod loop_problem;
pub mod rack_problem;
mod warehouse;

pub use log::{Scenario, write};
pub use warehouse::DEFAULT_BROKERS;
