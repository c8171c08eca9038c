//! What imbalance costs the search.
//!
//! The cost is an augmented Lagrangian. Its quadratic part is equally stiff at all stations, and
//! stays soft enough for SKUs to keep moving. A station that is off for long gets a shift, which
//! pulls it back without freezing the others. The cost starts a little inside the limit, so that
//! a finite stiffness reaches it.

use super::exchange::Exchange;
use super::shelf_assignment::{Band, ShelfAssignment};
use crate::pick_loop::model::{Model, Spans, add};

/// Stiffness has a ceiling, so that the hard rules win where they conflict with balance.
const LEAST_STIFFNESS: f64 = 0.01;
const MOST_STIFFNESS: f64 = 1e6;
/// The excess tolerated at first, in typical items' picks, and the progress from which none is.
const TOLERANCE: f64 = 5.0;
const STRICT_FROM: f64 = 0.7;
/// Stiffness rises by this share at an adjustment, and by up to `MOST_URGENCY` times it.
const RISE: f64 = 0.03;
const MOST_URGENCY: f64 = 6.0;
const FALL: f64 = 0.99;
/// The share of a station's excess that an adjustment adds to its shift.
const LEARNING_RATE: f64 = 0.1;

pub struct BalanceCost {
    /// The mean item's picks.
    typical: Spans,
    /// For each station, the picks by which the cost pretends that it is busier.
    shifts: Vec<Spans>,
    /// The cost of being a typical item's picks off, in temperatures.
    stiffness: Spans,
    per_square_pick: Spans,
    /// The limits from which the cost starts.
    limits: Spans,
    /// What each station costs now, and their sum.
    of_station: Vec<f64>,
    total: f64,
}

impl BalanceCost {
    pub fn new(model: &Model) -> Self {
        let mut sums = [0.0; 8];
        model.picks.iter().for_each(|picks| add(&mut sums, picks, 1.0));
        Self {
            typical: sums.map(|sum| (sum / model.items.len() as f64).max(1e-9)),
            shifts: vec![[0.0; 8]; model.stations],
            stiffness: [LEAST_STIFFNESS; 8],
            per_square_pick: [0.0; 8],
            limits: model.limits,
            of_station: vec![0.0; model.stations],
            total: 0.0,
        }
    }

    /// `has_succeeded` says whether this run has yet improved on its start with a balanced layout.
    pub fn adjust(&mut self, layout: &ShelfAssignment, temperature: f64, progress: f64, has_succeeded: bool) {
        let model = layout.model;
        let leniency = (1.0 - progress / STRICT_FROM).max(0.0);
        let tolerance = TOLERANCE * leniency * leniency;
        let band = Band::around(&layout.total, &model.limits, model.stations);
        let mut worst = [0.0_f64; 8];
        for load in &layout.loads[..model.stations] {
            for (span, excess) in band.excess(load).into_iter().enumerate() {
                worst[span] = worst[span].max(excess / self.typical[span]);
            }
        }
        for (span, worst) in worst.into_iter().enumerate() {
            let is_late = leniency == 0.0 && !has_succeeded;
            let urgency = if is_late { MOST_URGENCY } else { (worst / (tolerance + 0.5)).clamp(1.0, MOST_URGENCY) };
            let factor = if worst > tolerance { 1.0 + RISE * urgency } else { FALL };
            self.stiffness[span] = (self.stiffness[span] * factor).clamp(LEAST_STIFFNESS, MOST_STIFFNESS);
            self.retune(span, layout, temperature);
        }
        self.reprice(layout, 0..model.stations);
    }

