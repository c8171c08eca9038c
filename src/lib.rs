//! reslot learns a warehouse's demand from its events, and publishes a list of moves when, and
//! only when, the moves pay for themselves.
//!
//! The supported interface is the `reslot` command, its configuration and its events.

mod area;
mod cli;
mod config;
mod day;
mod demand;
mod engine;
mod event;
mod fault;
mod plan;
mod site;
mod store;
mod table;
#[cfg(test)]
mod testing;
mod text;
mod timing;
mod tracked;

pub use cli::run_command_line;
