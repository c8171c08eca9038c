//! One review as a person reads it: the demand seen, the options, the costs, and what came of it.

use std::fmt;

use reslot_core::day::Day;
use reslot_core::demand::Profile;
use reslot_core::event::outgoing::{Programme, TrackRecord, label};
use reslot_core::site::Release;
use reslot_solve::words::{WEEKDAY_NAMES, duration, printable};
use serde_json::{Value, json};

use crate::audit::{Inquiry, arrived};
use crate::cli::plan_view::PlanView;
use crate::store::History;

const MOST_SKUS_SHOWN: usize = 10;

pub struct Explanation {
    inquiry: Inquiry,
    /// Each with what it promised and what arrived, up to which day.
    plans: Vec<(PlanView, Option<(TrackRecord, Day)>)>,
}

impl Explanation {
    pub fn new(history: &History, inquiry: Inquiry) -> anyhow::Result<Self> {
        let mut plans = Vec::new();
        for id in inquiry.review.plan_id.iter().chain(&inquiry.review.repair_plan_id) {
            let arrived = arrived(history, &inquiry.site, id)?;
            plans.extend(PlanView::gather(history.plan(id)?).pop().map(|plan| (plan, arrived)));
        }
        Ok(Self { inquiry, plans })
    }

    pub fn json(&self) -> Value {
        let Inquiry { site, id, review, entry, release, recent_picks, profiles, expected_picks, .. } = &self.inquiry;
        let profile =
            |each: &Profile| json!({"sku": each.sku, "days": each.days, "picks": each.picks, "units": each.units});
        let plan = |(plan, arrived): &(PlanView, Option<(TrackRecord, Day)>)| {
            json!({
                "state": plan.state(), "proposed": plan.proposed, "released": plan.released, "closed": plan.closed,
                "track_record": arrived.map(|(record, _)| record), "scored_through": arrived.map(|(_, day)| day),
            })
        };
        json!({
            "site": site, "id": id, "entry": entry, "release": release.version(), "review": review,
            "recent_picks": recent_picks.iter().map(|(date, picks)| json!({"date": date, "picks": picks})).collect::<Value>(),
            "profiles": profiles.iter().map(profile).collect::<Value>(),
            "expected_picks": expected_picks.iter().map(|(sku, picks)| json!({"sku": sku, "picks": picks})).collect::<Value>(),
            "plans": self.plans.iter().map(plan).collect::<Value>(),
        })
    }

    fn write_demand(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Inquiry { recent_picks, profiles, expected_picks, .. } = &self.inquiry;
        let recent = recent_picks.iter().map(|(day, picks)| format!("{} {picks}", &WEEKDAY_NAMES[day.weekday()][..3]));
        writeln!(f, "\nDemand seen\n  The site's picks on the last days: {}.", recent.collect::<Vec<_>>().join(", "))?;
        let mut busiest: Vec<&(String, f64)> = expected_picks.iter().collect();
        busiest.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        if busiest.is_empty() {
            return Ok(());
        }
        let total: f64 = busiest.iter().map(|(_, picks)| picks).sum();
        writeln!(
            f,
            "  The area's {} SKUs expected {total:.0} picks within the horizon. The busiest, in picks a day:",
            busiest.len()
        )?;
        writeln!(f, "  {:<16}{}  expected", "SKU", WEEKDAY_NAMES.map(|name| format!("{:>7}", &name[..3])).concat())?;
        for (sku, expected) in busiest.into_iter().take(MOST_SKUS_SHOWN) {
            let profile = profiles.iter().find(|profile| profile.sku == *sku);
            let cell = |weekday: usize| match profile.filter(|profile| profile.days[weekday] > 0) {
                Some(profile) => format!("{:>7.1}", profile.picks[weekday] as f64 / f64::from(profile.days[weekday])),
                None => format!("{:>7}", "-"),
            };
            writeln!(f, "  {:<16}{}{expected:>10.0}", printable(sku), (0..7).map(cell).collect::<String>())?;
        }
        Ok(())
    }
}

fn write_options(f: &mut fmt::Formatter<'_>, programme: &Programme) -> fmt::Result {
    let Programme { horizon_days, layout_life_days, trust, now_moves, .. } = programme;
    let [keep, best, cost, saving] =
        [programme.keep_s, programme.best_s, programme.now_cost_s, programme.now_saving_s].map(duration);
    writeln!(f, "\nOptions over {horizon_days} days\n  Keep the layout: {keep} of picking.")?;
    writeln!(f, "  Re-slot now: {now_moves} SKUs move, which costs {cost} and saves {saving}.")?;
    match programme.reslot_dates.iter().map(Day::to_string).collect::<Vec<_>>().join(" and ") {
        dates if dates.is_empty() => writeln!(f, "  Best schedule: no re-slot.")?,
        dates => writeln!(f, "  Best schedule: re-slot for {dates}, at {best} of picking and moving.")?,
    }
    let percent = 100.0 * trust;
    writeln!(
        f,
        "  {percent:.0}% of a forecast saving was believed, and a layout was expected to last {layout_life_days} days."
    )
}

fn write_plan(f: &mut fmt::Formatter<'_>, plan: &PlanView, arrived: Option<(TrackRecord, Day)>) -> fmt::Result {
    // The chains and moves follow after an empty line, and `plan show` is for those.
    writeln!(f, "\n{}", plan.to_string().trim_end().split("\n\n").next().unwrap_or_default().replace('\n', "\n  "))?;
    if plan.released.as_ref().is_some_and(|released| released.approved_by.is_none()) {
        writeln!(f, "  It was released at once, since the site asks for no approval.")?;
    }
    if let Some((TrackRecord { promised_s, arrived_s }, through)) = arrived {
        writeln!(f, "  Up to {through} it promised {}, and {} arrived.", duration(promised_s), duration(arrived_s))?;
    }
    writeln!(f, "  Its moves: reslot plan show {}", plan.proposed.plan_id)
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Inquiry { id, review, entry, release, .. } = &self.inquiry;
        let occasion = review
            .requested_by
            .as_ref()
            .map_or("at the day's close".into(), |by| format!("asked for by {}", printable(by)));
        writeln!(f, "Review {id}, {occasion} (journal entry {entry}, release {})", printable(release.version()))?;
        writeln!(
            f,
            "  Decision: {} ({}). {}",
            label(&review.decision),
            label(&review.cause),
            printable(&review.reason)
        )?;
        review.notes.iter().try_for_each(|note| writeln!(f, "  Note: {}", printable(note)))?;
        if !release.is_reproduced() {
            writeln!(
                f,
                "  This is reslot {}. The demand below is its own reckoning, and all else is as recorded.",
                Release::THIS_VERSION
            )?;
        }
        self.write_demand(f)?;
        review.programme.iter().try_for_each(|programme| write_options(f, programme))?;
        self.plans.iter().try_for_each(|(plan, arrived)| write_plan(f, plan, *arrived))
    }
}
