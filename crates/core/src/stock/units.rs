//! Quantities that add up exactly.

use std::iter::Sum;
use std::ops::{Add, Neg, Sub};

use serde::{Deserialize, Serialize};

const MILLIONTHS: i64 = 1_000_000;

/// A quantity to a millionth, so that 0.8 less 0.7 and 0.1 is nothing. Sums stop at their limit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Units(i64);

impl Units {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(MILLIONTHS);

    pub fn get(self) -> f64 {
        self.0 as f64 / MILLIONTHS as f64
    }

    pub fn is_zero(&self) -> bool {
        self.0 == 0
    }

    pub fn is_positive(self) -> bool {
        self.0 > 0
    }

    /// What is left of it, which is never less than nothing.
    pub fn less(self, taken: Self) -> Self {
        (self - taken).max(Self::ZERO)
    }
}

/// A part of a unit takes the room of a whole one.
pub fn whole(quantity: f64) -> i64 {
    quantity.ceil() as i64
}

impl From<f64> for Units {
    fn from(quantity: f64) -> Self {
        Self((quantity * MILLIONTHS as f64).round() as i64)
    }
}

impl Add for Units {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Neg for Units {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

impl Sub for Units {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Sum for Units {
    fn sum<Parts: Iterator<Item = Self>>(parts: Parts) -> Self {
        parts.fold(Self::ZERO, Add::add)
    }
}
