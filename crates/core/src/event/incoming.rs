//! The `data` of the events that reslot reads. Unknown fields are ignored.

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::master::MOST_TAGS;
pub use super::master::SkuUpdated;
use super::scalars::{Amount, Code, InlineCode, Quantity};
use super::{Orientation, payloads};
use crate::day::Day;

pub const MOST_LINES: usize = 50_000;
/// Each line of a block store's list can come back in one published event.
const MOST_LISTED: usize = 1000;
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
        "wms.inventory.snapshot" => InventorySnapshot(InventorySnapshot),
        "wms.inventory.moved" => InventoryMoved(InventoryMoved),
        "wms.inventory.expected" => InventoryExpected(StorageList),
        "wms.inventory.requested" => InventoryRequested(ShippingList),
        "wms.location.updated" => LocationUpdated(LocationUpdated),
        "wms.day.closed" => DayClosed(DayClosed),
        "slotting.review.requested" => ReviewRequested(ReviewRequested),
        "slotting.plan.approved" => PlanApproved(Verdict),
        "slotting.plan.rejected" => PlanRejected(Verdict),
        "slotting.chain.cancelled" => ChainCancelled(ChainCancelled),
    }
}

impl Payload {
    /// Whether it says how things stand. Such word may be of any age, and so says nothing about what day it is.
    pub fn is_state(&self) -> bool {
        use Payload::*;
        matches!(self, InventoryCounted(_) | InventorySnapshot(_) | SkuUpdated(_) | SkuRetired(_) | LocationUpdated(_))
    }

    /// What is wrong with fields that are each well-formed.
    pub fn fault(&self) -> Option<String> {
        let too_many =
            |lines: usize| (lines > MOST_LINES).then(|| format!("{lines} lines are over the limit of {MOST_LINES}"));
        match self {
            Self::OrderPlaced(order) => too_many(order.lines.len()),
            Self::OrderCancelled(order) => too_many(order.lines.as_ref()?.len()),
            Self::DemandObserved(totals) => too_many(totals.lines.len()),
            Self::InventorySnapshot(all) => too_many(all.locations.iter().map(|bin| bin.lines.len().max(1)).sum()),
            Self::DemandForecast(forecast) if forecast.picks_per_day.is_some() == forecast.uplift.is_some() => {
                Some("give either `picks_per_day` or `uplift`".into())
            }
            Self::DemandForecast(forecast) if !(0..LONGEST_FORECAST_DAYS).contains(&(forecast.to - forecast.from)) => {
                Some(format!("`to` must be on or after `from`, and within {LONGEST_FORECAST_DAYS} days of it"))
            }
            Self::SkuUpdated(sku) if sku.tags.len().max(sku.preferred_departments.len()) > MOST_TAGS => {
                Some(format!("there are over {MOST_TAGS} tags or preferred departments"))
            }
            Self::InventoryExpected(StorageList { lines, .. })
            | Self::InventoryRequested(ShippingList { lines, .. })
                if lines.len() > MOST_LISTED =>
            {
                Some(format!("{} lines are over the limit of {MOST_LISTED}; send several lists", lines.len()))
            }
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
    pub sku: InlineCode,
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

/// A SKU has left the range and its stock is gone. Its locations are free from now on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SkuRetired {
    pub sku: Code,
}

/// What a SKU has at a location. It says nothing about other SKUs there.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct InventoryCounted {
    pub sku: Code,
    /// Left out, or outside every area, the stock has no place yet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Code>,
    /// Zero or less is a stock-out. The SKU keeps its only location, unless that is a block stack.
    pub quantity: Quantity,
    /// When a block stack was filled, which decides the order of retrieval. By default, when it was first counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>", extend("format" = "date-time"))]
    pub received_at: Option<Timestamp>,
    /// The units for which a rack's shelf has room side by side. By default as before, or one for each unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub facings: Option<u16>,
    /// With `facings`: the units that lie on top of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caps: Option<u16>,
    /// With `facings`: which way they stand.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orientation: Option<Orientation>,
}

/// All that some locations hold. Other locations stay as they are.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct InventorySnapshot {
    pub locations: Vec<LocationContents>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LocationContents {
    pub location: Code,
    /// Each is a count, whose own `location` is ignored. Those of one SKU add up. A SKU without one has left.
    pub lines: Vec<InventoryCounted>,
}

/// Stock was carried.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct InventoryMoved {
    pub sku: Code,
    /// Left out for stock that had no location.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Code>,
    pub to: Code,
    /// Left out, all was carried that the plan names or, without one, all the stock at `from`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Amount>,
    /// What stays behind at `from`. With 0, the SKU has left it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remaining: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan_id: Option<Code>,
}

/// Items that are about to reach a block store. It yields a put-away plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct StorageList {
    /// A list is planned once. Further items need a new id.
    pub list_id: Code,
    /// May be left out where the site has one block store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Code>,
    /// Where the items will be fetched, such as a dock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Code>,
    #[schemars(length(max = MOST_LISTED))]
    pub lines: Vec<ListLine>,
}

/// Items that are to leave a block store. It yields the order in which to retrieve them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ShippingList {
    /// A list is planned once. Further items need a new id.
    pub list_id: Code,
    /// May be left out where the site has one block store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Code>,
    #[schemars(length(max = MOST_LISTED))]
    pub lines: Vec<ListLine>,
}

/// So many items of a SKU.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ListLine {
    pub sku: Code,
    /// In a block store, a part of an item takes the room of a whole one.
    pub quantity: Amount,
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

/// An operator ends one chain of a plan, begun or not. The other chains go on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ChainCancelled {
    pub plan_id: Code,
    /// Its number in that plan.
    pub chain: usize,
    /// Who cancels it.
    pub by: Code,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}
