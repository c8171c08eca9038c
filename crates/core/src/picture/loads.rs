//! The work of a pick loop's stations.

use std::collections::BTreeMap;

use super::spots::Spot;

/// Each station's picks by weekday.
pub type Loads = BTreeMap<i64, [f64; 7]>;

pub fn station_loads(spots: &[Spot]) -> Loads {
    let mut loads = Loads::new();
    for spot in spots {
        let load = loads.entry(spot.location.measure("station") as i64).or_default();
        for good in &spot.goods {
            load.iter_mut().zip(good.picks).for_each(|(load, picks)| *load += picks);
        }
    }
    loads
}

/// How far each station lies from the mean, as a share of it.
pub fn deviations(loads: &Loads, weekday: usize) -> impl Iterator<Item = f64> {
    let mean = loads.values().map(|load| load[weekday]).sum::<f64>() / loads.len() as f64;
    loads.values().map(move |load| if mean > 0.0 { load[weekday] / mean - 1.0 } else { 0.0 })
}
