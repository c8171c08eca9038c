//! What picking costs in a loop: reach, picks outside it, and waiting for the busiest station.

use super::area::PickLoop;
use crate::demand::Demand;
use crate::plan::{Layout, Slot};

impl PickLoop<'_> {
    /// Each station's picks by weekday.
    pub(super) fn loads(&self, layout: &Layout, demand: &Demand) -> Vec<[f64; 7]> {
        let mut loads = vec![[0.0; 7]; self.shelves.stations.len()];
        for (sku, shelf) in layout.0.iter().filter_map(|&Slot(sku, place, _)| Some((sku, self.shelves.at(place)?))) {
            let load = &mut loads[self.shelves.all[shelf].station];
            load.iter_mut().zip(demand.by_weekday(sku)).for_each(|(load, picks)| *load += picks);
        }
        loads
    }

    pub(super) fn labour_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        let walking =
            layout.0.iter().filter_map(|&Slot(sku, place, _)| Some(demand.picks(sku) * self.pick_times_s[place?]));
        // Boxes move at the pace of the busiest station, so each other picker idles for the difference.
        let loads = self.loads(layout, demand);
        let idle_picks = |weekday: usize| {
            let busiest = loads.iter().map(|load| load[weekday]).fold(0.0, f64::max);
            loads.iter().map(|load| busiest - load[weekday]).sum::<f64>()
        };
        walking.sum::<f64>() + self.settings.pick_s * (0..7).map(idle_picks).sum::<f64>()
    }

    /// What a pick outside the loop takes, on average over the picks that are made there.
    pub(super) fn outside_pick_time_s(&self, layout: &Layout, demand: &Demand) -> f64 {
        let outside = layout.0.iter().filter(|slot| self.shelves.at(slot.1).is_none());
        let times = outside.filter_map(|&Slot(sku, place, _)| Some((demand.picks(sku), self.pick_times_s[place?])));
        let (picks, time_s) = times.fold((0.0, 0.0), |sum, (picks, time_s)| (sum.0 + picks, sum.1 + picks * time_s));
        let nearest_s = self.overflow.first().map_or(self.settings.outside_pick_s, |&place| self.pick_times_s[place]);
        if picks > 0.0 { time_s / picks } else { nearest_s }
    }
}
