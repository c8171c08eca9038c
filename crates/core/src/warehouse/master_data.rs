//! The settings and the master data of SKUs and locations. On each, the newest word holds.

use jiff::Timestamp;
use reslot_solve::PlaceIndex;
use serde::{Deserialize, Serialize};

use super::{Picking, Places, Survey};
use crate::config::{self, Counts, SiteSpec};
use crate::day::Day;
use crate::demand::{Calendar, SkuIndex, SkuNames};
use crate::event::Version;
use crate::event::incoming::{LocationUpdated, SkuUpdated};
use crate::tracked::{Parts, Tracked, TrackedMap};

#[derive(Debug, Serialize, Deserialize)]
pub struct Master {
    version: Version,
    /// `None` once it is retired.
    data: Option<SkuUpdated>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    /// The latest time of any event.
    pub clock: Option<Timestamp>,
    /// The last closed day; at first, the day before the first event.
    pub closed: Option<Day>,
    pub has_closed_a_day: bool,
    pub began_under_format_1: bool,
}

impl Progress {
    pub fn last_closed_day(&self) -> Option<Day> {
        self.closed.filter(|_| self.has_closed_a_day)
    }
}

#[derive(Default)]
pub struct Warehouse {
    pub spec: Tracked<SiteSpec>,
    pub progress: Tracked<Progress>,
    pub names: SkuNames,
    masters: TrackedMap<SkuIndex, Master>,
    /// What events have said about locations being blocked.
    blocked: TrackedMap<String, (Version, bool)>,
    // These follow from `spec`, and are not stored.
    pub calendar: Calendar,
    pub places: Places,
}

impl Warehouse {
    pub fn parts(&mut self) -> Parts<'_> {
        vec![
            ("config", &mut self.spec),
            ("clock", &mut self.progress),
            ("sku", &mut self.names),
            ("master", &mut self.masters),
            ("blocked", &mut self.blocked),
        ]
    }

    /// Call it whenever `spec` has changed.
    pub fn derive(&mut self, survey: Survey) {
        (self.calendar, self.places) = (Calendar::new(self.settings()), Places::new(&self.spec, survey));
    }

    pub fn settings(&self) -> &config::Site {
        &self.spec.settings
    }

    /// A site that the first release began goes on as that one did, unless it is told otherwise.
    pub fn counts(&self) -> Counts {
        self.settings().counts.unwrap_or(if self.progress.began_under_format_1 { Counts::Replace } else { Counts::Add })
    }

    /// The day of the latest event.
    pub fn today(&self) -> Day {
        self.calendar.day_of(self.progress.clock.unwrap_or_default())
    }

    pub fn area(&self, id: &str) -> Result<usize, String> {
        let ids = self.settings().area.iter().map(|area| area.id.as_str());
        let unknown = || format!("the area {id:?} is unknown; the site has {:?}", Vec::from_iter(ids.clone()));
        ids.clone().position(|known| known == id).ok_or_else(unknown)
    }

    /// Without `data` the SKU is retired. Returns it, and whether this is the newest word on it.
    pub fn describe(&mut self, name: &str, data: Option<&SkuUpdated>, at: Version) -> Result<(SkuIndex, bool), String> {
        data.and_then(|data| data.area.as_deref()).map(|area| self.area(area)).transpose()?;
        let sku = self.names.intern(name)?;
        let is_newest = self.last_word_on_sku(name) <= Some(&at);
        if is_newest {
            self.masters.insert(sku, Master { version: at, data: data.cloned() });
        }
        Ok((sku, is_newest))
    }

    /// Returns whether it is the newest word on its location.
    pub fn block(&mut self, update: &LocationUpdated, version: Version) -> Result<bool, String> {
        let location = &update.location.0;
        if !self.places.has(location) && !self.places.reserve.contains(location) {
            return Err(format!("no area has the location {location:?}; add it to a locations file"));
        }
        let is_newest = self.last_word_on_location(location) <= Some(&version);
        if is_newest {
            self.blocked.insert(location.clone(), (version, update.blocked));
        }
        Ok(is_newest)
    }

    pub fn last_word_on_sku(&self, name: &str) -> Option<&Version> {
        Some(&self.masters.get(&self.names.find(name)?)?.version)
    }

    pub fn last_word_on_location(&self, location: &str) -> Option<&Version> {
        Some(&self.blocked.get(location)?.0)
    }

    pub fn is_blocked(&self, location: &str) -> bool {
        self.settings().rules.blocked.contains(location) || self.blocked.get(location).is_some_and(|word| word.1)
    }

    /// Whether stock that stands there, outside every area, should get a place.
    pub fn is_managed(&self, location: &str) -> bool {
        let is_unmanaged = self.settings().unmanaged_locations.iter().any(|start| location.starts_with(start));
        !is_unmanaged && !self.places.reserve.contains(location)
    }

    pub fn blocked_places(&self) -> Vec<bool> {
        let mut blocked = vec![false; self.places.all.len()];
        let named = self.settings().rules.blocked.iter().chain(self.blocked.keys());
        named.filter(|id| self.is_blocked(id)).filter_map(|id| self.places.find(id)).for_each(|at| blocked[at] = true);
        blocked
    }

    pub fn master(&self, sku: SkuIndex) -> Option<&SkuUpdated> {
        self.masters.get(&sku)?.data.as_ref()
    }

    pub fn is_retired(&self, sku: SkuIndex) -> bool {
        self.masters.get(&sku).is_some_and(|master| master.data.is_none())
    }

    pub fn is_pinned(&self, sku: SkuIndex) -> bool {
        self.settings().rules.pinned.contains(self.names.name(sku)) || self.master(sku).is_some_and(|data| data.pinned)
    }

    /// Where the tag rules let a SKU stand; `None` for anywhere.
    pub fn zones(&self, sku: SkuIndex) -> Option<Vec<String>> {
        self.places.zones_for(self.master(sku).map_or(&[], |master| &master.tags))
    }

    /// Of the areas that its tags allow, the one that its master data names, or else the first that takes new stock.
    pub fn home_area(&self, sku: SkuIndex) -> usize {
        let (named, zones) = (self.master(sku).and_then(|master| master.area.as_deref()), self.zones(sku));
        let best = self.settings().area.iter().enumerate().min_by_key(|&(at, area)| {
            let is_forbidden = zones.as_ref().is_some_and(|zones| !self.places.has_any_zone(at, zones));
            (is_forbidden, named != Some(&area.id), !self.places.areas[at].rules.takes_new_stock)
        });
        best.map_or(0, |(at, _)| at)
    }

    /// Whether the tag rules forbid a SKU the whole area of its pick face, and allow it a face in another.
    pub fn is_stranded(&self, sku: SkuIndex, face: PlaceIndex) -> bool {
        self.places.areas.len() > 1
            && self.zones(sku).is_some_and(|zones| {
                let (home, admits) = (self.home_area(sku), |area: usize| self.places.has_any_zone(area, &zones));
                let has_faces = self.places.areas[home].rules.picking == Picking::OneFace;
                !admits(self.places.all[face].area) && admits(home) && has_faces && !self.is_pinned(sku)
            })
    }
}
