//! The `data` of the events that reslot reads. Unknown fields are ignored.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::payloads;
use super::scalars::{Amount, Code, Quantity};
use crate::day::Day;

pub const MOST_LINES: usize = 50_000;
const MOST_TAGS: usize = 100;
const LONGEST_FORECAST_DAYS: i32 = 366;

payloads! {
    Payload {
        "wms.order.placed" => OrderPlaced(OrderPlaced),
        "wms.order.cancelled" => OrderCancelled(OrderCancelled),
        "wms.demand.observed" => DemandObserved(DemandObserved),
        "wms.demand.forecast" => DemandForecast(DemandForecast),
        "wms.sku.updated" => SkuUpdated(Box<SkuUpdated>),
        "wms.sku.retired" => SkuRetired(SkuRetired),
        "wms.inventory.counted" => InventoryCounted(InventoryCounted),
        "wms.inventory.moved" => InventoryMoved(InventoryMoved),
        "wms.location.updated" => LocationUpdated(LocationUpdated),
        "wms.day.closed" => DayClosed(DayClosed),
        "slotting.review.requested" => ReviewRequested(ReviewRequested),
        "slotting.plan.approved" => PlanApproved(Verdict),
        "slotting.plan.rejected" => PlanRejected(Verdict),
    }
}

impl Payload {
    /// What is wrong with fields that are each well-formed.
    pub fn fault(&self) -> Option<String> {
        let too_many =
            |lines: usize| (lines > MOST_LINES).then(|| format!("{lines} lines are over the limit of {MOST_LINES}"));
        match self {
            Self::OrderPlaced(order) => too_many(order.lines.len()),
            Self::OrderCancelled(order) => too_many(order.lines.as_ref()?.len()),
            Self::DemandObserved(totals) => too_many(totals.lines.len()),
            Self::DemandForecast(forecast) if forecast.picks_per_day.is_some() == forecast.uplift.is_some() => {
                Some("give either `picks_per_day` or `uplift`".into())
            }
            Self::DemandForecast(forecast) if !(0..LONGEST_FORECAST_DAYS).contains(&(forecast.to - forecast.from)) => {
                Some(format!("`to` must be on or after `from`, and within {LONGEST_FORECAST_DAYS} days of it"))
            }
            Self::SkuUpdated(sku) if sku.tags.len() > MOST_TAGS => Some(format!("there are over {MOST_TAGS} tags")),
            _ => None,
        }
    }
}

/// An order. The same `order_id` again replaces it. Each distinct SKU is one pick.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OrderPlaced {
    pub order_id: Code,
    #[schemars(length(max = MOST_LINES))]
    pub lines: Vec<OrderLine>,
    /// The day on which it is picked, if that is not the event's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pick_date: Option<Day>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OrderLine {
    pub sku: Code,
    /// Zero or less is no pick.
    pub quantity: Quantity,
}

/// An order, or a part of it, will not be picked. It may arrive before the order does.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OrderCancelled {
    pub order_id: Code,
    /// Left out, the whole order is cancelled.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = MOST_LINES))]
    pub lines: Option<Vec<CancelledLine>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CancelledLine {
    pub sku: Code,
    /// The units cancelled, with either sign. Left out, all of them are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Quantity>,
}

/// A day's totals. For the SKUs named, they replace what orders and earlier totals said.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct DemandObserved {
    pub date: Day,
    #[schemars(length(max = MOST_LINES))]
    pub lines: Vec<ObservedLine>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ObservedLine {
    pub sku: Code,
    pub picks: Amount,
    /// One for each pick, if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub units: Option<Amount>,
}

/// Expected demand, such as a promotion. On dates that they share, a later forecast replaces an earlier.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct DemandForecast {
    pub sku: Code,
    /// The first day.
    pub from: Day,
    /// The last day.
    pub to: Day,
    /// The picks on each day that the site works. Give this or `uplift`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picks_per_day: Option<Amount>,
    /// A factor on the usual picks: 3 is three times as many, and 1 withdraws a forecast.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uplift: Option<Amount>,
}

/// A SKU's master data, whole: it replaces the earlier record.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SkuUpdated {
    pub sku: Code,
    /// The area in which new stock gets its place. By default, the first `aisles` area that its tags allow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Code>,
    /// The shelf width that its whole stock takes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width_mm: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_mm: Option<Amount>,
    /// The weight of its whole stock at its location.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_kg: Option<Amount>,
    /// With `target_stock`, stands in for `width_mm`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit_width_mm: Option<Amount>,
    /// Tells how many units stand one behind another on a shelf of known depth.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit_depth_mm: Option<Amount>,
    /// With `target_stock`, or else the counted quantity, stands in for `weight_kg`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit_weight_kg: Option<Amount>,
    /// The units that its location holds when full.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_stock: Option<Amount>,
    /// In a pick loop, lower ranks are picked first: 1 for what goes at the bottom of a box.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rank: Option<u16>,
    /// How much it matters that it is in a pick loop. By default, its share of the picks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub importance: Option<Amount>,
    /// What the site's tag rules go by, such as "chilled".
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = MOST_TAGS))]
    pub tags: Vec<String>,
    /// A pinned SKU never moves.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
}

/// A SKU has left the range and its stock is gone. Its locations are free from now on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SkuRetired {
    pub sku: Code,
}

/// What stands at a location.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct InventoryCounted {
    pub sku: Code,
    /// Left out, or outside every area, the stock has no place yet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Code>,
    /// Zero or less is a stock-out. The SKU keeps its only location.
    pub quantity: Quantity,
}

/// Stock was carried.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct InventoryMoved {
    pub sku: Code,
    /// Left out for stock that had no location.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Code>,
    pub to: Code,
    /// Left out, or for a move of a plan, all the stock at `from` was carried.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan_id: Option<Code>,
}

/// A location is blocked, or free again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LocationUpdated {
    pub location: Code,
    pub blocked: bool,
}

/// Closes a day, and all before it, without the grace period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct DayClosed {
    pub date: Day,
}

/// An operator asks for a review now, on the days closed so far.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ReviewRequested {
    /// Left out, every area is reviewed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Code>,
    /// Who asks.
    pub by: Code,
}

/// An operator's word on a proposed plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Verdict {
    pub plan_id: Code,
    /// Who gives it.
    pub by: Code,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}
