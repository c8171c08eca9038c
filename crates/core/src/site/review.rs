//! A review, area by area: learn, repair, check, optimise on "now", and publish.

use reslot_solve::words::shortened;
use serde::{Deserialize, Serialize};

use super::check::{Conclusion, Finding};
use super::floor::View;
use super::proposal::Proposal;
use super::record::Scores;
use super::{Round, Site, wording};
use crate::area::{self, Answer, Broken};
use crate::day::Day;
use crate::demand::Forecast;
use crate::event::outgoing::{Cause, Decision, Ending, Outcome, ReviewCompleted, TrackRecord, rounded};

const MOST_NOTES: usize = 20;

/// The part of a review that is done before its check, and must not be done twice after a restart.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Prepared {
    /// What the ids of this review's events begin with.
    pub stem: String,
    repair_plan_id: Option<String>,
    notes: Vec<String>,
    /// The stock for which no repair found room.
    stuck: Option<String>,
}

/// What a look at an area as it stands has found.
pub struct Survey {
    pub scores: Option<Scores>,
    pub repair: Result<Option<Proposal>, Broken>,
    pub notes: Vec<String>,
    pub stuck: Option<String>,
}

impl Site {
    /// Reviews areas until none is left, or until one needs a solution other than `answer`.
    pub(super) fn continue_round(&mut self, mut answer: Option<&Answer>) {
        self.problem = None;
        // Only the answer itself is sure to find the site as the question left it.
        let groundwork = self.groundwork.take().filter(|_| answer.is_some());
        let Some(mut round) = self.progress.round.clone() else { return };
        let (forecast, mut weighings) =
            groundwork.unwrap_or_else(|| (Forecast::new(&self.history, round.date, &self.names), Default::default()));
        while let Some(id) = round.areas.front() {
            // A new configuration may have dropped the area in mid-round.
            if let Some(area) = self.settings().area.iter().position(|area| area.id == *id) {
                let prepared = round.prepared.take().unwrap_or_else(|| self.prepare(area, &forecast, &round));
                let finding = match self.settings().area[area].kind.keeps_lots() {
                    true => self.check_lots(area, &forecast, &round, prepared.stuck.as_deref(), answer.take()),
                    false => self.check(area, &forecast, &round, &weighings, answer.take()),
                };
                match finding {
                    Finding::Concluded(conclusion) => self.conclude(area, *conclusion, prepared, &round),
                    Finding::Needs(problem) => {
                        (self.problem, self.groundwork) = (Some(*problem), Some((forecast, weighings)));
                        self.progress.edit().round = Some(Round { prepared: Some(prepared), ..round });
                        return;
                    }
                }
            }
            round.areas.pop_front();
            (round.prepared, weighings) = Default::default();
        }
        self.progress.edit().round = None;
    }

    /// Numbers a new review of an area.
    pub(super) fn begin_review(&mut self, area: usize, date: Day) -> Prepared {
        let id = self.settings().area[area].id.clone();
        let number = self.areas.edit_or_default(id.clone()).next_review(date);
        let stem = format!("{}.{id}.{date}.{number}", self.settings().id);
        Prepared { stem, repair_plan_id: None, notes: Vec::new(), stuck: None }
    }

    fn prepare(&mut self, area: usize, forecast: &Forecast, round: &Round) -> Prepared {
        self.close_overtaken_plans(round.time);
        self.expire_plans(round);
        self.accuracy.edit().follow(&self.history, forecast, round.date, self.names.len());
        let (id, prepared) = (self.settings().area[area].id.clone(), self.begin_review(area, round.date));
        let Survey { scores, repair, mut notes, stuck } = match self.settings().area[area].kind.keeps_lots() {
            true => self.survey_lots(area, forecast, round),
            false => self.survey(area, forecast, round),
        };
        let repair = repair.unwrap_or_else(|broken| {
            notes.push(format!("No repair can be carried out: {broken}."));
            None
        });
        scores.into_iter().for_each(|scores| self.areas.edit_or_default(id.clone()).learn(scores));
        let notes = [self.overdue_notes(&id, round), notes].concat();
        let repair_plan_id = repair.filter(|_| self.may_repair(&id, round)).map(|proposal| {
            let plan_id = self.plan_id_for(&format!("{}.repair", prepared.stem), &proposal.event);
            self.propose(&plan_id, proposal, round);
            plan_id
        });
        Prepared { repair_plan_id, notes, stuck, ..prepared }
    }

    pub(super) fn may_repair(&self, area: &str, round: &Round) -> bool {
        self.settings().rules.allows_moves_on(round.effective)
            && !self.is_paused(self.areas.get(area).and_then(|memory| memory.repair_rejected_on), round)
    }

    fn survey(&self, area: usize, forecast: &Forecast, round: &Round) -> Survey {
        let (floor, notes) = self.floor(area, round.effective, View::AsItStands);
        let demand = forecast.expected(round.effective..round.effective + floor.area.horizon_days);
        let (memory, model) = (self.areas.get(&floor.area.id), area::model(floor));
        let repair = model.repair(&demand);
        Survey {
            scores: memory.map(|memory| memory.score(round.date, &self.history, self.names.len(), model.as_ref())),
            repair: self.repair_proposal(model.as_ref(), &repair.layout, &demand, round),
            notes: [notes, repair.notes].concat(),
            stuck: None,
        }
    }

    pub(super) fn conclude(&mut self, area: usize, conclusion: Conclusion, prepared: Prepared, round: &Round) {
        let id = self.settings().area[area].id.clone();
        let reason = wording::reason(&conclusion, self.settings());
        let Conclusion { cause, programme, proposal, trial, replaces, notes, .. } = conclusion;
        let memory = self.areas.edit_or_default(id.clone());
        if let Some(trial) = trial {
            memory.try_out(trial, proposal.is_some());
        }
        let TrackRecord { promised_s, arrived_s } = memory.track_record;
        let plan_id = proposal.as_ref().map(|proposal| self.plan_id_for(&prepared.stem, &proposal.event));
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
            plan_id: plan_id.clone(),
            repair_plan_id: prepared.repair_plan_id,
            track_record: TrackRecord { promised_s: rounded(promised_s, 1), arrived_s: rounded(arrived_s, 1) },
            forecast_error: self.accuracy.error.map(|error| rounded(error, 3)),
            notes: shortened([notes, prepared.notes].concat(), MOST_NOTES, |more| {
                format!("There are {more} more notes like these.")
            }),
        };
        self.publish(&prepared.stem, "review", round.time, Outcome::ReviewCompleted(Box::new(review)));
        if let Some((proposal, id)) = proposal.zip(plan_id) {
            if let Some(old) = replaces {
                self.end(&old, Ending::Superseded, format!("The plan {id} takes its place."), None, round.time);
            }
            self.propose(&id, proposal, round);
        }
    }
}
