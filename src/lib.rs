//! reslot learns a warehouse's demand from its events, and publishes a list of moves when, and
//! only when, the moves pay for themselves.
//!
//! The supported interface is the `reslot` command, its configuration and its events.

mod area;
mod cli;
mod fault;
mod milp;
mod simulate;
#[cfg(test)]
mod testing;
mod text;

pub use cli::run_command_line;
