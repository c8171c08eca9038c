//! What the daemon says about its work.

use reslot_core::engine::{Batch, DeadLetter, Fate};
use reslot_core::event::outgoing::{Outcome, label};

use crate::throttle::Throttle;
use crate::web::Readiness;

pub fn batch(batch: &Batch, dead_letter_log: &Throttle) {
    for DeadLetter { record, cause } in batch.dead_letters.iter().filter(|_| dead_letter_log.allows()) {
        tracing::warn!(origin = %record.origin, cause, "dead letter");
    }
    for ((site, type_name, _), count) in
        batch.counts.iter().filter(|(key, _)| key.2 == Fate::TooOld && dead_letter_log.allows())
    {
        tracing::warn!(site, r#type = type_name, count, "skipped events from before the window");
    }
    for event in &batch.published {
        let site = event.site.as_deref();
        match &event.payload {
            Outcome::ReviewCompleted(review) => {
                let decision = label(&review.decision);
                tracing::info!(site, area = review.area, date = %review.date, decision, reason = review.reason, "review");
            }
            Outcome::PlanProposed(plan) if plan.part == 1 => {
                tracing::info!(
                    site,
                    plan_id = plan.plan_id,
                    skus_moved = plan.skus_moved,
                    saving_s = plan.saving.seconds,
                    "plan proposed"
                );
            }
            Outcome::PlanReleased(plan) => {
                tracing::info!(site, plan_id = plan.plan_id, approved_by = plan.approved_by, "plan released")
            }
            Outcome::PlanClosed(plan) => {
                tracing::info!(site, plan_id = plan.plan_id, outcome = label(&plan.outcome), "plan closed")
            }
            _ => tracing::debug!(site, id = event.id, "published"),
        }
    }
}

/// Updates `known`, and logs and returns whether it changed.
pub fn readiness(known: &mut Readiness, now: Readiness) -> bool {
    if *known == now {
        return false;
    }
    match &now {
        Ok(state) => tracing::info!(state, "ready"),
        Err(cause) => tracing::warn!(cause, "not ready"),
    }
    *known = now;
    true
}
