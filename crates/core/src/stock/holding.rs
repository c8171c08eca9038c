//! One SKU's stock in one location.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Units;
use crate::day::Day;
use crate::event::{Row, Version};

/// Kept so that a count or a move which arrives late can take its place among them.
const MOST_MOVES_KEPT: usize = 8;

/// When a location was filled, and its turn among those of its SKU that were filled at that time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Age(pub Timestamp, pub u32);

impl Age {
    /// The age of a location that is filled at `time`, and in any case after `newest`.
    pub fn after(newest: Option<Age>, time: Timestamp) -> Age {
        newest.filter(|newest| newest.0 >= time).map_or(Age(time, 0), |newest| Age(newest.0, newest.1 + 1))
    }
}

/// How stock stands in its location, besides how much there is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Arrangement {
    pub age: Age,
    /// Picking has begun to empty it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_opened: bool,
    /// Of the SKU's pick bins, this one had the last refill that was reported.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_refilled: bool,
    /// The items that retrieval orders have named and that have not left yet, and the day of the last order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allocated: Option<(Units, Day)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<Row>,
}

impl Arrangement {
    pub fn allocated_units(&self) -> Units {
        self.allocated.map_or(Units::ZERO, |(units, _)| units)
    }

    pub fn deallocate(&mut self, units: Units) {
        self.allocated = self.allocated.map(|(named, day)| (named - units, day)).filter(|left| left.0.is_positive());
    }
}

/// How a move contradicts the records of a location.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Doubt {
    /// It took stock that was not recorded there.
    NotRecorded,
    /// It brought more than its plan.
    BeyondPlan,
    /// It went into a location for one SKU that was recorded as another's.
    BinTaken,
}

/// A holding outlives its stock for a while, so that older news cannot bring that back.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Holding {
    /// It may lie outside every area.
    pub location: String,
    /// The production lot. With the location, it is the holding's key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lot: Option<String>,
    /// As reported. Picks do not lower it.
    pub quantity: Units,
    /// Less by the picks since. Many systems never report refills, so nothing follows from its being 0 or less.
    pub estimate: Units,
    /// The SKU has run out here, and keeps the location for its refill.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_kept: bool,
    /// The last word on the whole quantity: a count, or a move that took it all. Older words change nothing.
    pub settled: Version,
    /// What there was before `moves`.
    #[serde(skip_serializing_if = "Units::is_zero")]
    pub opening: Units,
    /// The latest moves since, in order of time: what each has changed, and the units that it carried.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub moves: Vec<(Timestamp, Units, Units)>,
    /// The units by which the move that took it all fell short of the records. They may follow in further loads.
    #[serde(skip_serializing_if = "Units::is_zero")]
    pub unaccounted: Units,
    /// When a move did not fit the records, and how. A count clears it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doubt: Option<(Timestamp, Doubt)>,
    pub arrangement: Arrangement,
}

impl Holding {
    pub fn has_stock(&self) -> bool {
        self.quantity.is_positive()
    }

    /// Whether the SKU takes up the location.
    pub fn is_present(&self) -> bool {
        self.has_stock() || self.is_kept
    }

    pub fn last_heard(&self) -> Timestamp {
        self.moves.last().map_or(self.settled.0, |moved| moved.0)
    }

    /// Whether a word on the whole quantity comes too late to be of use.
    pub(super) fn outdates(&self, version: &Version) -> bool {
        self.settled > *version || self.moves.len() == MOST_MOVES_KEPT && self.moves[0].0 > version.0
    }

    /// Takes a word on the whole quantity, and makes the later moves again.
    pub(super) fn settle(&mut self, quantity: Units, version: Version) {
        self.moves.retain(|moved| moved.0 > version.0);
        self.moves.iter_mut().for_each(|(_, change, carried)| *change = *carried);
        (self.opening, self.settled) = (quantity, version);
        self.quantity = self.after_moves(self.moves.len());
        (self.estimate, self.is_kept, self.unaccounted, self.doubt) = (self.quantity, false, Units::ZERO, None);
    }

    /// Takes a word that all has gone, from an event that is no count.
    pub(super) fn clear(&mut self, time: Timestamp) {
        self.settle(Units::ZERO, Version(time, String::new()));
    }

    /// `None` where that is no longer known.
    pub(super) fn quantity_at(&self, time: Timestamp) -> Option<Units> {
        (self.settled.0 <= time).then(|| self.after_moves(self.moves.partition_point(|moved| moved.0 <= time)))
    }

    /// `units` are negative for stock that leaves.
    pub(super) fn change_by(&mut self, units: Units, time: Timestamp) {
        let (at, before) = (self.moves.partition_point(|moved| moved.0 <= time), self.quantity);
        let is_refill = units.is_positive() && at == self.moves.len();
        // Picks do not lower the reported quantity, so refills must not keep raising it.
        let refilled = self.estimate.max(Units::ZERO) + units;
        self.moves.insert(at, (time, if is_refill { refilled.less(before) } else { units }, units));
        self.quantity = self.after_moves(self.moves.len());
        self.estimate = self.estimate + if is_refill { units } else { self.quantity - before };
        if self.moves.len() > MOST_MOVES_KEPT {
            self.opening = self.after_moves(1);
            self.moves.remove(0);
        }
    }

    fn after_moves(&self, count: usize) -> Units {
        self.moves[..count].iter().fold(self.opening, |held, moved| held.less(-moved.1))
    }
}
