//! The `reslot` binary, tested from outside. One test program, because each takes long to link.
#![allow(clippy::unwrap_used)]

mod adapters;
mod backtest;
mod brokers;
mod commands;
mod daemon;
mod daemon_faults;
mod decisions;
mod durability;
mod embedding;
mod hybrid;
mod kinds;
mod layers;
mod lifecycle;
mod onboarding;
mod ordinary_floor;
mod released;
mod rules;
mod schemas;
mod solve_loop;
mod solve_rack;
mod solve_scattered;
mod solve_stack;
mod stock;
mod successors;
mod support;
mod watching;
