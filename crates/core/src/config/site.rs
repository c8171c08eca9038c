//! Settings of a site and its areas.

use jiff::civil::Time;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{BlockStack, Kind, PickLoop, Rack, Rules, Scattered};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["id", "timezone", "area"]))]
pub struct Site {
    /// The name that events carry in `site`, such as "main".
    pub id: String,
    /// An IANA time zone, such as "Europe/London".
    pub timezone: String,
    /// The local time at which a day begins, such as "06:00".
    pub day_starts_at: String,
    /// How long after a day's end its events are still waited for.
    #[schemars(range(min = 0, max = 1440))]
    pub grace_minutes: i32,
    /// What moves time forward.
    pub clock: Clock,
    /// How reslot learns that a plan was carried out.
    pub execution: Execution,
    /// What a count says about other SKUs in a location made for one. Unless set it is "add", but "replace" for a
    /// site that release 0.1.0 began.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts: Option<Counts>,
    /// Whether a plan waits for approval under `confirmed`.
    pub approval: bool,
    /// Days that a crew needs before a plan takes effect. 1 under `confirmed` unless set, and 0 under `assumed`.
    #[schemars(range(min = 0, max = 60))]
    pub lead_days: Option<i32>,
    /// Days after its effective date at which an unfinished plan expires, and the pause after a rejection.
    #[schemars(range(min = 1, max = 365))]
    pub plan_expiry_days: i32,
    /// The days of demand in the rolling profile. Duplicates are remembered as long, and older events are skipped.
    #[schemars(range(min = 14, max = 730))]
    pub window_days: i32,
    /// The days of demand needed before anything moves for a saving.
    #[schemars(range(min = 1, max = 730))]
    pub min_history_days: i32,
    /// The price of an hour's labour. With it, costs and savings are also shown in money.
    #[schemars(range(min = 0, max = 1e9))]
    pub labour_rate_per_hour: Option<f64>,
    /// Beginnings of the names of locations whose stock is not reslot's to place, such as ["RESERVE-"].
    pub unmanaged_locations: Vec<String>,
    /// What no plan may do.
    pub rules: Rules,
    /// The site's storage areas, each under `[[site.area]]`.
    #[schemars(length(min = 1))]
    pub area: Vec<Area>,
}

impl Default for Site {
    fn default() -> Self {
        Self {
            id: String::new(),
            timezone: "UTC".into(),
            day_starts_at: "00:00".into(),
            grace_minutes: 60,
            clock: Clock::Wall,
            execution: Execution::Confirmed,
            counts: None,
            approval: true,
            lead_days: None,
            plan_expiry_days: 7,
            window_days: 112,
            min_history_days: 21,
            labour_rate_per_hour: None,
            unmanaged_locations: Vec::new(),
            rules: Rules::default(),
            area: Vec::new(),
        }
    }
}

impl Site {
    pub fn lead_days(&self) -> i32 {
        match self.execution {
            Execution::Assumed => 0,
            Execution::Confirmed => self.lead_days.unwrap_or(1),
        }
    }

    /// The position of the area that holds what `area` leaves out.
    pub fn overflow_of(&self, area: usize) -> Option<usize> {
        let overflow = &self.area[area].pick_loop.as_ref()?.overflow;
        self.area.iter().position(|other| other.id == *overflow)
    }

    pub fn day_start(&self) -> Option<Time> {
        self.day_starts_at.parse().ok()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Clock {
    /// Quiet days close by the clock, and long-past days only teach the profiles.
    Wall,
    /// Time moves only with events, and every day is reviewed. Offline commands always work so.
    Events,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Execution {
    /// Stock stands where inventory events say.
    Confirmed,
    /// Plans are taken as carried out.
    Assumed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Counts {
    /// Nothing: the SKUs share the location.
    Add,
    /// They have gone, if the last word on them is from an earlier day.
    Replace,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["id", "kind", "locations", "cost"]))]
pub struct Area {
    /// The name that reviews and plans carry, such as "floor".
    pub id: String,
    /// The kind of storage.
    pub kind: Kind,
    /// A CSV file of the area's locations, such as "locations.csv".
    #[schemars(length(min = 1))]
    pub locations: String,
    /// What labour takes, such as { per_plan_s = 2000, per_move_s = 100 }.
    pub cost: Cost,
    /// The days within which a plan must pay for itself.
    #[schemars(range(min = 1, max = 366))]
    pub horizon_days: i32,
    /// What an area of the kind `pick_loop` needs besides, under `[site.area.pick_loop]`.
    pub pick_loop: Option<PickLoop>,
    /// Settings of the kind `scattered`, under `[site.area.scattered]`.
    pub scattered: Option<Scattered>,
    /// Settings of the kind `block_stack`, under `[site.area.block_stack]`.
    pub block_stack: Option<BlockStack>,
    /// Settings of the kind `rack`, under `[site.area.rack]`.
    pub rack: Option<Rack>,
}

impl Area {
    /// The kinds whose own table it has.
    pub fn kinds_with_settings(&self) -> impl Iterator<Item = Kind> {
        let tables = [
            self.pick_loop.as_ref().map(|_| Kind::PickLoop),
            self.scattered.as_ref().map(|_| Kind::Scattered),
            self.block_stack.as_ref().map(|_| Kind::BlockStack),
            self.rack.as_ref().map(|_| Kind::Rack),
        ];
        tables.into_iter().flatten()
    }
}

impl Default for Area {
    fn default() -> Self {
        Self {
            id: String::new(),
            kind: Kind::Aisles,
            locations: String::new(),
            cost: Cost::default(),
            horizon_days: 21,
            pick_loop: None,
            scattered: None,
            block_stack: None,
            rack: None,
        }
    }
}

/// All costs are seconds of labour.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Cost {
    /// Seconds to organise one plan, however many moves it has.
    #[schemars(range(min = 0, max = 1e9))]
    pub per_plan_s: f64,
    /// Seconds for each SKU that ends up elsewhere.
    #[schemars(range(min = 0, max = 1e9))]
    pub per_move_s: f64,
    /// Extra seconds for each SKU that passes through staging.
    #[schemars(range(min = 0, max = 1e6))]
    pub per_staging_s: f64,
    /// Extra seconds for each metre that a SKU is carried, reckoned by way of the depot.
    #[schemars(range(min = 0, max = 1e6))]
    pub per_carried_m_s: f64,
    /// Extra seconds for each unit carried.
    #[schemars(range(min = 0, max = 1e6))]
    pub per_unit_s: f64,
    /// A picker's walking speed, in metres a second.
    #[schemars(range(min = 0.01, max = 100))]
    pub walk_m_per_s: f64,
}

impl Cost {
    /// One move, without the plan's own cost or that of staging.
    pub fn move_s(&self, carried_m: f64, units: f64) -> f64 {
        self.per_move_s + self.per_carried_m_s * carried_m + self.per_unit_s * units
    }
}

impl Default for Cost {
    fn default() -> Self {
        Self {
            per_plan_s: 0.0,
            per_move_s: 0.0,
            per_staging_s: 0.0,
            per_carried_m_s: 0.0,
            per_unit_s: 0.0,
            walk_m_per_s: 1.0,
        }
    }
}
