//! What a site knew when it decided, found by re-running its journal up to that moment.

use anyhow::ensure;
use reslot_core::day::Day;
use reslot_core::demand::Profile;
use reslot_core::event::Published;
use reslot_core::event::outgoing::{Outcome, ReviewCompleted, TrackRecord, rounded};
use reslot_core::review::inquiry::{expected_picks, problem_as_it_stands};
use reslot_core::site::{Input, Release};
use reslot_solve::Problem;

use super::entries::Entries;
use super::rerun::Rerun;
use crate::store::History;

const RECENT_DAYS: i32 = 7;

/// One review, as it was published, and what lay before it.
pub struct Inquiry {
    pub site: String,
    pub id: String,
    pub review: ReviewCompleted,
    pub entry: i64,
    pub release: Release,
    /// The site's picks on each of the last days, as far as they were known then.
    pub recent_picks: Vec<(Day, u64)>,
    pub profiles: Vec<Profile>,
    /// The forecast for each of the area's SKUs over the horizon.
    pub expected_picks: Vec<(String, f64)>,
    pub problem: Option<Problem>,
    /// If not, `problem` is what the optimiser would have been given.
    pub was_optimised: bool,
}

fn as_review(event: &Published) -> Option<&ReviewCompleted> {
    if let Outcome::ReviewCompleted(review) = &event.payload { Some(review) } else { None }
}

/// The site's reviews that are `wanted`, going by their ids and data, in order.
pub fn inquire(
    history: &History,
    site: &str,
    wanted: impl Fn(&str, &ReviewCompleted) -> bool,
) -> anyhow::Result<Vec<Inquiry>> {
    let events = history.journalled_reviews(site)?;
    let reviews: Vec<_> = events.iter().filter_map(|(entry, event)| Some((*entry, event, as_review(event)?))).collect();
    let Some(&(first_entry, _, first)) = reviews.iter().find(|(_, event, review)| wanted(&event.id, review)) else {
        return Ok(Vec::new());
    };
    let outline = history.outline(site)?;
    ensure!(
        first_entry > outline.base,
        "the journal of {} is no longer in this store; use a backup with --state",
        first.date
    );
    let (snapshot, mut entries) = Entries::after(history, &outline, outline.start_for(first.date))?;
    let (mut rerun, mut inquiries) = (Rerun::new(&snapshot)?, Vec::new());
    for at_once in
        reviews.chunk_by(|a, b| a.0 == b.0).filter(|at_once| at_once.iter().any(|each| wanted(&each.1.id, each.2)))
    {
        let mut answered = None;
        while entries.number() < at_once[0].0
            && let Some(entry) = entries.next()?
        {
            answered = rerun.site.problem().filter(|_| matches!(entry.input, Input::Solved(_))).cloned();
            rerun.apply(entries.number(), &entry.input).map_err(|error| match &entries.bookmark.release {
                release if release.is_reproduced() => error,
                release => error.context(format!(
                    "reslot {0} recorded that day, and this one, {1}, decides differently; explain it with {0}",
                    release.version(),
                    Release::THIS_VERSION
                )),
            })?;
        }
        rerun.update_profiles();
        let then = &rerun.site;
        for &(entry, event, review) in at_once {
            // An answer ends the review that asked for it, and those of further areas may follow at once.
            let answered = answered.take();
            if !wanted(&event.id, review) {
                continue;
            }
            let area = then.settings().area.iter().position(|area| area.id == review.area);
            let picks_on = |day: Day| (day, then.records().picks_on(day).into_iter().map(u64::from).sum());
            inquiries.push(Inquiry {
                site: site.into(),
                id: event.id.clone(),
                review: review.clone(),
                entry,
                release: entries.bookmark.release.clone(),
                recent_picks: Day::each(review.date + 1 - RECENT_DAYS..review.date + 1).map(picks_on).collect(),
                profiles: rerun.profiles.clone().unwrap_or_default(),
                expected_picks: area.map(|area| expected_picks(then.records(), area)).unwrap_or_default(),
                was_optimised: answered.is_some(),
                problem: answered.or_else(|| problem_as_it_stands(then.records(), area?)),
            });
        }
    }
    Ok(inquiries)
}

/// What a released plan promised and what arrived, up to which day: the growth of its area's track
/// record from its effective date until that of the next plan.
pub fn arrived(history: &History, site: &str, plan_id: &str) -> anyhow::Result<Option<(TrackRecord, Day)>> {
    let (mut saving_plans, mut released) = (Vec::new(), Vec::new());
    for event in history.plan_summaries()?.into_iter().filter(|event| event.site.as_deref() == Some(site)) {
        match event.payload {
            // Those that carry a promise, which a successor of a released plan does not.
            Outcome::PlanProposed(plan) if plan.payback_days.is_some() => {
                saving_plans.push((plan.plan_id, plan.horizon_days))
            }
            Outcome::PlanReleased(plan) => {
                let horizon = saving_plans.iter().find(|(id, _)| *id == plan.plan_id);
                released.extend(horizon.map(|&(_, days)| (plan, days)));
            }
            _ => {}
        }
    }
    let mut from_it_on = released.iter().skip_while(|(plan, _)| plan.plan_id != plan_id);
    let Some((plan, horizon_days)) = from_it_on.next() else { return Ok(None) };
    let next = from_it_on.find(|(next, _)| next.area == plan.area).map(|(next, _)| next.effective_date);
    let events = history.journalled_reviews(site)?;
    let last_before = |day: Option<Day>| {
        let mut reviews = events.iter().filter_map(|(_, event)| as_review(event));
        reviews.rfind(|review| review.area == plan.area && day.is_none_or(|day| review.date < day))
    };
    let span = last_before(Some(plan.effective_date)).zip(last_before(next));
    Ok(span.filter(|(_, last)| last.date >= plan.effective_date).map(|(first, last)| {
        let promised_s = rounded(last.track_record.promised_s - first.track_record.promised_s, 1);
        let arrived_s = rounded(last.track_record.arrived_s - first.track_record.arrived_s, 1);
        (TrackRecord { promised_s, arrived_s }, last.date.min(plan.effective_date + (horizon_days - 1)))
    }))
}
