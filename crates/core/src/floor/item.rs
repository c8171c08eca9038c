//! A SKU in an area, and what its master data lets it do.

use std::ops::Range;

use reslot_solve::PlaceIndex;

use crate::demand::SkuIndex;
use crate::event::incoming::SkuUpdated;
use crate::event::{Orientation, Row};
use crate::warehouse::{Place, Warehouse};

#[derive(Debug, Clone, Default)]
pub struct Item<'a> {
    pub sku: SkuIndex,
    pub id: &'a str,
    /// Its pick face. `None` for stock that waits for one, and in areas that have none.
    pub place: Option<PlaceIndex>,
    /// At its pick face, or where it waits.
    pub quantity: f64,
    /// Positions in `Floor::stock`, the oldest first.
    pub stock: Range<usize>,
    pub master: Option<&'a SkuUpdated>,
    /// Where the tag rules let it stand; `None` for anywhere.
    pub zones: Option<Vec<String>>,
    /// Pinned, promised to an open move, or without stock to carry.
    pub is_fixed: bool,
    /// An open move already deals with it.
    pub is_moving: bool,
    /// It moved a short while ago, so only a repair may move it.
    pub is_resting: bool,
    /// Its pick face is made for one SKU, and holds another too.
    pub is_sharing: bool,
}

impl<'a> Item<'a> {
    /// With no stock, and free to move.
    pub fn new(sku: SkuIndex, warehouse: &'a Warehouse) -> Self {
        let (id, master, zones) = (warehouse.names.name(sku), warehouse.master(sku), warehouse.zones(sku));
        Self { sku, id, master, zones, ..Self::default() }
    }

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

    /// The units of it that the rules let into an empty place that has a `capacity`.
    pub fn room_at(&self, place: &Place) -> i64 {
        let room = self.scaled(place.location.measure("capacity")).min(self.units_borne_by(place));
        if self.is_allowed_in(place) { room } else { 0 }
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
