//! Chains of moves, what they promise, and a plan's life from proposal to close.

mod chain;
mod layout;
mod lifecycle;
mod open;
mod parts;
mod plans;
mod promise;
mod proposal;
#[cfg(test)]
mod tests;

pub use chain::Chain;
pub use layout::{Layout, Slot};
pub use lifecycle::{Lifecycle, given_reason};
pub use open::{OpenMove, OpenPlan, Stage};
pub use parts::split_retrieval;
pub use plans::{AreaRecord, Plans, Step, StorageList};
pub use promise::Promise;
pub use proposal::Proposal;
