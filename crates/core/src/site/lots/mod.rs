//! The areas that keep lots: their stock, their reviews, a block store's lists, and the life of their plans.

mod baskets;
mod check;
mod counts;
mod housekeeping;
mod ledger;
mod lists;
mod moves;
mod obstacles;
mod outlook;
mod promises;
mod proposal;
mod put_away;
mod repair;
mod retrieval;
mod storage;
mod transfers;

pub use put_away::Arrival;
