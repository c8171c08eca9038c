//! Mixed-integer models: built as plain data, and solved by CBC in a process that can be killed.

mod cbc;
mod child;
mod model;

#[cfg(test)]
pub use cbc::InProcess;
pub use child::{CHILD_COMMAND, ChildProcess, serve_parent};
pub use model::{Model, Outcome, Runner, Variable};
