//! The one review of every kind of area: learn, repair, check, optimise on "now", verify and publish.

mod check;
mod conclusion;
mod first_release;
pub mod inquiry;
mod learning;
mod lists;
mod notes;
mod outlook;
mod pricing;
mod programme;
mod reviews;
mod round;
#[cfg(test)]
mod tests;
mod upkeep;

pub(crate) use learning::Trust;
pub(crate) use lists::{expect, retrieve};
pub(crate) use reviews::{AreaMemory, Reviews};
pub(crate) use round::{Prepared, Round};
