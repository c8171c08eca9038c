//! Tells change from noise.
//!
//! A SKU's share starts from a slow average. Several signals may correct it, such as a faster
//! average's lead. Each gets the weight with which it would best have predicted the recent past,
//! over all SKUs together and separately for the near and the far future. Under steady demand the
//! weights fall to zero, and a blip that fades within a week counts only for the near future.

use std::ops::RangeInclusive;

use super::series::Evidence;

/// Working days ahead for which a separate blend is fitted. The last serves for all beyond.
pub const LEADS: [RangeInclusive<usize>; 3] = [1..=3, 4..=9, 10..=24];

/// In working days, the slow one last.
const HALF_LIVES: [f64; 4] = [1.5, 5.0, 16.0, 60.0];
const FAST: usize = HALF_LIVES.len() - 1;
/// Each fast average's lead, the same where it stands out from chance, and a pull toward the mean.
const SIGNALS: usize = 2 * FAST + 1;
/// The squared z-score at which a lead counts as half real.
const HALF_REAL_Z2: f64 = 6.0;
/// How fast past predictions lose their say, and how far back they are tried, in working days.
const MEMORY_HALF_LIFE: f64 = 40.0;
const MEMORY_DAYS: usize = 80;
/// Seven weights need no more than this, so of a larger range an even selection is tried.
const MOST_SKUS_TRIED: usize = 1_500;

/// What is known about one SKU on one day.
#[derive(Clone, Copy)]
pub struct Outlook {
    slow: f64,
    signals: [f64; SIGNALS],
    /// Errors on a busy SKU are larger without mattering more.
    weight: f64,
}

#[derive(Default)]
struct Averages {
    picks: [f64; 4],
    out_of: [f64; 4],
    out_of_squared_decay: [f64; 4],
}

impl Averages {
    fn add(&mut self, evidence: Evidence, decays: &[f64; 4]) {
        for (at, decay) in decays.iter().enumerate() {
            self.picks[at] = self.picks[at] * decay + evidence.picks;
            self.out_of[at] = self.out_of[at] * decay + evidence.out_of;
            self.out_of_squared_decay[at] = self.out_of_squared_decay[at] * decay * decay + evidence.out_of;
        }
    }

    fn outlook(&self, mean_share: f64) -> Option<Outlook> {
        if self.out_of[0] <= 0.0 {
            return None;
        }
        let per_pick = self.out_of.map(f64::recip);
        let shares: [f64; 4] = std::array::from_fn(|at| self.picks[at] * per_pick[at]);
        let (slow, mut signals) = (shares[FAST], [0.0; SIGNALS]);
        for at in 0..FAST {
            let lead = shares[at] - slow;
            let chance = (shares[at] + slow) / 2.0 * self.out_of_squared_decay[at] * per_pick[at] * per_pick[at];
            signals[at] = lead;
            signals[FAST + at] = lead * lead * lead / (lead * lead + HALF_REAL_Z2 * chance + f64::MIN_POSITIVE);
        }
        signals[2 * FAST] = (mean_share - slow) / (1.0 + self.picks[FAST]);
        let size = shares.iter().sum::<f64>() / 4.0 + 0.3 * mean_share;
        Some(Outlook { slow, signals, weight: 1.0 / (size * size.sqrt()) })
    }
}

/// Each pair of signals once, as the lower triangle of their table, row by row.
type Pairs = [f64; SIGNALS * (SIGNALS + 1) / 2];

const fn pair(a: usize, b: usize) -> usize {
    let (row, column) = if a > b { (a, b) } else { (b, a) };
    row * (row + 1) / 2 + column
}

impl Outlook {
    fn products(&self) -> Pairs {
        let mut products = Pairs::default();
        for row in 0..SIGNALS {
            for column in 0..row + 1 {
                products[pair(row, column)] = self.signals[row] * self.signals[column];
            }
        }
        products
    }
}

/// The normal equations of one lead's least squares.
#[derive(Default)]
struct Regression {
    gram: Pairs,
    moment: [f64; SIGNALS],
}

