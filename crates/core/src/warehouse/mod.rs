//! What a site is made of: its settings, locations and SKUs, and how far its time has come.

mod master_data;
mod places;
mod stock_rules;
#[cfg(test)]
mod tests;

pub use master_data::{Master, Progress, Warehouse};
pub use places::{Place, Places, Survey};
pub use stock_rules::{Picking, StockRules};
