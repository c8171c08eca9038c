//! What an area remembers between reviews: above all, how much of what was promised arrived.

use serde::{Deserialize, Serialize};

use crate::area::lots::{Arrangement, LotModel};
use crate::area::{Layout, Model, PlaceIndex, Slot};
use crate::day::Day;
use crate::demand::{History, SkuIndex};
use crate::event::outgoing::TrackRecord;

/// A half-life of about twenty working days.
const TRIAL_DECAY: f64 = 0.966;
/// How much of a new promise is taken on faith, as if it had been tried and had arrived whole.
/// It lets a large, real shift outweigh a long record of small promises that were only noise.
const FAITH: f64 = 0.1;

/// A forecast saving of one layout over another, to be held against the picks that come.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Promise<L = Layout> {
    pub before: L,
    pub after: L,
    pub first_day: Day,
    /// For each day from `first_day`: the saving, and the area's picks that it was reckoned on.
    pub days: Vec<(f64, f64)>,
}

impl<L> Promise<L> {
    fn on(&self, day: Day) -> Option<(f64, f64)> {
        self.days.get(usize::try_from(day - self.first_day).ok()?).copied()
    }

    fn lasts_beyond(&self, day: Day) -> bool {
        day + 1 - self.first_day < self.days.len() as i32
    }
}

/// What an area's plans have promised.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Promises<L> {
    /// That of a plan which waits for its verdict.
    pub proposed: Option<Promise<L>>,
    /// Those of released plans. Each ends where the next begins.
    standing: Vec<Promise<L>>,
}

impl<L> Promises<L> {
    fn release(&mut self, effective: Day) {
        for earlier in &mut self.standing {
            earlier.days.truncate(usize::try_from(effective - earlier.first_day).unwrap_or(0));
        }
        self.standing.extend(self.proposed.take());
    }

