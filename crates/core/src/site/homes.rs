//! Which stock needs a place, and in which area.

use super::Site;
use super::stock::NOWHERE;
use crate::area::PlaceIndex;
use crate::config::{Kind, STAGING};
use crate::demand::SkuIndex;
use crate::event::incoming::SkuUpdated;

impl Site {
    pub(super) fn master(&self, sku: SkuIndex) -> Option<&SkuUpdated> {
        self.masters.get(&sku)?.data.as_ref()
    }

    pub(super) fn is_retired(&self, sku: SkuIndex) -> bool {
        self.masters.get(&sku).is_some_and(|master| master.data.is_none())
    }

    pub(super) fn is_pinned(&self, sku: SkuIndex) -> bool {
        self.settings().rules.pinned.contains(self.names.name(sku))
            || self.master(sku).is_some_and(|master| master.pinned)
    }

    pub(super) fn zones(&self, sku: SkuIndex) -> Option<Vec<String>> {
        self.places.zones_for(self.master(sku).map_or(&[], |master| &master.tags))
    }

    /// Whether the tag rules forbid a SKU the whole area in which it stands, and allow it another.
    pub(super) fn is_stranded(&self, sku: SkuIndex, place: PlaceIndex) -> bool {
        self.settings().area.len() > 1
            && !self.settings().area[self.home_area(sku)].kind.keeps_lots()
            && self.zones(sku).is_some_and(|zones| {
                let admits = |area: usize| self.places.has_any_zone(area, &zones);
                !admits(self.places.all[place].area) && admits(self.home_area(sku)) && !self.is_pinned(sku)
            })
    }

    /// Where stock waits that has no place which its area could mend, and should get one.
    pub(super) fn whereabouts(&self, sku: SkuIndex) -> Option<&str> {
        let stock = self.stock.skus.get(&sku)?;
        if let Some((place, _)) = stock.pick_place(&self.places) {
            return self.is_stranded(sku, place).then(|| self.places.id(place));
        }
        if stock.lots(&self.places).next().is_some() || self.transfers_of(sku).next().is_some() {
            return None;
        }
        let unmanaged = &self.settings().unmanaged_locations;
        let waiting = stock.holdings.iter().filter(|(location, holding)| {
            (holding.quantity > 0.0 || *location == STAGING)
                && !holding.is_promised()
                && !unmanaged.iter().any(|start| location.starts_with(start))
        });
        let latest = waiting.max_by_key(|(location, holding)| (*location != NOWHERE, &holding.version));
        latest.filter(|_| !self.is_retired(sku)).map(|(location, _)| location.as_str())
    }

    /// Of the areas that its tags allow, the one that its master data names, or else the first of aisles.
    pub(super) fn home_area(&self, sku: SkuIndex) -> usize {
        let (named, zones) = (self.master(sku).and_then(|master| master.area.as_deref()), self.zones(sku));
        let areas = self.settings().area.iter().enumerate();
        let best = areas.min_by_key(|&(at, area)| {
            let is_forbidden = zones.as_ref().is_some_and(|zones| !self.places.has_any_zone(at, zones));
            (is_forbidden, named != Some(&area.id), area.kind != Kind::Aisles)
        });
        best.map_or(0, |(at, _)| at)
    }
}
