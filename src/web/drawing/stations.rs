//! A pick loop's stations by weekday, coloured by how far each lies from the day's mean.

use reslot_core::config::{Area, MaxDeviation};
use reslot_core::picture::{deviations, station_loads};
use reslot_solve::words::WEEKDAY_NAMES;

use super::figure::{Figure, Scene, WIDTH, fitted, legend};
use super::shapes::Drawing;

const MARGIN: f64 = 34.0;
const ROW_HEIGHT: f64 = 24.0;

pub fn figure(area: &Area, scenes: &[Scene]) -> Figure {
    let limits = area.pick_loop.clone().unwrap_or_default().max_deviation;
    Figure {
        caption: "Forecast picks at each station, by weekday. Boxes move at the pace of the busiest.".into(),
        legend: legend(&[
            ("under2", "far under the mean"),
            ("under1", "under"),
            ("even", "within the limit"),
            ("over1", "over"),
            ("over2", "far over"),
        ]),
        drawings: scenes.iter().map(|scene| draw(scene, limits)).collect(),
    }
}

fn draw(scene: &Scene, limits: MaxDeviation) -> Drawing {
    let loads = station_loads(scene.spots);
    let is_worked = |weekday: &usize| loads.values().any(|load| load[*weekday] > 0.0);
    let weekdays: Vec<usize> =
        (0..7).filter(|weekday| is_worked(weekday) || !(0..7).any(|day| is_worked(&day))).collect();
    let (pitch, floor) = ((WIDTH - MARGIN) / loads.len() as f64, ROW_HEIGHT * weekdays.len() as f64);
    let mut drawing = Drawing::new(scene.title, WIDTH, floor + 16.0);
    for (row, &weekday) in weekdays.iter().enumerate() {
        let top = row as f64 * ROW_HEIGHT;
        drawing.label(0.0, top + 15.0, "small", &WEEKDAY_NAMES[weekday][..3]);
        for (column, ((station, load), deviation)) in loads.iter().zip(deviations(&loads, weekday)).enumerate() {
            let (left, picks) = (MARGIN + column as f64 * pitch, load[weekday]);
            let side = if deviation > 0.0 { "over" } else { "under" };
            let class = match [1.0, 2.0].iter().filter(|&&times| deviation.abs() > times * limits.on(weekday)).count() {
                0 => "even".into(),
                times => format!("{side}{times}"),
            };
            let tip =
                format!("Station {station}, {}: {picks:.0} picks, {:+.1}%", WEEKDAY_NAMES[weekday], 100.0 * deviation);
            drawing.block([left, top, pitch - 2.0, ROW_HEIGHT - 2.0], class, tip);
            drawing.label(
                left + pitch / 2.0 - 1.0,
                top + 15.0,
                "middle ink",
                fitted(&format!("{picks:.0}"), 0.8 * pitch),
            );
        }
    }
    for (column, station) in loads.keys().enumerate() {
        let name = if pitch > 60.0 { format!("Station {station}") } else { fitted(&station.to_string(), pitch) };
        drawing.label(MARGIN + (column as f64 + 0.5) * pitch, floor + 12.0, "small middle", name);
    }
    drawing
}
