//! The true demand of a simulated range: a long tail, weekday habits, seasons, drift and promotions.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use reslot_core::day::Day;

/// The site's own week: busy toward the weekend, and closed on Sundays.
const WEEK: [f64; 7] = [1.0, 0.85, 0.85, 1.0, 1.3, 1.0, 0.0];
const SEASONAL_SHARE: f64 = 0.3;
const DRIFT_PER_DAY: f64 = 0.012;
const PROMOTED_SHARE_PER_WEEK: f64 = 0.006;

pub struct Promotion {
    pub sku: usize,
    pub days: Range<Day>,
    pub uplift: f64,
    pub is_announced: bool,
}

struct Product {
    popularity: f64,
    weekdays: [f64; 7],
    season_strength: f64,
    season_peak: f64,
}

pub struct Market {
    products: Vec<Product>,
    pub promotions: Vec<Promotion>,
    is_steady: bool,
    /// Makes the rates of an average working day at the start add up to one.
    scale: f64,
}

impl Market {
    /// A steady market has weekday habits, and nothing else that changes.
    pub fn new(skus: usize, days: Range<Day>, is_steady: bool, random: &mut ChaCha8Rng) -> Self {
        let product = |_| {
            let (rank, weekend_bias) =
                (random.random_range(0.0..skus as f64), 0.3 * random.sample::<f64, _>(StandardNormal));
            let is_seasonal = random.random_bool(SEASONAL_SHARE) && !is_steady;
            Product {
                popularity: 1.0 / (rank + skus as f64 / 40.0),
                weekdays: [-1.0, -0.6, -0.3, 0.0, 0.8, 1.1, 0.0].map(|lean| libm::exp(lean * weekend_bias)),
                season_strength: if is_seasonal { random.random_range(0.6..2.0) } else { 0.0 },
                season_peak: random.random_range(0.0..TAU),
            }
        };
        let mut market =
            Self { products: (0..skus).map(product).collect(), promotions: Vec::new(), is_steady, scale: 1.0 };
        market.scale = 1.0 / market.trend(days.start).iter().sum::<f64>();
        for monday in Day::each(days.start + 14..days.end).filter(|day| day.weekday() == 0 && !is_steady) {
            for sku in 0..skus {
                if random.random_bool(PROMOTED_SHARE_PER_WEEK) {
                    let (days, uplift) =
                        (monday..monday + 7 * random.random_range(1..=2), random.random_range(3..=10).into());
                    market.promotions.push(Promotion { sku, days, uplift, is_announced: random.random_bool(0.7) });
                }
            }
        }
        market
    }

    /// Each SKU's share of a usual day's picks, without weekday and promotions.
    pub fn trend(&self, day: Day) -> Vec<f64> {
        let angle = TAU * f64::from(day.date().day_of_year()) / 365.0;
        let season = |product: &Product| libm::exp(product.season_strength * libm::cos(angle - product.season_peak));
        self.products.iter().map(|product| self.scale * product.popularity * season(product)).collect()
    }

    /// `trend`, on each weekday.
    pub fn usual_week(&self, day: Day) -> Vec<[f64; 7]> {
        let week = |(rate, product): (f64, &Product)| std::array::from_fn(|at| rate * WEEK[at] * product.weekdays[at]);
        self.trend(day).into_iter().zip(&self.products).map(week).collect()
    }

    /// Each SKU's expected share of a usual day's picks on `day`. Call it for one day after another.
    pub fn next_rates(&mut self, day: Day, random: &mut ChaCha8Rng) -> Vec<f64> {
        let mut rates = self.trend(day);
        for (rate, product) in rates.iter_mut().zip(&mut self.products) {
            *rate *= WEEK[day.weekday()] * product.weekdays[day.weekday()];
            if !self.is_steady {
                product.popularity *= libm::exp(DRIFT_PER_DAY * random.sample::<f64, _>(StandardNormal));
            }
        }
        for promotion in self.promotions.iter().filter(|promotion| promotion.days.contains(&day)) {
            rates[promotion.sku] *= promotion.uplift;
        }
        rates
    }
}
