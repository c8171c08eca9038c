//! This process's part in the group.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::writers::Writers;
use crate::config::Group;
use crate::daemon::shared::Shared;
use crate::kafka::{Member, Ownership, Share};

pub const PAUSE_AFTER_SETBACK: Duration = Duration::from_secs(1);
const PAUSE_WHILE_UNDECIDED: Duration = Duration::from_millis(50);

/// What the owners in one process have in common.
pub struct Membership {
    pub shared: Arc<Shared>,
    pub group: Group,
    pub member: Arc<Member>,
    pub writers: Writers,
    /// Whether a copy of the store has been set aside, before any of its history was replaced.
    pub is_set_aside: Mutex<bool>,
    /// Whether the journal topic is known to have been begun with as many partitions as it has now.
    pub has_its_first_size: Mutex<bool>,
}

impl Membership {
    pub fn sites_of(&self, share: Share) -> impl Iterator<Item = &str> {
        self.shared.config.sites.iter().map(|site| site.settings.id.as_str()).filter(move |id| share.has(id))
    }

    /// Waits while the group shares out anew, unless a stop comes first.
    pub async fn settled_ownership(&self, partition: i32) -> Ownership {
        while self.member.ownership(partition) == Ownership::Undecided && !self.shared.is_stopping() {
            tokio::time::sleep(PAUSE_WHILE_UNDECIDED).await;
        }
        self.member.ownership(partition)
    }
}
