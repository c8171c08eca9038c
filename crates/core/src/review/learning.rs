//! How much of what was promised arrived, and so how much of the next promise to believe.

use serde::{Deserialize, Serialize};

use crate::day::Day;
use crate::event::outgoing::TrackRecord;
use crate::kind::CostModel;
use crate::plan::Promise;

/// A half-life of about twenty working days.
const TRIAL_DECAY: f64 = 0.966;
/// How much of a new promise is taken on faith, as if it had been tried and had arrived whole.
/// It lets a large, real shift outweigh a long record of small promises that were only noise.
const FAITH: f64 = 0.1;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Trust {
    /// Candidates of earlier reviews, made into plans or not. They cost nothing to try on paper.
    pub trials: Vec<Promise>,
    pub promised_s: f64,
    pub arrived_s: f64,
    pub scored_through: Option<Day>,
}

impl Trust {
    /// The share to believe of a forecast saving of `promised_s`.
    pub fn in_saving(&self, promised_s: f64) -> f64 {
        let faith_s = FAITH * promised_s.max(0.0);
        let total_s = self.promised_s + faith_s;
        if total_s > 0.0 { ((self.arrived_s + faith_s) / total_s).clamp(0.0, 1.0) } else { 1.0 }
    }

    /// Candidates of neighbouring days are much alike, so every second one will do.
    pub fn is_trial_due(&self, first_day: Day) -> bool {
        self.trials.last().is_none_or(|last| first_day - last.first_day >= 2)
    }

    pub fn try_out(&mut self, trial: Promise, is_plan: bool) {
        if (self.is_trial_due(trial.first_day) || is_plan) && trial.days.iter().map(|day| day.0).sum::<f64>() > 0.0 {
            self.trials.push(trial);
        }
    }

    /// Holds the trials and the `released` plans against the days up to `date` that have not been scored yet.
    /// Returns what those plans promised for them, and what arrived.
    pub fn learn(&mut self, model: &dyn CostModel, released: &[Promise], date: Day) -> TrackRecord {
        let records = model.floor().records;
        let (history, skus, mut record) = (&records.history, records.warehouse.names.len(), TrackRecord::default());
        // A day whose totals are still to come is scored at a later review.
        let through = history.working_days(date).next_back().unwrap_or(date - 1);
        let scored_through = self.scored_through.replace(through);
        for day in history.working_days(through).filter(|&day| Some(day) > scored_through) {
            for (promise, (promised_s, _)) in released.iter().filter_map(|promise| Some((promise, promise.on(day)?))) {
                let made = promise.made(&model.floor().layout());
                record.promised_s += promised_s;
                record.arrived_s += model.saved_s(&promise.before, &made, day, &history.picked_on(day, skus));
            }
            let (unannounced, mut sums) = (history.picked_unannounced_on(day, skus), (0.0, 0.0));
            for (trial, (promised_s, picks)) in self.trials.iter().filter_map(|trial| Some((trial, trial.on(day)?))) {
                // A quiet day or an outage is not the layout's fault, so the promise follows the day's volume.
                let came: f64 = trial.before.0.iter().map(|slot| unannounced.picks(slot.0)).sum();
                if picks > 0.0 {
                    sums.0 += promised_s * came / picks;
                    sums.1 += model.saved_s(&trial.before, &trial.after, day, &unannounced);
                }
            }
            self.promised_s = self.promised_s * TRIAL_DECAY + sums.0;
            // One sharp reversal should cost the trust that there was, and not that of the weeks to come.
            self.arrived_s = (self.arrived_s * TRIAL_DECAY + sums.1).max(0.0);
        }
        self.trials.retain(|trial| trial.lasts_beyond(through));
        record
    }
}
