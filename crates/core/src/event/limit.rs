//! How large a record may be, and so where large things are cut.

use serde::{Deserialize, Serialize};

/// In bytes. It is never above the million that brokers and clients take unless told otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "usize")]
pub struct MessageLimit(usize);

impl MessageLimit {
    pub const USUAL_BYTES: usize = 1_000_000;
    /// A review is never cut, and must fit.
    pub const LEAST_BYTES: usize = 32_000;

    pub fn is_usual(&self) -> bool {
        *self == Self::default()
    }

    /// For the lists in one part of a plan. The rest is left for its figures and its envelope.
    pub fn part_bytes(self) -> usize {
        self.0 * 70 / 100
    }

    /// For the value of one piece of a dead letter or a transcript.
    pub fn piece_bytes(self) -> usize {
        self.0 * 90 / 100
    }

    /// For the key and headers that a dead letter came with.
    pub fn header_bytes(self) -> usize {
        self.0 * 6 / 100
    }
}

impl Default for MessageLimit {
    fn default() -> Self {
        Self(Self::USUAL_BYTES)
    }
}

impl From<usize> for MessageLimit {
    fn from(bytes: usize) -> Self {
        Self(bytes.clamp(Self::LEAST_BYTES, Self::USUAL_BYTES))
    }
}
