//! All of a site's locations, and the zones into which its tag rules divide them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use compact_str::CompactString;
use foldhash::HashMap;
use reslot_solve::PlaceIndex;
use reslot_solve::geometry::{Geometry, Spot};

use super::{Picking, StockRules};
use crate::config::{self, Location, SiteSpec};

/// Asks an area's kind for its rules and its geometry.
pub type Survey = fn(&config::Area, &[Location]) -> (StockRules, Geometry);

#[derive(Debug)]
pub struct Place {
    pub location: Location,
    /// The position of its area in the site's settings.
    pub area: usize,
    pub spot: Spot,
    /// From its area's depot.
    pub way_m: f64,
    /// Locations of one zone are alike to every tag rule. `None` if there are no such rules.
    pub zone: Option<String>,
}

#[derive(Debug)]
pub struct AreaPlaces {
    pub span: Range<PlaceIndex>,
    pub rules: StockRules,
    pub geometry: Geometry,
    zones: BTreeSet<String>,
}

/// A place's index holds until the configuration changes.
#[derive(Debug, Default)]
pub struct Places {
    pub all: Vec<Place>,
    pub areas: Vec<AreaPlaces>,
    /// The locations whose role is reserve. They are no places: stock there is recorded, and never planned.
    pub reserve: BTreeSet<String>,
    /// Only ever asked about one entry, so its order has no effect.
    by_id: HashMap<CompactString, PlaceIndex>,
    /// The tags that make each zone.
    zones: BTreeMap<String, Vec<String>>,
    rules: config::Rules,
}

impl Places {
    pub fn new(spec: &SiteSpec, survey: Survey) -> Self {
        let mut places = Self { rules: spec.settings.rules.clone(), ..Self::default() };
        for (area, (settings, locations)) in spec.settings.area.iter().zip(&spec.locations).enumerate() {
            let (reserve, locations): (Vec<_>, Vec<_>) = locations.iter().cloned().partition(Location::is_reserve);
            places.reserve.extend(reserve.into_iter().map(|location| location.id));
            let ((rules, geometry), first) = (survey(settings, &locations), places.all.len());
            for (location, &spot) in locations.into_iter().zip(&geometry.spots) {
                let (zone, way_m) = (places.zone_of(&location), geometry.distance_m(geometry.depot, spot));
                places.by_id.insert(location.id.as_str().into(), places.all.len());
                places.all.push(Place { location, area, spot, way_m, zone });
            }
            let zones = places.all[first..].iter().filter_map(|place| place.zone.clone()).collect();
            places.areas.push(AreaPlaces { span: first..places.all.len(), rules, geometry, zones });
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

    pub fn has(&self, id: &str) -> bool {
        self.by_id.contains_key(id)
    }

    pub fn id(&self, place: PlaceIndex) -> &str {
        &self.all[place].location.id
    }

    pub fn rules(&self, place: PlaceIndex) -> &StockRules {
        &self.areas[self.all[place].area].rules
    }

    /// `None` outside every area.
    pub fn rules_at(&self, id: &str) -> Option<&StockRules> {
        self.find(id).map(|place| self.rules(place))
    }

    /// Whether every item that enters or leaves a location is reported.
    pub fn is_exact(&self, id: &str) -> bool {
        self.rules_at(id).is_some_and(|rules| rules.picking == Picking::ByList)
    }

    pub fn has_any_zone(&self, area: usize, zones: &[String]) -> bool {
        zones.iter().any(|zone| self.areas[area].zones.contains(zone))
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
