//! All of a site's locations, and the zones into which its tag rules divide them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use compact_str::CompactString;
use foldhash::HashMap;

use super::PlaceIndex;
use crate::config::{self, Kind, Location, SiteSpec};

#[derive(Debug)]
pub struct Place {
    pub location: Location,
    /// The position of its area in the site's settings.
    pub area: usize,
    pub kind: Kind,
    /// Locations of one zone are alike to every tag rule. `None` if there are no such rules.
    pub zone: Option<String>,
}

#[derive(Debug, Default)]
pub struct Places {
    pub all: Vec<Place>,
    /// Only ever asked about one entry, so its order has no effect.
    by_id: HashMap<CompactString, PlaceIndex>,
    /// The tags that make each zone.
    zones: BTreeMap<String, Vec<String>>,
    zones_of_areas: BTreeMap<usize, BTreeSet<String>>,
    rules: config::Rules,
    /// The id and the walking speed of each area.
    areas: Vec<(String, f64)>,
}

impl Places {
    pub fn new(spec: &SiteSpec) -> Self {
        let mut places = Self { rules: spec.settings.rules.clone(), ..Self::default() };
        for (area, (settings, locations)) in spec.settings.area.iter().zip(&spec.locations).enumerate() {
            places.areas.push((settings.id.clone(), settings.cost.walk_m_per_s));
            for location in locations {
                let zone = places.zone_of(location);
                places.zones_of_areas.entry(area).or_default().extend(zone.clone());
                places.by_id.insert(location.id.as_str().into(), places.all.len());
                places.all.push(Place { location: location.clone(), area, kind: settings.kind, zone });
            }
        }
        places
    }

    fn zone_of(&mut self, location: &Location) -> Option<String> {
        self.rules.tag.first()?;
        let mut tags: Vec<String> =
            location.tags.iter().filter(|tag| self.rules.names_location_tag(tag)).cloned().collect();
        tags.sort();
        let zone = format!("[{}]", tags.join(" "));
        self.zones.insert(zone.clone(), tags);
        Some(zone)
    }

    pub fn find(&self, id: &str) -> Option<PlaceIndex> {
        self.by_id.get(id).copied()
    }

    /// The places of one area.
    pub fn span(&self, area: usize) -> Range<PlaceIndex> {
        self.all.partition_point(|place| place.area < area)..self.all.partition_point(|place| place.area <= area)
    }

    pub fn id(&self, place: PlaceIndex) -> &str {
        &self.all[place].location.id
    }

    pub fn has_any_zone(&self, area: usize, zones: &[String]) -> bool {
        self.zones_of_areas.get(&area).is_some_and(|own| zones.iter().any(|zone| own.contains(zone)))
    }

    pub fn area_id(&self, place: PlaceIndex) -> &str {
        &self.areas[self.all[place].area].0
    }

    pub fn walk_m_per_s(&self, area: usize) -> f64 {
        self.areas[area].1
    }

    /// The zones in which a SKU with these tags may stand, or `None` if that is all of them.
    pub fn zones_for(&self, sku_tags: &[String]) -> Option<Vec<String>> {
        self.rules.tag.first()?;
        let allowed =
            self.zones.iter().filter(|(_, tags)| self.rules.tag.iter().all(|rule| rule.allows(sku_tags, tags)));
        Some(allowed.map(|(zone, _)| zone.clone()).collect::<Vec<String>>())
            .filter(|zones| zones.len() < self.zones.len())
    }
}
