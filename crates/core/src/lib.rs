//! A warehouse as a state machine: inputs in, published events out.
//!
//! It has no clock, I/O or hash order, so the same inputs give the same bytes on any machine.

pub mod area;
pub mod config;
pub mod day;
pub mod demand;
pub mod engine;
pub mod event;
mod pages;
pub mod plan;
pub mod site;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
pub mod tracked;
