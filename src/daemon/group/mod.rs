//! A daemon as a member of a consumer group: one owner, on a thread, for each of its partitions that has work.
//!
//! The group only says who should work. What keeps two from both doing so is the fencing of transactions.

mod catch_up;
mod ledger;
mod owner;
mod supervisor;
mod takeover;
mod writers;

use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::ensure;
pub use catch_up::rebuild;

use self::supervisor::Supervisor;
use self::writers::Writers;
use super::Shared;
use crate::config::Group;
use crate::kafka::{Member, Setback, Share, Standing, Topics};
use crate::store::Destination;

const PAUSE_AFTER_SETBACK: Duration = Duration::from_secs(1);
const PAUSE_WHILE_UNDECIDED: Duration = Duration::from_millis(50);

/// What the owners in one process have in common.
struct Membership {
    shared: Arc<Shared>,
    group: Group,
    member: Arc<Member>,
    writers: Writers,
    /// Whether a copy of the store has been set aside, before any of its history was replaced.
    is_set_aside: Mutex<bool>,
    /// Whether the journal topic is known to have been begun with as many partitions as it has now.
    has_its_first_size: Mutex<bool>,
}

impl Membership {
    fn sites_of(&self, share: Share) -> impl Iterator<Item = &str> {
        self.shared.config.sites.iter().map(|site| site.settings.id.as_str()).filter(move |id| share.has(id))
    }

    /// Waits while the group shares out anew, unless a stop comes first.
    async fn settled_standing(&self, partition: i32) -> Standing {
        while self.member.standing(partition) == Standing::Undecided && !self.shared.is_stopping() {
            tokio::time::sleep(PAUSE_WHILE_UNDECIDED).await;
        }
        self.member.standing(partition)
    }
}

pub(super) fn serve(shared: &Arc<Shared>, group: &Group) -> anyhow::Result<()> {
    for destination in Destination::ALL {
        let unsent = shared.store().outbox_depth(destination)?;
        shared.metrics.outbox_depth.with_label_values(&[destination.name()]).set(unsent);
        ensure!(
            unsent == 0,
            "the store has {unsent} unsent records; run it without `[kafka.group]` until they are sent"
        );
    }
    // Closing a client waits for its broker, which may be away. The process is ending anyway.
    let member = ManuallyDrop::new(Arc::new(Member::new(&shared.kafka, group)?));
    let supervise = |topics: Topics| {
        let membership = Membership {
            shared: shared.clone(),
            group: group.clone(),
            member: Arc::clone(&member),
            writers: Writers::new(topics.brokers),
            is_set_aside: false.into(),
            has_its_first_size: false.into(),
        };
        Supervisor::run(membership.into(), topics.sizes[&group.journal])
    };
    let outcome = join(shared, &member).and_then(|topics| topics.map_or(Ok(()), supervise));
    member.leave();
    outcome
}

/// `None` if a stop comes first.
fn join(shared: &Shared, member: &Member) -> anyhow::Result<Option<Topics>> {
    while !shared.is_stopping() {
        match member.join() {
            Err(setback) if setback.is::<Setback>() => shared.report(Err(setback.to_string())),
            outcome => return outcome.map(Some),
        }
        let began = Instant::now();
        while began.elapsed() < PAUSE_AFTER_SETBACK && !shared.is_stopping() {
            member.poll()?;
        }
    }
    Ok(None)
}
