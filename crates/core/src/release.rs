//! Which reslot handled a journal's entries, and by which version of the decisions.

use serde::{Deserialize, Serialize};

/// Raise it when a release publishes anything else than the one before it did, given the same inputs.
const DECISIONS: u32 = 2;
/// Where its journal says so, a site follows these as far as tidy stock goes: its ids have no hash, and its
/// racks and scattered stores believe every forecast. Stock that the first release refused or misread is not redone.
const FIRST_DECISIONS: u32 = 1;
/// It journalled only its own version.
const FIRST_RELEASE: &str = "0.1.0";
const SEPARATOR: &str = "+decisions.";

/// Such as "0.2.0+decisions.2".
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Release(String);

impl Release {
    pub const THIS_VERSION: &str = env!("CARGO_PKG_VERSION");

    pub fn this() -> Self {
        Self(format!("{}{SEPARATOR}{DECISIONS}", Self::THIS_VERSION))
    }

    pub fn is_this(&self) -> bool {
        self.version() == Self::THIS_VERSION && self.decisions() == Some(DECISIONS)
    }

    /// The crate's version.
    pub fn version(&self) -> &str {
        self.0.split_once(SEPARATOR).map_or(&self.0, |(version, _)| version)
    }

    /// Whether this program makes the same of that release's entries, to the byte.
    pub fn is_reproduced(&self) -> bool {
        self.decisions() == Some(DECISIONS)
    }

    pub fn is_first(&self) -> bool {
        self.decisions() == Some(FIRST_DECISIONS)
    }

    fn decisions(&self) -> Option<u32> {
        match self.0.split_once(SEPARATOR) {
            Some((_, number)) => number.parse().ok(),
            None => (self.0 == FIRST_RELEASE).then_some(FIRST_DECISIONS),
        }
    }
}
