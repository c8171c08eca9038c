//! From a new layout to moves that a crew can make, and a plan's life from proposal to close.

mod chains;
mod lifecycle;
mod parts;
mod pricing;
#[cfg(test)]
mod tests;

pub use lifecycle::{OpenMove, OpenPlan, OpenTransfer, Stage};
pub use parts::{split, split_retrieval};
pub use pricing::{Draft, moving_s, typical_move_s};
