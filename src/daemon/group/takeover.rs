//! Becoming a partition's owner: fence the last one, then bring the store up to what it committed.

use std::sync::{Arc, PoisonError};

use anyhow::ensure;
use jiff::Timestamp;

use super::catch_up::{catch_up, tip_at};
use super::membership::Membership;
use super::transactional_publisher::TransactionalPublisher;
use super::writer::Writer;
use crate::daemon::health::Health;
use crate::kafka::{JournalTopic, Share};
use crate::store::History;

pub(super) async fn take_over(
    membership: &Arc<Membership>,
    share: Share,
    health: Arc<Health>,
) -> anyhow::Result<TransactionalPublisher> {
    let Membership { shared, group, .. } = &**membership;
    // Fencing comes first: only then can the topic's end no longer move.
    let writer = Writer::open(membership, share, &health).await?;
    let topic = JournalTopic::of_owner(&shared.reader, group, share.partition)?;
    let (local, copied_to) = {
        let store = shared.store();
        (store.tip(share.partition, share.of, |site| share.has(site))?, store.copied_to(share.partition)?)
    };
    let kept = copied_to.filter(|offset| topic.offsets.contains(offset));
    let there = kept.map(|offset| tip_at(&topic, offset)).transpose()?.flatten();
    let tip = if let Some(offset) = kept.filter(|_| there.is_some_and(|there| there.is_same_place(&local))) {
        catch_up(&shared.store, &topic, share.partition, offset, None)?
    } else if let Some(snapshot) = topic.newest_snapshot()? {
        check_partitions(snapshot.partitions, share)?;
        if !local.heads.is_empty() {
            set_store_aside(membership, share)?;
        }
        tracing::info!(
            partition = share.partition,
            offset = snapshot.offset,
            "restoring from the journal topic's newest snapshot"
        );
        catch_up(&shared.store, &topic, share.partition, snapshot.offset, Some(&local.heads))?
    } else {
        check_is_new(membership, &topic, share, copied_to.is_some())?;
        let mut publisher =
            TransactionalPublisher::new(membership.clone(), share, health, writer, local, topic.offsets.end);
        return publisher.send_snapshot().await.map(|()| publisher);
    };
    let copy = shared.store().tip(share.partition, share.of, |site| share.has(site))?;
    ensure!(
        tip.is_same_place(&copy),
        "{} does not add up to the heads that it states; make sure that the topic is not compacted, and that only this group writes it",
        topic.name()
    );
    Ok(TransactionalPublisher::new(membership.clone(), share, health, writer, tip, topic.offsets.end))
}

fn check_partitions(then: i32, share: Share) -> anyhow::Result<()> {
    ensure!(
        then == share.of,
        "the journal topic was written with {then} partitions and now has {}, which moves sites; see \"Changing the \
         number of partitions\" in docs/groups.md",
        share.of
    );
    Ok(())
}

/// Beginning a partition's journal anew, where there was one, could publish a plan with two contents.
fn check_is_new(membership: &Membership, topic: &JournalTopic, share: Share, was_copied: bool) -> anyhow::Result<()> {
    let Membership { shared, group, member, .. } = membership;
    let mut has_its_first_size = membership.has_its_first_size.lock().unwrap_or_else(PoisonError::into_inner);
    if share.partition > 0 && !*has_its_first_size {
        let first = JournalTopic::open(&shared.kafka, group, 0)?;
        first.newest_snapshot()?.map_or(Ok(()), |snapshot| check_partitions(snapshot.partitions, share))?;
        *has_its_first_size = true;
    }
    drop(has_its_first_size);
    ensure!(
        shared.accept_gap || !(was_copied || topic.offsets.start > 0 || member.has_offsets(share.partition)?),
        "{} holds no snapshot, though the partition was worked before: it expired, or was recreated; start only the \
         daemon with the newest store, once, with --accept-gap",
        topic.name()
    );
    Ok(())
}

/// The history that is about to be replaced may be nowhere else.
fn set_store_aside(membership: &Membership, share: Share) -> anyhow::Result<()> {
    let mut is_set_aside = membership.is_set_aside.lock().unwrap_or_else(PoisonError::into_inner);
    let path = &membership.shared.config.store.path;
    if !*is_set_aside {
        let copy = path.with_added_extension(format!("diverged-{}", Timestamp::now().strftime("%Y%m%dT%H%M%SZ")));
        History::open(path)?.back_up(&copy)?;
        tracing::warn!(copy = %copy.display(), "set a copy of the store aside");
        *is_set_aside = true;
    }
    tracing::warn!(
        partition = share.partition,
        "the store has diverged from the journal topic, or fallen behind all that it keeps"
    );
    Ok(())
}
