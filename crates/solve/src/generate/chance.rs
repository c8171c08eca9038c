//! Random draws for generated problems.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Chance(ChaCha8Rng);

impl Chance {
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(stream);
        Self(generator)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// Box and Muller's transform through libm, so that every machine draws the same numbers.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * libm::log(1.0 - self.between(0.0, 1.0))).sqrt() * libm::cos(self.between(0.0, std::f64::consts::TAU))
    }
}
