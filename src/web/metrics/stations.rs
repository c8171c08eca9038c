//! The metrics of a pick loop's stations.

use prometheus::{GaugeVec, Result};
use reslot_core::config::Balance;
use reslot_core::picture::{deviations, spots, station_loads};
use reslot_core::site::Site;
use reslot_solve::words::WEEKDAY_NAMES;

use super::registrar::Registrar;

pub struct Stations {
    picks: GaugeVec,
    deviation: GaugeVec,
    judged_deviation: GaugeVec,
    limit: GaugeVec,
}

impl Stations {
    pub fn new(r: &Registrar) -> Result<Self> {
        Ok(Self {
            picks: r.figures(
                "station_picks",
                "A pick loop station's forecast picks on a weekday, as stock stands.",
                &["site", "area", "station", "weekday"],
            )?,
            deviation: r.figures(
                "station_deviation_ratio",
                "How far the station furthest from the mean lies from it.",
                &["site", "area", "weekday"],
            )?,
            judged_deviation: r.figures(
                "balance_deviation_ratio",
                "The furthest station's deviation over each span that the loop is balanced for.",
                &["site", "area", "span"],
            )?,
            limit: r.figures(
                "balance_limit_ratio",
                "The loop's max_deviation for that span.",
                &["site", "area", "span"],
            )?,
        })
    }

    pub fn show(&self, site: &Site) {
        let id = site.settings().id.as_str();
        for (index, area) in site.settings().area.iter().enumerate() {
            let Some(rule) = &area.pick_loop else { continue };
            let loads = station_loads(&spots(site.records(), index, &[]));
            let furthest = |loads, day| deviations(loads, day).map(f64::abs).fold(0.0, f64::max);
            for (weekday, name) in WEEKDAY_NAMES.into_iter().enumerate() {
                for (station, picks) in &loads {
                    self.picks.with_label_values(&[id, &area.id, &station.to_string(), name]).set(picks[weekday]);
                }
                self.deviation.with_label_values(&[id, &area.id, name]).set(furthest(&loads, weekday));
            }

            let weekly = loads.iter().map(|(&station, picks)| (station, [picks.iter().sum(); 7])).collect();
            let (spans, judged) = match rule.balance {
                Balance::Weekday => (&WEEKDAY_NAMES[..], &loads),
                Balance::Average => (&["week"][..], &weekly),
            };
            for (day, span) in spans.iter().enumerate() {
                self.judged_deviation.with_label_values(&[id, &area.id, span]).set(furthest(judged, day));
                self.limit.with_label_values(&[id, &area.id, span]).set(rule.max_deviation.on(day));
            }
        }
    }
}
