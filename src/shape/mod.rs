//! Holds a configuration or a problem file against the schema of its type.
//!
//! Serde stops at the first fault. The validator finds them all, and each kind of file words them in its own terms.

mod misfit;
mod schema;

pub use misfit::{Misfit, Mismatch, misfits, pointer};
pub use schema::{alternatives, choices, list, schema_of, types};