impl Regression {
    fn add(&mut self, outlook: &Outlook, products: &Pairs, came: Evidence, recency: f64) {
        let say = outlook.weight * recency;
        let (surprise, volume) = (say * (came.picks - outlook.slow * came.out_of), say * came.out_of);
        self.moment.iter_mut().zip(&outlook.signals).for_each(|(sum, signal)| *sum += surprise * signal);
        self.gram.iter_mut().zip(products).for_each(|(sum, product)| *sum += volume * product);
    }

    /// Non-negative weights, by coordinate descent with a slight ridge.
    fn solve(&self) -> [f64; SIGNALS] {
        let mut weights = [0.0; SIGNALS];
        for _ in 0..300 {
            for at in (0..SIGNALS).filter(|&at| self.gram[pair(at, at)] > 0.0) {
                let others = (0..SIGNALS).filter(|&other| other != at);
                let explained: f64 = others.map(|other| self.gram[pair(at, other)] * weights[other]).sum();
                weights[at] = ((self.moment[at] - explained) / (1.001 * self.gram[pair(at, at)])).clamp(0.0, 1.5);
            }
        }
        weights
    }
}

/// Learns the weights from one SKU after another.
pub struct Training {
    mean_share: f64,
    decays: [f64; 4],
    /// The say of a prediction about the day at each position.
    recency: Vec<f64>,
    regressions: [Regression; LEADS.len()],
    sums: Vec<Evidence>,
    skus_added: usize,
    one_tried_in: usize,
}

impl Training {
    pub fn new(days: usize, skus: usize) -> Self {
        Self {
            mean_share: 1.0 / skus.max(1) as f64,
            decays: HALF_LIVES.map(|half_life| libm::exp2(-1.0 / half_life)),
            recency: (0..days).rev().map(|age| libm::exp2(-(age as f64) / MEMORY_HALF_LIFE)).collect(),
            regressions: Default::default(),
            sums: Vec::new(),
            skus_added: 0,
            one_tried_in: skus.div_ceil(MOST_SKUS_TRIED).max(1),
        }
    }

    /// Tries the signals on the SKU's past, and returns what they say today.
    pub fn add(&mut self, evidence: &[Evidence]) -> Option<Outlook> {
        let last = evidence.len().checked_sub(1)?;
        let is_tried = self.skus_added.is_multiple_of(self.one_tried_in);
        self.skus_added += 1;
        self.sums.clear();
        self.sums.extend(evidence.iter().take_while(|_| is_tried).scan(Evidence::default(), |sum, day| {
            *sum = Evidence { picks: sum.picks + day.picks, out_of: sum.out_of + day.out_of };
            Some(*sum)
        }));
        let mut averages = Averages::default();
        for (position, &day) in evidence.iter().enumerate().filter(|(_, day)| day.out_of > 0.0) {
            averages.add(day, &self.decays);
            // Neighbouring days' predictions say much the same, so every second one will do.
            let age = last - position;
            if is_tried
                && age % 2 == 1
                && age < MEMORY_DAYS
                && let Some(outlook) = averages.outlook(self.mean_share)
            {
                self.try_out(&outlook, position, last);
            }
        }
        averages.outlook(self.mean_share)
    }

    fn try_out(&mut self, outlook: &Outlook, position: usize, last: usize) {
        let products = outlook.products();
        for (leads, regression) in LEADS.iter().zip(&mut self.regressions) {
            let (before, end) = (position + leads.start() - 1, last.min(position + leads.end()));
            if before < end {
                let (from, to) = (self.sums[before], self.sums[end]);
                let came = Evidence { picks: to.picks - from.picks, out_of: to.out_of - from.out_of };
                regression.add(outlook, &products, came, self.recency[(before + end).div_ceil(2)]);
            }
        }
    }

    pub fn finish(self) -> Blend {
        Blend(self.regressions.each_ref().map(Regression::solve))
    }
}

pub struct Blend([[f64; SIGNALS]; LEADS.len()]);

impl Blend {
    /// The SKU's share of the site's picks, for each of `LEADS`.
    pub fn shares(&self, outlook: &Outlook) -> [f64; LEADS.len()] {
        self.0.map(|weights| {
            let correction: f64 = weights.iter().zip(&outlook.signals).map(|(weight, signal)| weight * signal).sum();
            // Among SKUs that seem to have stopped, the one that used to sell is likeliest to return.
            (outlook.slow + correction).max(0.02 * outlook.slow)
        })
    }
}
