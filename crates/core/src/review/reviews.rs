//! Takes each area through its review, and each storage list through its put-away.

use jiff::Timestamp;
use reslot_solve::words::shortened;
use reslot_solve::{Answer, Problem};
use serde::{Deserialize, Serialize};

use super::check::{Check, Weighings};
use super::conclusion::Conclusion;
use super::{Prepared, Round, Trust, lists, notes, upkeep};
use crate::day::Day;
use crate::demand::{Accuracy, Demand, Forecast};
use crate::event::incoming::ReviewRequested;
use crate::event::outgoing::{Cause, Decision, Ending, Outcome, Purpose, ReviewCompleted, TrackRecord, rounded};
use crate::execution;
use crate::floor::{View, floor};
use crate::kind::{self, Driver, Repair};
use crate::plan::{Chain, Proposal};
use crate::records::Records;
use crate::tracked::{Parts, Tracked, TrackedMap};

const MOST_NOTES: usize = 20;

/// What an area's reviews remember.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct AreaMemory {
    /// The date of the last review, and how many it has had.
    pub reviews: Option<(Day, usize)>,
    pub trust: Trust,
}

#[derive(Default)]
pub struct Reviews {
    pub round: Tracked<Option<Round>>,
    pub areas: TrackedMap<String, AreaMemory>,
    accuracy: Tracked<Accuracy>,
    // These are not stored, since a restart asks again.
    pub problem: Option<Problem>,
    /// What the review that waits for its solution has worked out, and need not again.
    groundwork: Option<(Forecast, Weighings)>,
}

