//! The `data` of a review.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::day::Day;

/// One area was reviewed. Every review is published, also a "no".
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ReviewCompleted {
    pub area: String,
    /// The last day whose demand was known.
    pub date: Day,
    pub decision: Decision,
    pub cause: Cause,
    /// The cause in plain words, with its figures.
    pub reason: String,
    /// Who asked, if it was not a day's close.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requested_by: Option<String>,
    /// Absent if the programme did not run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub programme: Option<Programme>,
    /// The plan that this review proposes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan_id: Option<String>,
    /// The plan that gives a place to stock that has none, or none that it may keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repair_plan_id: Option<String>,
    pub track_record: TrackRecord,
    /// On the site's last working day, the SKUs' picks too many or too few in the forecast, as a share of all picks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forecast_error: Option<f64>,
    /// Stock that needs a person's attention.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Decision {
    /// A plan is proposed.
    Now,
    /// A plan would pay best on a later date.
    Later,
    /// No plan for a saving, now or within the horizon.
    No,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The optimised plan saves more than it costs.
    Pays,
    /// The programme's best schedule begins later.
    PaysLater,
    /// The programme finds keeping the layout cheapest.
    DoesNotPay,
    /// The programme said "now", but the optimised plan did not pay.
    PlanDoesNotPay,
    /// The programme said "now", but the optimiser found no layout that keeps the rules.
    NoLayout,
    /// The stock does not fit the area. Of a storage list, what fits is planned all the same.
    Infeasible,
    /// A storage list has been given its stacks.
    PutAway,
    /// A rack can take in its stock only by being reset, whether that pays or not.
    NeedsReset,
    /// There are too few orders to judge a scattered layout by.
    FewBaskets,
    /// There are too few days of demand.
    ShortHistory,
    /// No picks arrived on a day that is usually worked.
    SilentDay,
    /// No stock is known in the area.
    NoStock,
    /// An open plan is still the best course.
    PlanOpen,
    /// A plan was rejected a short while ago.
    RecentlyRejected,
}

/// The dynamic programme's figures, in seconds of labour over its horizon.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Programme {
    pub horizon_days: i32,
    /// The days for which a new layout is expected to stay the best, going by how fast the last one aged.
    pub layout_life_days: i32,
    /// The share of a forecast saving that is believed, going by what arrived of earlier ones.
    pub trust: f64,
    /// Picking, if nothing moves.
    pub keep_s: f64,
    /// Picking and re-slotting under the best schedule.
    pub best_s: f64,
    /// The effective dates of the best schedule.
    pub reslot_dates: Vec<Day>,
    /// What the quick policy's best layout for now would save.
    pub now_saving_s: f64,
    /// What that layout would cost to reach.
    pub now_cost_s: f64,
    /// How many SKUs it would move.
    pub now_moves: usize,
}

/// Sums over all of the area's released plans, each for the days that it has stood within its horizon.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TrackRecord {
    /// The picking time that the plans promised to save on those days.
    pub promised_s: f64,
    /// What their completed moves saved on the picks that really came.
    pub arrived_s: f64,
}
