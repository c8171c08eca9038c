//! Keeps the ledger and the open plans in step with what happens on the floor.

mod counts;
mod moves;
mod obstacles;
mod old_news;
mod starting;
#[cfg(test)]
mod tests;

pub use counts::count;
pub use moves::carry;
pub use obstacles::{block, close_plans_without_area, overdue_notes, withdraw_spoilt_plans};
pub use old_news::is_still_news;
pub use starting::{approve, assume, propose};
