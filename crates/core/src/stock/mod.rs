//! The one ledger: what stands where, how much, and how sure we are.
//!
//! It records, and the planner judges. No report is refused because it does not fit the records.

mod bookkeeper;
mod holding;
mod ledger;
mod listing;
mod moves;
mod sku_stock;
#[cfg(test)]
mod tests;
mod units;

pub use bookkeeper::{Bookkeeper, Count, Departures};
pub use holding::{Age, Arrangement, Doubt, Holding};
pub use ledger::Ledger;
pub use listing::{Listing, StockLine};
pub use moves::{Move, NOWHERE};
pub use sku_stock::SkuStock;
pub use units::{Units, whole};
