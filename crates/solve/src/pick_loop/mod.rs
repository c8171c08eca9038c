//! The pick loop: which SKUs enter a pick-and-pass loop, at which station, and on which shelf.
//!
//! The model of Winkelmann, Tolkmitt, Ulrich and Römer, "Integrated storage assignment for an
//! e-grocery fulfilment centre: Accounting for day-of-week demand patterns", with re-slotting and
//! a site's own rules. `solve.rs` lists the steps.

mod borders;
mod bound;
mod check;
mod dual;
mod exact;
mod faults;
mod model;
mod obstacles;
mod pools;
mod problem;
mod proof;
mod relaxation;
mod report;
mod scale;
mod search;
mod search_schedule;
mod solve;
#[cfg(test)]
mod tests;

pub use check::{Checked, Imbalance, check, check_except_balance};
pub use problem::{Balance, Location, MaxDeviation, Problem, Scale, Sku};
pub use report::{Nearest, Parts, Report, Solution, StationLoad};
pub use scale::derive_scale;
pub use solve::{default_steps, solve};
