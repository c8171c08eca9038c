//! The reviews of one day's close, or of one request.

use std::collections::VecDeque;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::day::Day;
use crate::event::outgoing::Purpose;
use crate::records::Records;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Round {
    /// The last closed day.
    pub date: Day,
    pub effective: Day,
    pub time: Timestamp,
    pub requested_by: Option<String>,
    /// The areas still to review.
    pub areas: VecDeque<String>,
    /// What the first of them has had done before its check, if it has come so far.
    pub prepared: Option<Prepared>,
}

/// The part of a review that is done before its check, and must not be done twice after a restart.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Prepared {
    /// What the ids of this review's events begin with.
    pub stem: String,
    /// Whether the check is to begin with a repair.
    pub is_repair_due: bool,
    /// The first release has proposed its repair by now.
    pub repair_plan_id: Option<String>,
    pub notes: Vec<String>,
    /// The stock for which no repair found room.
    pub stuck: Option<String>,
}

impl Round {
    /// As yet without areas.
    pub fn new(date: Day, effective: Day, time: Timestamp) -> Self {
        Self { date, effective, time, requested_by: None, areas: VecDeque::new(), prepared: None }
    }

    /// The day of a rejection that still holds up plans of this purpose. Somebody who asks ends the pause.
    pub fn paused_since(&self, records: &Records, area: &str, purpose: Purpose) -> Option<Day> {
        let record = records.plans.areas.get(area).filter(|_| self.requested_by.is_none())?;
        let rejected_on = if purpose.is_for_gain() { record.saving_rejected_on } else { record.repair_rejected_on };
        rejected_on.filter(|&day| self.date + 1 - day < records.settings().plan_expiry_days)
    }

    pub fn may_repair(&self, records: &Records, area: &str) -> bool {
        records.settings().rules.allows_moves_on(self.effective)
            && self.paused_since(records, area, Purpose::Repair).is_none()
    }
}
