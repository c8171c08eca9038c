//! A SKU's master data.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Amount, Code, Orientation};

pub const MOST_TAGS: usize = 100;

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
    /// One unit's width. In a pick loop, with `target_stock`, it stands in for `width_mm`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit_width_mm: Option<Amount>,
    /// One unit's depth. In a pick loop it tells how many stand one behind another.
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
    /// In scattered storage and block stacks, a location takes this many times its `capacity` of the SKU.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity_factor: Option<Amount>,
    /// The departments of a block store in which it should stand.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = MOST_TAGS))]
    pub preferred_departments: Vec<Code>,
    /// What selling one unit from a rack earns, in the money of the site's labour rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profit: Option<Amount>,
    /// The ways it may stand in a rack. By default, only front.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub orientations: Vec<Orientation>,
    /// In a rack, over all shelves. By default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_facings: Option<u16>,
    /// In a rack, over all shelves. By default 50.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_facings: Option<u16>,
    /// The fewest units that lie on top of its facings. By default 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_caps: Option<u16>,
    /// The most caps that may lie on top of one another. By default 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_caps_per_group: Option<u16>,
    /// The fewest shelves of a rack on which it stands. By default 1, or 0 if `min_facings` is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_shelves: Option<u16>,
    /// The most shelves of a rack on which it stands. By default 1, or as many as it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_shelves: Option<u16>,
    /// What the site's tag rules go by, such as "chilled".
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = MOST_TAGS))]
    pub tags: Vec<String>,
    /// A pinned SKU never moves.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
}
