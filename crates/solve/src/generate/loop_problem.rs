//! A synthetic pick loop, shaped by the figures that Winkelmann, Tolkmitt, Ulrich and Römer publish
//! about their private data. Constants say where they are the paper's; the rest are our own choice.

use super::chance::Chance;
use crate::Effort;
use crate::pick_loop::{Location, MaxDeviation, Problem, Sku, default_steps, solve};
use crate::words::rounded;

/// The paper's: the mean and deviation of log importance, and each weekday's share of the picks.
const LOG_IMPORTANCE: (f64, f64) = (-7.81, 2.34);
const WEEKDAY_SHARES: [f64; 7] = [0.156, 0.173, 0.168, 0.169, 0.171, 0.163, 0.0];
/// The paper's: the share of SKUs too tall for the low shelves, and the two shelf heights.
const TALL_SHARE: f64 = 0.174;
const LOW_MM: f64 = 250.0;
const HIGH_MM: f64 = 450.0;

const LOG_WEEK_PICKS: (f64, f64) = (4.4, 1.15);
const LOG_WIDTH_MM: (f64, f64) = (4.8, 0.52);
/// The correlation of log importance with log picks.
const IMPORTANCE_WITH_PICKS: f64 = 0.85;
const SHELF_WIDTH_MM: f64 = 1400.0;
/// Height and distance, repeated along a station. As in the paper, a third are high and at the back.
const SHELF_PATTERN: [(f64, f64); 6] =
    [(LOW_MM, 950.0), (HIGH_MM, 2850.0), (LOW_MM, 1900.0), (LOW_MM, 2850.0), (HIGH_MM, 3800.0), (LOW_MM, 1900.0)];

#[derive(Debug, Clone)]
pub struct Shape {
    pub skus: usize,
    pub stations: u32,
    pub shelves_per_station: u32,
    /// How common each rank is, from rank 1 up. Not empty, and not all 0.
    pub rank_mix: Vec<f64>,
    /// The share by which a station's shelves may be wider or narrower than the usual.
    pub unevenness: f64,
    pub alpha: f64,
    pub max_deviation: f64,
    pub seed: u64,
}

impl Default for Shape {
    /// The size of the paper's loop.
    fn default() -> Self {
        let rank_mix = vec![15.0, 70.0, 15.0];
        Self {
            skus: 4693,
            stations: 8,
            shelves_per_station: 24,
            rank_mix,
            unevenness: 0.0,
            alpha: 0.5,
            max_deviation: 0.01,
            seed: 0,
        }
    }
}

pub fn generate(shape: &Shape) -> Problem {
    let mut chance = Chance::new(shape.seed, 0);
    let skus = (0..shape.skus).map(|number| sku(number, &shape.rank_mix, &mut chance)).collect();
    let mut locations = Vec::new();
    for station in 1..=shape.stations {
        let width_mm = (SHELF_WIDTH_MM * (1.0 + shape.unevenness * chance.between(-1.0, 1.0))).round();
        for (number, &(height_mm, distance_mm)) in (1..=shape.shelves_per_station).zip(SHELF_PATTERN.iter().cycle()) {
            let id = format!("S{station}-{number:02}");
            locations.push(Location { id, station, width_mm, height_mm, distance_mm, ..Location::default() });
        }
    }
    let max_deviation = MaxDeviation::Same(shape.max_deviation);
    Problem { gap_mm: 15.0, alpha: shape.alpha, max_deviation, locations, skus, ..Problem::default() }
}

/// Slots the loop, makes that its `current`, and then multiplies each SKU's demand by a factor
/// whose logarithm has the deviation `drift`.
pub fn after_drift(mut problem: Problem, drift: f64, seed: u64) -> Problem {
    let effort = Effort { seed, ..Effort::counted(default_steps(&problem)) };
    problem.current = Some(solve(&problem, &effort).placements);
    let mut chance = Chance::new(seed, 1);
    for sku in &mut problem.skus {
        let factor = libm::exp(drift * chance.normal());
        sku.picks = sku.picks.map(|picks| rounded(picks * factor, 2));
        sku.importance = rounded((sku.importance * factor).min(1.0), 9);
    }
    problem
}

fn sku(number: usize, rank_mix: &[f64], chance: &mut Chance) -> Sku {
    let log_normal = |(mean, deviation): (f64, f64), score: f64| libm::exp(mean + deviation * score);
    let (popularity, bulk) = (chance.normal(), chance.normal());
    // The paper finds that importance also rises with a SKU's volume.
    let rest = (1.0 - IMPORTANCE_WITH_PICKS * IMPORTANCE_WITH_PICKS).sqrt();
    let standing = IMPORTANCE_WITH_PICKS * popularity + rest * (0.6 * bulk + 0.8 * chance.normal());
    // Some SKUs sell early in the week and some late.
    let lean = 0.06 * chance.normal();
    let picks = std::array::from_fn(|day| {
        let swing = libm::exp(lean * (day as f64 - 2.5) + 0.1 * chance.normal());
        rounded(log_normal(LOG_WEEK_PICKS, popularity) * WEEKDAY_SHARES[day] * swing, 2)
    });
    let (lowest_mm, highest_mm) =
        if chance.between(0.0, 1.0) < TALL_SHARE { (LOW_MM + 1.0, HIGH_MM) } else { (40.0, LOW_MM) };
    let mut ticket = chance.between(0.0, rank_mix.iter().sum());
    let earlier_ranks = rank_mix.iter().take_while(|&&share| {
        ticket -= share;
        ticket >= 0.0
    });
    Sku {
        id: format!("P{number:05}"),
        rank: 1 + earlier_ranks.count() as u32,
        width_mm: log_normal(LOG_WIDTH_MM, 0.3 * popularity + 0.95 * bulk).clamp(35.0, 900.0).round(),
        height_mm: chance.between(lowest_mm, highest_mm).round(),
        importance: rounded(log_normal(LOG_IMPORTANCE, standing).min(1.0), 9),
        picks,
        ..Sku::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_loop_has_the_papers_published_figures() {
        let problem = generate(&Shape::default());
        let mean = |of: &dyn Fn(&Sku) -> f64| problem.skus.iter().map(of).sum::<f64>() / problem.skus.len() as f64;
        assert_eq!((problem.skus.len(), problem.locations.len()), (4693, 192));
        assert_eq!(problem.locations.iter().filter(|shelf| shelf.height_mm == 450.0).count(), 64);
        assert!((mean(&|sku| f64::from(sku.height_mm > 250.0)) - 0.174).abs() < 0.02);
        assert!((mean(&|sku| sku.importance.ln()) + 7.81).abs() < 0.1);
        assert!((mean(&|sku| (sku.importance.ln() + 7.81).powi(2)).sqrt() - 2.34).abs() < 0.1);
        assert!((mean(&|sku| f64::from(sku.rank == 2)) - 0.7).abs() < 0.02);
        assert!(problem.faults().or(()).is_ok());
    }
}
