//! Seeded warehouses and demand. The same seed gives the same bytes on any machine.

mod block_store;
mod demand;
mod grocery;
mod log;
mod orders;
mod rack;
mod scattered;
mod scenario;
mod warehouse;

pub use log::write;
pub use scenario::Scenario;
pub use warehouse::DEFAULT_BROKERS;
