//! How far the merged stream has come, by which a wrong date is told from a real gap and a repeat.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::date_check::is_far_ahead;

/// So many records in a row show that time has really jumped ahead.
const RUN_TO_JUMP_AHEAD: u32 = 3;
/// Producers send long runs again, so it takes far more to show that a jump was a mistake.
const RUN_TO_JUMP_BACK: u32 = 1_000;

/// An event's time, source and id.
pub type MergeKey<'a> = (Timestamp, &'a str, &'a str);

/// It is stored with the positions, so that a restart merges as an undisturbed run does.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Frontier {
    reached: Option<(Timestamp, String, String)>,
    run_ahead: u32,
    run_behind: u32,
}

impl Frontier {
    pub(super) fn is_far_before(&self, time: Timestamp) -> bool {
        self.reached.as_ref().is_none_or(|reached| is_far_ahead(time, reached.0))
    }

    pub(super) fn is_far_past(&self, time: Timestamp) -> bool {
        self.reached.as_ref().is_some_and(|reached| is_far_ahead(reached.0, time))
    }

    pub(super) fn is_before(&self, key: MergeKey) -> bool {
        self.reached.as_ref().is_none_or(|(time, source, id)| (*time, source.as_str(), id.as_str()) < key)
    }

    pub(super) fn pass(&mut self, key: MergeKey) {
        let moves = if self.is_far_past(key.0) {
            self.run_behind += 1;
            self.run_behind >= RUN_TO_JUMP_BACK
        } else if self.is_far_before(key.0) {
            self.run_ahead += 1;
            self.run_ahead >= RUN_TO_JUMP_AHEAD
        } else {
            (self.run_ahead, self.run_behind) = (0, 0);
            self.is_before(key)
        };
        if moves {
            *self = Self { reached: Some((key.0, key.1.into(), key.2.into())), ..Self::default() };
        }
    }
}
