//! What released versions stored, in types that never change, and its conversion to today's.
//!
//! Events, settings and solutions have no frozen copy. They are the public interface, which only ever gains
//! optional fields.

mod conversion;
mod format_1;
#[cfg(test)]
mod tests;

pub use conversion::{Format1, read_entry};
