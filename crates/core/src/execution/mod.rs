//! Keeps the ledger and the open plans in step with what happens on the floor.

mod counts;
mod moves;
mod obstacles;
mod old_news;
mod reports;
mod starting;
#[cfg(test)]
mod tests;

pub use obstacles::{block, cancel, close_plans_without_area, withdraw_spoilt_plans};
pub use old_news::is_still_news;
pub use reports::{count, moved, snapshot};
pub use starting::{approve, assume, propose};