    fn retune(&mut self, span: usize, layout: &ShelfAssignment, temperature: f64) {
        let (model, typical) = (layout.model, self.typical[span]);
        let per_square_pick = self.stiffness[span] * temperature / (typical * typical);
        // A shift pulls in proportion to the stiffness, and its pull must outlast a change in that.
        let softening = std::mem::replace(&mut self.per_square_pick[span], per_square_pick) / per_square_pick;
        let mean = (layout.total[span] / model.stations as f64).max(1e-9);
        self.limits[span] = model.limits[span] - (model.limits[span] / 2.0).min(typical / mean);
        let allowance = self.limits[span] * mean;
        for (shifts, load) in self.shifts.iter_mut().zip(&layout.loads) {
            let off = load[span] + shifts[span] - mean;
            let beyond = off - off.clamp(-allowance, allowance);
            shifts[span] = softening * (shifts[span] + LEARNING_RATE * (beyond - shifts[span]));
        }
    }

    /// Catches up with an exchange that was applied.
    pub fn follow(&mut self, exchange: &Exchange, layout: &ShelfAssignment) {
        match exchange.stations(layout.model) {
            [from, to, aside] if from == to && to == aside => {}
            stations if stations.contains(&layout.model.stations) => self.reprice(layout, 0..layout.model.stations),
            stations => self.reprice(layout, stations.into_iter()),
        }
    }

    fn reprice(&mut self, layout: &ShelfAssignment, stations: impl Iterator<Item = usize>) {
        let band = self.band(&layout.total, layout.model);
        for station in stations {
            self.of_station[station] = self.of_load(station, &layout.loads[station], &band);
        }
        self.total = self.of_station.iter().sum();
    }

    /// The most that an exchange could save, which is far quicker to find than what it does save.
    #[inline]
    pub fn most_saved_by(&self, exchange: &Exchange, model: &Model) -> f64 {
        match exchange.stations(model) {
            [from, to, aside] if from == to && to == aside => 0.0,
            stations if stations.contains(&model.stations) => self.total,
            [from, to, aside] => {
                self.of_station[from] + self.of_station[to] + if aside == from { 0.0 } else { self.of_station[aside] }
            }
        }
    }

    pub fn saved_by(&self, exchange: &Exchange, layout: &ShelfAssignment) -> f64 {
        let model = layout.model;
        let [from, to, aside] = exchange.stations(model);
        if from == to && to == aside {
            return 0.0;
        }
        let (own, mut displaced) = (&model.picks[exchange.item], [0.0; 8]);
        exchange.displaced().iter().for_each(|&other| add(&mut displaced, &model.picks[other as usize], 1.0));
        let changed = |mut load: Spans, station: usize, sign: f64| {
            add(&mut load, own, sign * (f64::from(station == to) - f64::from(station == from)));
            add(&mut load, &displaced, sign * (f64::from(station == aside) - f64::from(station == to)));
            load
        };
        let touched =
            [Some(from), Some(to).filter(|&to| to != from), Some(aside).filter(|&aside| aside != from && aside != to)];
        // What leaves the outside enters the loop, and so shifts the mean for every station.
        let band = self.band(&changed(layout.total, model.stations, -1.0), model);
        let mut saved = 0.0;
        for station in touched.into_iter().flatten() {
            if station < model.stations {
                saved += self.of_station[station]
                    - self.of_load(station, &changed(layout.loads[station], station, 1.0), &band);
                continue;
            }
            for other in (0..model.stations).filter(|&other| other != from && other != to && other != aside) {
                saved += self.of_station[other] - self.of_load(other, &layout.loads[other], &band);
            }
        }
        saved
    }

    #[inline]
    fn band(&self, total: &Spans, model: &Model) -> Band {
        Band::around(total, &self.limits, model.stations)
    }

    #[inline(always)]
    fn of_load(&self, station: usize, load: &Spans, band: &Band) -> f64 {
        let shifts = &self.shifts[station];
        let excess = band.excess(&std::array::from_fn(|span| load[span] + shifts[span]));
        let cost: Spans = std::array::from_fn(|span| excess[span] * excess[span] * self.per_square_pick[span]);
        ((cost[0] + cost[2]) + (cost[4] + cost[6])) + ((cost[1] + cost[3]) + (cost[5] + cost[7]))
    }
}
