//! A daemon as a member of a consumer group: one owner, on a thread, for each of its partitions that has work.
//!
//! The group only says who should work. What keeps two from both doing so is the fencing of transactions.

mod catch_up;
mod membership;
mod owner;
mod supervisor;
mod takeover;
mod transactional_publisher;
mod writer;
mod writers;

use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::time::Instant;

use anyhow::ensure;
pub use catch_up::rebuild;

use self::membership::{Membership, PAUSE_AFTER_SETBACK};
use self::supervisor::Supervisor;
use self::writers::Writers;
use super::shared::Shared;
use crate::config::Group;
use crate::kafka::{Member, Setback, Topics};
use crate::store::Destination;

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
