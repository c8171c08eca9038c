//! The best layout so far.

use super::shelf_assignment::ShelfAssignment;

/// A layout that keeps every hard rule.
#[derive(Debug, Clone)]
pub struct Found {
    /// Each item's place.
    pub place_of: Vec<u32>,
    /// 0 if it is balanced.
    pub imbalance: f64,
    pub net_value: f64,
}

impl Found {
    /// The net value, or minus infinity if the layout is not balanced.
    pub fn balanced_value(&self) -> f64 {
        if self.imbalance == 0.0 { self.net_value } else { f64::NEG_INFINITY }
    }

    pub fn beats(&self, other: &Self) -> bool {
        (self.imbalance, -self.net_value) < (other.imbalance, -other.net_value)
    }
}

/// Follows one layout from its empty start.
pub struct Record(Found);

impl Record {
    pub fn new(empty: &ShelfAssignment) -> Self {
        let imbalance = if empty.keeps_hard_rules() { empty.imbalance() } else { f64::INFINITY };
        Self(Found { place_of: empty.place_of.clone(), imbalance, net_value: empty.net_value() })
    }

    pub fn to_beat(&self) -> f64 {
        self.0.balanced_value()
    }

    #[inline]
    pub fn consider(&mut self, layout: &mut ShelfAssignment) {
        if !layout.keeps_hard_rules() || layout.net_value() <= self.to_beat() {
            return;
        }
        let (imbalance, net_value) = (layout.imbalance(), layout.net_value());
        if (Found { place_of: Vec::new(), imbalance, net_value }).beats(&self.0) {
            (self.0.imbalance, self.0.net_value) = (imbalance, net_value);
            layout.copy_changes_to(&mut self.0.place_of);
        }
    }

    pub fn into_found(self) -> Option<Found> {
        self.0.imbalance.is_finite().then_some(self.0)
    }
}
