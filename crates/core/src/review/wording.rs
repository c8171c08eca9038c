//! A review's reason in plain words.

use reslot_solve::words::duration;

use super::conclusion::Conclusion;
use crate::config;
use crate::event::outgoing::{Cause, Programme};

pub fn reason(conclusion: &Conclusion, site: &config::Site) -> String {
    if let Some(reason) = &conclusion.reason {
        return reason.clone();
    }
    let detail = &conclusion.detail;
    match (conclusion.cause, &conclusion.proposal, &conclusion.programme) {
        (_, Some(proposal), _) => {
            let plan = &proposal.event;
            format!(
                "Moving {} SKUs costs {} and should save {} of picking within {} days.",
                plan.skus_moved,
                duration(plan.cost.seconds),
                duration(plan.saving.seconds),
                plan.horizon_days
            )
        }
        (Cause::DoesNotPay, _, Some(programme)) => why_not(programme),
        (Cause::PaysLater, ..) => format!("Re-slotting pays best with effect from {detail}."),
        (Cause::Pays | Cause::DoesNotPay | Cause::PlanDoesNotPay, ..) => {
            "A re-slot looked worthwhile, but the optimised plan does not cover its cost.".into()
        }
        (Cause::NoLayout, ..) => format!("A re-slot would pay, but no layout was found: {detail}."),
        (Cause::Infeasible, ..) => format!("The stock does not fit: {detail}."),
        (Cause::NeedsReset | Cause::PutAway | Cause::FewBaskets, ..) => detail.clone(),
        (Cause::ShortHistory, ..) => format!(
            "Nothing moves for a saving until demand spans {} days. Working days so far: {detail}.",
            site.min_history_days
        ),
        (Cause::SilentDay, ..) => {
            format!("Up to {detail}, the expected picks have not arrived. Reviews resume when they do.")
        }
        (Cause::NoStock, ..) => "No stock is known in this area. Send wms.inventory.counted for its locations.".into(),
        (Cause::PlanOpen, ..) => format!("The plan {detail} is still open, and still the best course."),
        (Cause::RecentlyRejected, ..) => format!(
            "A plan was rejected on {detail}. The next waits {} days, unless a review is requested.",
            site.plan_expiry_days
        ),
    }
}

fn why_not(programme: &Programme) -> String {
    let Programme { now_moves, now_saving_s, now_cost_s, horizon_days, .. } = *programme;
    if now_moves == 0 {
        return "No move would save what it costs.".into();
    }
    let figures = format!(
        "Moving {now_moves} SKUs would cost {} and save {} within {horizon_days} days",
        duration(now_cost_s),
        duration(now_saving_s.max(0.0))
    );
    if now_saving_s > now_cost_s {
        format!("{figures}, but waiting for a larger gain is worth more.")
    } else {
        format!("{figures}.")
    }
}
