//! Gives each of the member's partitions that has work an owner, and says how they all fare.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::ensure;

use super::membership::Membership;
use super::owner::Owner;
use crate::daemon::health::Lags;
use crate::kafka::Share;
use crate::web::Readiness;

/// An owner that takes longer is waiting for a broker, and its transaction will be aborted.
const LAST_COMMITS: Duration = Duration::from_secs(4);

pub struct Supervisor {
    membership: Arc<Membership>,
    /// The number of partitions of each topic.
    of: i32,
    owners: BTreeMap<i32, Owner>,
}

impl Supervisor {
    pub(super) fn run(membership: Arc<Membership>, of: i32) -> anyhow::Result<()> {
        let shared = membership.shared.clone();
        let mut lags = Lags::new(shared.metrics.lag.clone(), &shared.kafka.inputs);
        let mut this = Self { membership, of, owners: BTreeMap::new() };
        while !shared.is_stopping() {
            this.listen()?;
            let readiness = this.staff()?;
            lags.show(&shared.reader, |id| this.owners.get(&id.1)?.health.committed(id));
            shared.report(readiness);
        }
        shared.report_stopping();
        let began = Instant::now();
        while !this.owners.is_empty() && began.elapsed() < LAST_COMMITS {
            this.listen()?;
        }
        Ok(())
    }

    /// Waits a moment for the group's news, and lets go of the owners that have ended.
    fn listen(&mut self) -> anyhow::Result<()> {
        self.membership.member.poll()?;
        self.owners.extract_if(.., |_, owner| owner.has_ended()).try_for_each(|(_, owner)| owner.outcome())
    }

    fn staff(&mut self) -> anyhow::Result<Readiness> {
        let membership = self.membership.clone();
        let (member, reader) = (&membership.member, &membership.shared.reader);
        let Some(assigned) = member.assigned() else {
            return Ok(Err(member.explain("waiting for the group to assign partitions")));
        };
        reader.watch(assigned.iter().chain(self.owners.keys()).copied().collect());
        let latest = reader.latest();
        let survey = match latest.as_deref() {
            Some(Ok(survey)) if assigned.iter().all(|&partition| survey.covers(partition)) => survey,
            Some(Err(cause)) => return Ok(Err(cause.clone())),
            _ => return Ok(Err("taking over".into())),
        };
        let used = survey.offsets.iter().filter(|(_, offsets)| offsets.written > 0).map(|(id, _)| id.1).collect();
        for share in assigned.iter().map(|&partition| Share { partition, of: self.of }) {
            ensure!(
                share.partition < share.of,
                "the inputs have grown past the journal topic's {} partitions; see docs/groups.md",
                share.of
            );
            share.check_sizes(&survey.topics.sizes)?;
            // One that was lost and has come back waits for its old owner to end, since both would write the store.
            if !self.owners.contains_key(&share.partition) && self.needs_owner(share, &used) {
                self.owners.insert(share.partition, Owner::start(membership.clone(), share)?);
            }
        }
        Ok(self.readiness(&assigned))
    }

    /// The first partition always has one, since its journal tells how many partitions there were.
    fn needs_owner(&self, share: Share, used: &BTreeSet<i32>) -> bool {
        share.partition == 0 || used.contains(&share.partition) || self.membership.sites_of(share).next().is_some()
    }

    fn readiness(&self, assigned: &BTreeSet<i32>) -> Readiness {
        let mut state = format!("ready, with the partitions {:?}", Vec::from_iter(assigned));
        for (partition, owner) in self.owners.iter().filter(|(partition, _)| assigned.contains(partition)) {
            let readiness = owner.health.readiness(&self.membership.shared.reader).unwrap_or(Err("taking over".into()));
            let own = readiness.map_err(|cause| format!("partition {partition}: {cause}"))?;
            state.extend(own.strip_prefix("ready").filter(|remark| !state.contains(remark)));
        }
        Ok(state)
    }
}
