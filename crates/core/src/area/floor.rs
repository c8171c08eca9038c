//! An area as one review finds it: what stands where, and what may not change.

use serde::{Deserialize, Serialize};

use super::{Broken, Place, PlaceIndex, Placement, Places, Relocation};
use crate::config;
use crate::demand::SkuIndex;
use crate::event::incoming::SkuUpdated;
use crate::event::{Orientation, Row};

#[derive(Debug, Clone)]
pub struct Item<'a> {
    pub sku: SkuIndex,
    pub id: &'a str,
    /// `None` for stock that is waiting for a place in this area.
    pub place: Option<PlaceIndex>,
    pub quantity: f64,
    pub master: Option<&'a SkuUpdated>,
    /// Where the tag rules let it stand; `None` for anywhere.
    pub zones: Option<Vec<String>>,
    /// Pinned, or promised to an open move.
    pub is_fixed: bool,
    /// An open move already deals with it.
    pub is_moving: bool,
    /// It moved a short while ago, so only a repair may move it.
    pub is_resting: bool,
}

impl Item<'_> {
    pub fn weight_kg(&self) -> Option<f64> {
        let master = self.master?;
        let units = master.target_stock.map_or(self.quantity, |units| units.0);
        master.weight_kg.map(|weight| weight.0).or(master.unit_weight_kg.map(|weight| weight.0 * units))
    }

    /// The units of it that go where `capacity` usual ones do.
    pub fn scaled(&self, capacity: f64) -> i64 {
        let factor = self.master.and_then(|master| master.capacity_factor).map_or(1.0, |factor| factor.0);
        (capacity * factor + 1e-9).min(1e9) as i64
    }

    /// The most units of it that a place's weight limit allows.
    pub fn units_borne_by(&self, place: &Place) -> i64 {
        let unit_kg = self.master.and_then(|master| master.unit_weight_kg).filter(|weight| weight.0 > 0.0);
        unit_kg.zip(place.location.max_weight_kg).map_or(i64::MAX, |(unit, limit)| (limit / unit.0 + 1e-9) as i64)
    }

    /// The length of shelf that a row of it takes, if its size is known.
    pub fn length_mm(&self, row: Row) -> Option<i64> {
        let master = self.master?;
        let along = if row.orientation == Orientation::Front { master.unit_width_mm } else { master.unit_depth_mm };
        Some(row.facings * along?.0.ceil() as i64)
    }

    pub fn is_allowed_in(&self, place: &Place) -> bool {
        self.zones.as_ref().is_none_or(|zones| place.zone.as_ref().is_some_and(|zone| zones.contains(zone)))
    }

    /// Whether the tag rules and the weight limit let it stand at an otherwise empty place.
    pub fn may_stand_alone_at(&self, place: &Place) -> bool {
        self.is_allowed_in(place)
            && self.weight_kg().zip(place.location.max_weight_kg).is_none_or(|(weight, limit)| weight <= limit)
    }
}

pub struct Floor<'a> {
    pub area: &'a config::Area,
    /// The position of `area` in the site's settings.
    pub area_index: usize,
    /// The area that holds what this one leaves out. Its stock is among the items too.
    pub overflow_index: Option<usize>,
    pub places: &'a Places,
    /// In order of id.
    pub items: Vec<Item<'a>>,
    /// For each place, whether it is to be emptied and not filled.
    pub blocked: Vec<bool>,
    /// Room that is taken besides each item's own place: by the targets of open moves, and by further stock.
    pub claims: Vec<Item<'a>>,
    pub max_moves: Option<usize>,
}

impl Floor<'_> {
    pub fn layout(&self) -> Layout {
        Layout(self.items.iter().map(|item| Slot(item.sku, item.place)).collect())
    }

    /// For each place, whether it is blocked or has a claim on it.
    pub fn closed(&self) -> Vec<bool> {
        let mut is_closed = self.blocked.clone();
        for place in self.claims.iter().filter_map(|claim| claim.place) {
            is_closed[place] = true;
        }
        is_closed
    }

    /// The present layout, changed by a solver's placements.
    pub fn layout_with(&self, placements: &[Placement]) -> Result<Layout, Broken> {
        let mut layout = self.layout();
        for Placement { sku, location } in placements {
            let item = self.items.binary_search_by_key(&sku.as_str(), |item| item.id).ok();
            let (Some(item), Some(place)) = (item, self.places.find(location)) else {
                return Err(Broken(format!("SKU {sku:?} or location {location:?} is not in the area")));
            };
            layout.0[item].1 = Some(place);
        }
        Ok(layout)
    }

    /// Why an item that needs another place has not been given one.
    pub fn stuck_note(&self, item: usize) -> String {
        let Item { id, place, is_fixed, .. } = &self.items[item];
        let obstacle =
            if *is_fixed { "it is pinned" } else { "the free locations, the rules and the move budget leave it none" };
        match place {
            Some(place) => {
                format!("SKU {id:?} should leave {:?} for another place, but {obstacle}.", self.places.id(*place))
            }
            None => format!("SKU {id:?} needs a place, but {obstacle}."),
        }
    }

    pub fn placement(&self, item: usize, place: PlaceIndex) -> Placement {
        Placement { sku: self.items[item].id.to_owned(), location: self.places.id(place).to_owned() }
    }
}

/// A SKU and its place.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Slot(pub SkuIndex, pub Option<PlaceIndex>);

/// One slot for each item of a floor, in its order.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout(pub Vec<Slot>);

impl Layout {
    pub fn relocations<'a>(&'a self, to: &'a Layout) -> impl Iterator<Item = Relocation> + 'a {
        let changed = self.0.iter().zip(&to.0).enumerate().filter(|(_, (from, to))| from != to);
        changed.filter_map(|(item, (from, to))| Some(Relocation { item, from: from.1, to: to.1? }))
    }

    pub fn with(&self, relocations: impl IntoIterator<Item = Relocation>) -> Layout {
        let mut layout = self.clone();
        for relocation in relocations {
            layout.0[relocation.item].1 = Some(relocation.to);
        }
        layout
    }
}
