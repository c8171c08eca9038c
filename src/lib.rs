//! reslot learns a warehouse's demand from its events, and publishes a list of moves when, and
//! only when, the moves pay for themselves.
//!
//! Most users run the `reslot` command. A program can also embed the daemon's core as a [`Slotter`],
//! or [`solve`] one problem. `examples/embed.rs` shows a slotter at work.

#![warn(missing_docs)]

mod audit;
mod backtest;
mod cbc_process;
mod cli;
mod config;
#[cfg(test)]
mod crashes;
mod daemon;
mod demo;
mod embedding;
mod event_log;
mod import;
mod kafka;
mod open_files;
mod optimiser;
mod problem_file;
mod replay;
mod schemas;
mod shape;
mod simulate;
mod store;
mod table;
mod text;
mod throttle;
mod web;

pub use cli::run_command_line;
pub use embedding::{Error, Output, Rejection, Slotter, solve};
