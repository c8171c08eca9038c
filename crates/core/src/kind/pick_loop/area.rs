//! A pick loop, together with the aisles that hold what it leaves out.

use reslot_solve::{Broken, PlaceIndex};

use super::shelves::Shelves;
use crate::config;
use crate::demand::Demand;
use crate::floor::{Floor, Item};
use crate::kind::faces;
use crate::plan::Layout;
use crate::warehouse::Place;

pub struct PickLoop<'a> {
    pub floor: Floor<'a>,
    pub horizon: &'a Demand,
    pub settings: config::PickLoop,
    pub shelves: Shelves,
    /// For each place: the way to it, and the seconds that a pick there takes beyond its handling.
    pub distances_m: Vec<f64>,
    pub pick_times_s: Vec<f64>,
    /// The overflow area's locations that are neither blocked nor claimed, nearest first.
    pub overflow: Vec<PlaceIndex>,
    /// For each item, whether the overflow area could take it.
    pub may_leave: Vec<bool>,
}

impl<'a> PickLoop<'a> {
    pub fn new(floor: Floor<'a>, horizon: &'a Demand) -> Self {
        let settings = floor.area.pick_loop.clone().unwrap_or_default();
        let pick_time_s = |place: &Place| {
            let outside_s = if place.area == floor.area_index { 0.0 } else { settings.outside_pick_s };
            2.0 * place.way_m / floor.records.settings().area[place.area].cost.walk_m_per_s + outside_s
        };
        let (distances_m, pick_times_s): (Vec<f64>, Vec<f64>) =
            floor.places.all.iter().map(|place| (place.way_m, pick_time_s(place))).unzip();
        let is_closed = faces::closed(&floor);
        let is_open =
            |&place: &PlaceIndex| Some(floor.places.all[place].area) == floor.overflow_index && !is_closed[place];
        let mut overflow: Vec<PlaceIndex> = (0..is_closed.len()).filter(is_open).collect();
        overflow.sort_by(|&a, &b| distances_m[a].total_cmp(&distances_m[b]));
        let shelves = Shelves::new(&floor, &settings);
        let mut area =
            Self { shelves, floor, horizon, settings, distances_m, pick_times_s, overflow, may_leave: Vec::new() };
        let free = area.free_overflow(&area.floor.layout());
        let may_leave = |item: &Item| {
            // It may count on a location that another SKU vacates only if any location would do.
            let suits = |&place: &PlaceIndex| item.may_stand_alone_at(&area.floor.places.all[place]);
            item.zones.is_none() && item.weight_kg().is_none()
                || free.iter().any(suits)
                || area.overflow.iter().all(suits)
        };
        area.may_leave = area.floor.items.iter().map(may_leave).collect();
        area
    }

    /// The overflow locations that nothing stands in under `layout`, nearest first.
    pub fn free_overflow(&self, layout: &Layout) -> Vec<PlaceIndex> {
        let mut is_taken = vec![false; self.distances_m.len()];
        for place in layout.0.iter().filter_map(|slot| slot.1) {
            is_taken[place] = true;
        }
        self.overflow.iter().copied().filter(|&place| !is_taken[place]).collect()
    }

    /// Finds the items that leave the loop a place in the overflow area. Those with least choice go first.
    pub fn send_out(
        &self,
        layout: &mut Layout,
        mut leaving: Vec<usize>,
        picks: impl Fn(usize) -> f64,
    ) -> Result<(), Broken> {
        let (items, mut free) = (&self.floor.items, self.free_overflow(layout));
        let choices = |item: usize| items[item].zones.as_ref().map_or(usize::MAX, Vec::len);
        let is_fussy =
            |item: usize| free.iter().any(|&place| !items[item].may_stand_alone_at(&self.floor.places.all[place]));
        leaving.sort_by(|&a, &b| picks(b).total_cmp(&picks(a)));
        leaving.sort_by_cached_key(|&item| (choices(item), items[item].weight_kg().is_none() || !is_fussy(item)));
        for item in leaving {
            let at = free.iter().position(|&place| items[item].may_stand_alone_at(&self.floor.places.all[place]));
            let at = at.ok_or_else(|| {
                Broken(format!("{:?} has no free location for SKU {:?}", self.settings.overflow, items[item].id))
            })?;
            layout.0[item].1 = Some(free.remove(at));
        }
        Ok(())
    }
}