impl Reviews {
    pub fn parts(&mut self) -> Parts<'_> {
        vec![("round", &mut self.round), ("trust", &mut self.areas), ("accuracy", &mut self.accuracy)]
    }

    /// Layouts are lists of positions, which a new locations file changes.
    pub fn forget_layouts(&mut self) {
        self.areas.edit_all().for_each(|memory| memory.trust.trials.clear());
    }

    /// Reviews all areas, or the one that a request names. `today` is the last day on which picking has begun.
    pub fn begin(&mut self, records: &mut Records, request: Option<&ReviewRequested>, today: Day, time: Timestamp) {
        let (area, by) = (request.and_then(|it| it.area.as_deref()), request.map(|it| it.by.0.clone()));
        let (date, settings) = (records.warehouse.progress.closed.unwrap_or(today), records.settings());
        let areas = settings.area.iter().map(|area| area.id.clone()).filter(|id| area.is_none_or(|only| only == id));
        let round = Round::new(date, today.max(date) + 1 + settings.lead_days(), time);
        *self.round.edit() = Some(Round { requested_by: by, areas: areas.collect(), ..round });
        self.review_areas(records, None);
    }

    /// Goes on until nothing is left to do, or until a solution other than `answer` is needed.
    pub fn carry_on(&mut self, records: &mut Records, mut answer: Option<&Answer>) {
        self.problem = None;
        if self.round.is_some() {
            self.review_areas(records, answer.take());
        }
        while let Some(list) = records.plans.storage_lists.front().filter(|_| self.problem.is_none()) {
            // A new configuration may have dropped the area meanwhile.
            if let Some(area) = { lists::stores(records, Some(&list.area)).next().map(|(area, _)| area) } {
                let day = records.warehouse.calendar.day_of(list.time);
                let mut round = Round::new(records.warehouse.progress.closed.unwrap_or(day), day, list.time);
                let conclusion = match lists::put_away(records, area, list, day, answer.take()) {
                    Ok(conclusion) => conclusion,
                    Err(problem) => return self.problem = Some(*problem),
                };
                round.prepared = Some(Prepared { stem: self.number(records, area, round.date), ..Prepared::default() });
                self.conclude(records, area, conclusion, &mut round);
            }
            records.plans.storage_lists.edit().pop_front();
        }
    }

    fn review_areas(&mut self, records: &mut Records, mut answer: Option<&Answer>) {
        // Only the answer itself is sure to find the site as the question left it.
        let groundwork = self.groundwork.take().filter(|_| answer.is_some());
        let Some(mut round) = self.round.edit().take() else { return };
        let (forecast, mut weighings) = groundwork.unwrap_or_else(|| {
            (Forecast::new(&records.history, round.date, &records.warehouse.names), Weighings::default())
        });
        while let Some(id) = round.areas.front().cloned() {
            // A new configuration may have dropped the area in mid-round.
            if let Ok(area) = records.warehouse.area(&id) {
                let days = round.effective..round.effective + records.settings().area[area].horizon_days;
                let ahead = (&forecast, &forecast.expected(days));
                if round.prepared.is_none() {
                    round.prepared = Some(self.prepare(records, area, ahead, &round));
                }
                let ((forecast, horizon), answer) = (ahead, answer.take());
                let trust = &self.areas.edit_or_default(id).trust;
                match (Check { records, area, round: &round, forecast, horizon, trust, weighings: &weighings, answer })
                    .run()
                {
                    Ok(conclusion) => self.conclude(records, area, conclusion, &mut round),
                    Err(problem) => {
                        self.problem = Some(*problem);
                        break;
                    }
                }
            }
            round.areas.pop_front();
            (round.prepared, weighings) = Default::default();
        }
        if self.problem.is_some() {
            (*self.round.edit(), self.groundwork) = (Some(round), Some((forecast, weighings)));
        }
    }

    /// Numbers a new review of an area, and returns what the ids of its events begin with.
    pub fn number(&mut self, records: &Records, area: usize, date: Day) -> String {
        let (site, id) = (&records.settings().id, &records.settings().area[area].id);
        let last = &mut self.areas.edit_or_default(id.clone()).reviews;
        let number = last.filter(|&(day, _)| day == date).map_or(1, |(_, count)| count + 1);
        *last = Some((date, number));
        format!("{site}.{id}.{date}.{number}")
    }

    /// Learns and repairs.
    fn prepare(&mut self, records: &mut Records, area: usize, ahead: (&Forecast, &Demand), round: &Round) -> Prepared {
        let (forecast, horizon) = ahead;
        execution::withdraw_spoilt_plans(records, round.time);
        records.lifecycle().expire(round.date, round.time);
        self.accuracy.edit().follow(&records.history, forecast, round.date, records.warehouse.names.len());
        let (id, stem) = (records.settings().area[area].id.clone(), self.number(records, area, round.date));
        upkeep::withdraw_chains_that_lose(records, area, horizon, round);
        let mut notes = notes::overdue(records, &id, round.date);
        notes.extend(lists::lapse_retrievals(records, area, round.date));
        notes.extend(notes::bins_to_count(records, area));
        notes.extend(notes::picked_from_reserve(records, area, round.date));

        let planner = kind::planner(floor(records, area, round.effective, View::AsItStands), horizon);
        let trust = &mut self.areas.edit_or_default(id.clone()).trust;
        let released = records.plans.areas.get(&id).map_or(&[][..], |record| &record.promises);
        let scored = match planner.driver() {
            Driver::Demand(model) => trust.learn(model, released, round.date),
            Driver::Lists(_) => TrackRecord::default(),
        };
        let Repair { mut chains, notes: unmended, stuck } = planner.repair();
        notes.extend(planner.floor().notes.iter().cloned().chain(unmended));
        drop(planner);
        records.plans.credit(&id, scored, trust.scored_through);

        let is_repair_due = !chains.is_empty() && round.may_repair(records, &id);
        let mut prepared = Prepared { stem, is_repair_due, repair_plan_id: None, notes, stuck };
        if is_repair_due && records.is_first_release() {
            Chain::sort_by_payback(&mut chains);
            let repair = Proposal::new(&records.warehouse, area, Purpose::Repair, round.effective, &chains);
            (prepared.is_repair_due, prepared.repair_plan_id) =
                (false, propose_repair(records, repair, &prepared.stem, round));
        }
        prepared
    }

    fn conclude(&mut self, records: &mut Records, area: usize, conclusion: Conclusion, round: &mut Round) {
        let (id, prepared) = (records.settings().area[area].id.clone(), round.prepared.take().unwrap_or_default());
        let Conclusion { cause, reason, programme, proposal, repair, trial, replaces, notes } = conclusion;
        if let Some(trial) = trial {
            self.areas.edit_or_default(id.clone()).trust.try_out(trial, proposal.is_some());
        }
        let TrackRecord { promised_s, arrived_s } =
            records.plans.areas.get(&id).map(|it| it.track_record).unwrap_or_default();
        let name = if prepared.is_repair_due { repair_name(&prepared.stem) } else { prepared.stem.clone() };
        let proposal = proposal.map(|proposal| proposal.named(&name, &records.outbox));
        let plan_id = proposal.as_ref().map(|proposal| proposal.event.plan_id.clone());
        let joined_id = plan_id.clone().filter(|_| prepared.is_repair_due);
        let repair_plan_id =
            propose_repair(records, repair, &prepared.stem, round).or(joined_id).or(prepared.repair_plan_id);
        let review = ReviewCompleted {
            area: id,
            date: round.date,
            decision: match cause {
                _ if proposal.is_some() => Decision::Now,
                Cause::PaysLater => Decision::Later,
                _ => Decision::No,
            },
            cause,
            reason,
            requested_by: round.requested_by.clone(),
            programme,
            plan_id,
            repair_plan_id,
            track_record: TrackRecord { promised_s: rounded(promised_s, 1), arrived_s: rounded(arrived_s, 1) },
            forecast_error: self.accuracy.error.map(|error| rounded(error, 3)),
            notes: shortened([notes, prepared.notes].concat(), MOST_NOTES, |more| {
                format!("There are {more} more notes like these.")
            }),
        };
        records.outbox.publish(&prepared.stem, "review", round.time, Outcome::ReviewCompleted(Box::new(review)));
        let Some(proposal) = proposal else { return };
        if let Some(old) = replaces {
            let reason = format!("The plan {} takes its place.", proposal.event.plan_id);
            records.lifecycle().end(&old, Ending::Superseded, reason, None, round.time);
        }
        execution::propose(records, proposal, round.date, round.time);
    }
}

fn repair_name(stem: &str) -> String {
    format!("{stem}.repair")
}

/// Returns its id.
fn propose_repair(records: &mut Records, repair: Option<Proposal>, stem: &str, round: &Round) -> Option<String> {
    let proposal = repair?.named(&repair_name(stem), &records.outbox);
    let id = proposal.event.plan_id.clone();
    execution::propose(records, proposal, round.date, round.time);
    Some(id)
}
