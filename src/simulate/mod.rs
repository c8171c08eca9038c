//! Seeded warehouses and demand. The same seed gives the same bytes on any machine.

mod block_store;
mod chance;
mod demand;
mod grocery;
mod log;
pub mod loop_problem;
mod orders;
mod rack;
pub mod rack_problem;
mod scattered;
pub mod scattered_problem;
mod scenario;
mod warehouse;

pub use log::write;
pub use scenario::Scenario;
pub use warehouse::DEFAULT_BROKERS;
