//! A warehouse as a state machine: inputs in, published events out.
//!
//! It has no clock, I/O or hash order, so the same inputs give the same bytes on any machine.

pub mod config;
pub mod day;
pub mod demand;
pub mod engine;
pub mod event;
mod execution;
pub mod floor;
mod input;
pub mod kind;
mod outbox;
mod pages;
pub mod picture;
pub mod plan;
pub mod records;
mod release;
pub mod released;
pub mod review;
#[cfg(test)]
mod scene;
mod seen;
pub mod site;
pub mod stock;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
pub mod tracked;
pub mod warehouse;
