//! The library's public face. Events and problems pass as JSON, so that `schemas/` is their only contract.

mod error;
mod slotter;
mod solve;

pub use error::Error;
pub use slotter::{Output, Rejection, Slotter};
pub use solve::solve;
