//! An area as one review finds it: what stands where, and what may not change.

mod area;
mod item;
mod survey;
#[cfg(test)]
mod tests;

pub use area::{Floor, Stock};
pub use item::Item;
pub use survey::{View, floor};