    /// Each with its saving on that day.
    fn on(&self, day: Day) -> impl Iterator<Item = (&Promise<L>, f64)> {
        self.standing.iter().filter_map(move |promise| Some((promise, promise.on(day)?.0)))
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct AreaMemory {
    /// The date of the review that proposed the last plan for a saving.
    pub last_plan: Option<Day>,
    pub saving_rejected_on: Option<Day>,
    pub repair_rejected_on: Option<Day>,
    /// The date of the last review, and how many it has had.
    reviews: Option<(Day, usize)>,
    pub promises: Promises<Layout>,
    /// Instead, in an area that keeps lots.
    pub lot_promises: Promises<Arrangement>,
    /// In a scattered store, the orders that its sample of baskets was drawn from, for each of the site's picks.
    pub orders_per_pick: f64,
    pub track_record: TrackRecord,
    /// Candidates of earlier reviews, made into plans or not. They cost nothing to try on paper.
    trials: Vec<Promise>,
    tried_promised_s: f64,
    tried_arrived_s: f64,
    scored_through: Option<Day>,
}

/// What some closed days showed.
pub struct Scores {
    through: Day,
    /// Promised and arrived, for each working day.
    trials: Vec<(f64, f64)>,
    standing: TrackRecord,
}

impl AreaMemory {
    /// The number of a new review among those of `date`.
    pub fn next_review(&mut self, date: Day) -> usize {
        let number = self.reviews.filter(|&(last, _)| last == date).map_or(1, |(_, count)| count + 1);
        self.reviews = Some((date, number));
        number
    }

    /// The share to believe of a forecast saving of `promised_s`.
    pub fn trust(&self, promised_s: f64) -> f64 {
        let faith_s = FAITH * promised_s.max(0.0);
        let total_s = self.tried_promised_s + faith_s;
        if total_s > 0.0 { ((self.tried_arrived_s + faith_s) / total_s).clamp(0.0, 1.0) } else { 1.0 }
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

    pub fn release_promise(&mut self, effective: Day) {
        self.promises.release(effective);
        self.lot_promises.release(effective);
    }

    pub fn withdraw_promise(&mut self) {
        (self.promises.proposed, self.lot_promises.proposed) = (None, None);
    }

    /// Layouts are lists of positions, which a new locations file changes.
    pub fn forget_layouts(&mut self) {
        (self.promises, self.lot_promises) = Default::default();
        self.trials.clear();
    }

    /// Holds the promises against the days up to `through` that have not been scored yet.
    pub fn score(&self, through: Day, history: &History, skus: usize, model: &dyn Model) -> Scores {
        // A day whose totals are still to come is scored at a later review.
        let through = history.working_days(through).next_back().unwrap_or(through - 1);
        let mut scores = Scores { through, trials: Vec::new(), standing: TrackRecord::default() };
        let stands_at: std::collections::BTreeMap<SkuIndex, Option<PlaceIndex>> =
            match self.promises.standing.is_empty() {
                true => Default::default(),
                false => model.floor().items.iter().map(|item| (item.sku, item.place)).collect(),
            };
        for day in history.working_days(through).filter(|&day| Some(day) > self.scored_through) {
            let (picked, unannounced) = (history.picked_on(day, skus), history.picked_unannounced_on(day, skus));
            for (promise, promised_s) in self.promises.on(day) {
                let made = |(before, after): (&Slot, &Slot)| {
                    *if stands_at.get(&before.0).is_some_and(|&place| place.is_some() && place != before.1) {
                        after
                    } else {
                        before
                    }
                };
                let made = Layout(promise.before.0.iter().zip(&promise.after.0).map(made).collect());
                scores.standing.promised_s += promised_s;
                scores.standing.arrived_s +=
                    model.picking_s(&promise.before, &picked) - model.picking_s(&made, &picked);
            }
            let mut sums = (0.0, 0.0);
            for (trial, (promised_s, picks)) in self.trials.iter().filter_map(|trial| Some((trial, trial.on(day)?))) {
                // A quiet day or an outage is not the layout's fault, so the promise follows the day's volume.
                let came: f64 = trial.before.0.iter().map(|slot| unannounced.picks(slot.0)).sum();
                if picks > 0.0 {
                    sums.0 += promised_s * came / picks;
                    sums.1 +=
                        model.picking_s(&trial.before, &unannounced) - model.picking_s(&trial.after, &unannounced);
                }
            }
            scores.trials.push(sums);
        }
        scores
    }

    /// Like `score`. A plan is credited with where the SKUs that it moves stand now, so with what was done of it.
    pub fn score_lots(&self, through: Day, history: &History, model: &dyn LotModel) -> Scores {
        let through = history.working_days(through).next_back().unwrap_or(through - 1);
        let (mut record, now) = (TrackRecord::default(), model.standing());
        for day in history.working_days(through).filter(|&day| Some(day) > self.scored_through) {
            for (promise, promised_s) in self.lot_promises.on(day) {
                let mut made = promise.before.clone();
                let moved = promise.after.iter().filter(|&(sku, places)| promise.before.get(sku) != Some(places));
                made.extend(moved.filter_map(|(sku, _)| Some((*sku, now.get(sku)?.clone()))));
                record.promised_s += promised_s;
                record.arrived_s += model.arrived_s(&promise.before, &made, day);
            }
        }
        Scores { through, trials: Vec::new(), standing: record }
    }

    pub fn learn(&mut self, scores: Scores) {
        for (promised_s, arrived_s) in scores.trials {
            self.tried_promised_s = self.tried_promised_s * TRIAL_DECAY + promised_s;
            // One sharp reversal should cost the trust that there was, and not that of the weeks to come.
            self.tried_arrived_s = (self.tried_arrived_s * TRIAL_DECAY + arrived_s).max(0.0);
        }
        self.track_record.promised_s += scores.standing.promised_s;
        self.track_record.arrived_s += scores.standing.arrived_s;
        self.scored_through = Some(scores.through);
        self.trials.retain(|trial| trial.lasts_beyond(scores.through));
        self.promises.standing.retain(|promise| promise.lasts_beyond(scores.through));
        self.lot_promises.standing.retain(|promise| promise.lasts_beyond(scores.through));
    }
}
