//! reslot learns a warehouse's demand from its events, and publishes a list of moves when, and
//! only when, the moves pay for themselves.
//!
//! Most users run the `reslot` command. A program can also embed the daemon's core as a [`Slotter`],
//! or [`solve`] one problem. `examples/embed.rs` shows a slotter at work.

mod area;
mod audit;
mod backtest;
mod cli;
mod config;
#[cfg(test)]
mod crashes;
mod daemon;
mod day;
mod demand;
mod demo;
mod embedding;
mod engine;
mod event;
mod event_log;
mod fault;
mod import;
mod kafka;
mod milp;
mod open_files;
mod optimiser;
mod pages;
mod plan;
mod replay;
mod schemas;
mod simulate;
mod site;
mod store;
mod table;
#[cfg(test)]
mod testing;
mod text;
mod throttle;
mod timing;
mod tracked;
mod web;

pub use cli::run_command_line;
pub use embedding::{Error, Output, Rejection, Slotter, solve};
