//! Mixed-integer models: built as plain data, and solved by CBC.

pub mod cbc;
mod model;

#[cfg(test)]
pub use cbc::InProcess;
pub use model::{Model, Outcome, Runner, Variable};
