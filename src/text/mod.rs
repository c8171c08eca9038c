//! Text from a user's files, and for a user's eyes.

mod decoding;
mod words;

pub use decoding::{Text, decode, encoding_of, line_at, read, unreadable};
pub use words::{counted, grouped, printable, shortened};
