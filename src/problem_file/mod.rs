//! Reads a problem file, and names all that is wrong with it at once.

mod read;
mod stand_ins;
mod text;

pub use read::read;
