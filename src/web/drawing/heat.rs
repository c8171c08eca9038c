//! Locations as cells in columns, coloured by how often each is picked from.

use std::collections::BTreeMap;

use reslot_core::config::Location;
use reslot_core::picture::Spot;

use super::figure::{Figure, Scene, WIDTH, described, fitted, legend};
use super::shapes::Drawing;

const SHADES: usize = 6;
/// With more, neighbours share a cell: nobody could see them, and a browser would labour.
const MOST_CELLS: usize = 6000;
const MOST_COLUMNS: usize = 120;
const MOST_ABREAST: usize = 8;
const TALLEST: f64 = 300.0;

/// Positions of locations, the nearest first.
struct Column {
    name: String,
    spots: Vec<usize>,
}

fn grouped<K: Ord + ToString>(spots: &[Spot], key: impl Fn(&Location) -> K) -> Vec<Column> {
    let mut columns: BTreeMap<K, Vec<usize>> = BTreeMap::new();
    spots.iter().enumerate().for_each(|(at, spot)| columns.entry(key(spot.location)).or_default().push(at));
    columns.into_iter().map(|(name, spots)| Column { name: name.to_string(), spots }).collect()
}

/// The columns, and how they are laid out in words.
fn columns(spots: &[Spot]) -> (Vec<Column>, &'static str) {
    let nearer = |a: &usize, b: &usize| spots[*a].depth_m.total_cmp(&spots[*b].depth_m);
    let numbered = [
        ("station", "shelf. A column is a station, with its nearest shelves at the bottom"),
        ("aisle", "location. A column is an aisle, with its front at the bottom"),
    ];
    let numbered =
        numbered.into_iter().find(|(name, _)| spots.iter().all(|spot| spot.location.measures.contains_key(*name)));
    let (mut columns, words) = match numbered {
        Some((name, words)) => (grouped(spots, |at| at.measure(name) as i64), words),
        // The file gives only distances, but ids such as A07-12 begin with their aisle.
        None => {
            let aisle =
                |at: &Location| at.id.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default().to_owned();
            (grouped(spots, aisle), "location. A column is an aisle, and the depot is at the bottom left")
        }
    };
    columns.iter_mut().for_each(|column| column.spots.sort_by(nearer));
    if numbered.is_some() {
        return (columns, words);
    }
    if (2..=MOST_COLUMNS).contains(&columns.len()) && spots.len() >= 2 * columns.len() {
        columns.sort_by(|a, b| nearer(&a.spots[0], &b.spots[0]));
        return (columns, words);
    }
    let mut all: Vec<usize> = (0..spots.len()).collect();
    all.sort_by(nearer);
    let column = |own: &[usize]| Column { name: format!("{:.0} m", spots[own[0]].depth_m), spots: own.to_vec() };
    let columns = all.chunks((spots.len() / 2).isqrt().max(1)).map(column).collect();
    (columns, "location, in order of distance from the depot at the bottom left")
}

/// The picks at which each shade but the first begins. Demand is so skewed that even steps would leave all pale.
fn thresholds(spots: &[Spot]) -> Vec<f64> {
    let mut picks: Vec<f64> = spots.iter().filter(|spot| !spot.goods.is_empty()).map(Spot::picks).collect();
    picks.sort_by(f64::total_cmp);
    let at = |share: f64| picks.get((share * picks.len() as f64) as usize).map(|picks| picks.ceil().max(1.0));
    let mut thresholds: Vec<f64> = [0.3, 0.55, 0.75, 0.88, 0.96].into_iter().filter_map(at).collect();
    thresholds.dedup();
    thresholds
}

fn shade(step: usize, thresholds: &[f64]) -> String {
    format!("heat{}", step * (SHADES - 1) / thresholds.len().max(1))
}

pub fn figure(scenes: &[Scene]) -> Figure {
    let spots = scenes.last().map_or(&[][..], |scene| scene.spots);
    let ((columns, layout), thresholds) = (columns(spots), thresholds(spots));
    let steps = [0.0].iter().chain(&thresholds).enumerate();
    let mut entries: Vec<(String, String)> =
        steps.map(|(step, picks)| (shade(step, &thresholds), format!("{picks}+"))).collect();
    entries.extend(legend(&[("vacant", "empty"), ("blocked", "blocked")]));
    entries.extend(legend(&[("mark", "changed by the plan")]).into_iter().filter(|_| scenes.len() > 1));
    Figure {
        caption: format!("Forecast picks a week at each {layout}."),
        legend: entries,
        drawings: scenes.iter().map(|scene| draw(scene, &columns, &thresholds)).collect(),
    }
}

fn draw(scene: &Scene, columns: &[Column], thresholds: &[f64]) -> Drawing {
    let sharing = scene.spots.len().div_ceil(MOST_CELLS).max(1);
    let longest = columns.iter().max_by_key(|column| column.spots.len()).map_or(&[][..], |column| &column.spots);
    // Locations at one distance, such as an aisle's two sides, stand side by side.
    let is_level = |a: &usize, b: &usize| scene.spots[*a].depth_m == scene.spots[*b].depth_m;
    let level = longest.len() / longest.chunk_by(is_level).count().max(1);
    let pitch = WIDTH / columns.len().max(1) as f64;
    let abreast = (level / sharing).clamp(1, MOST_ABREAST.min((pitch / 5.0) as usize).max(1));
    let rows = longest.len().div_ceil(sharing * abreast).max(1) as f64;
    let (cell_width, cell_height) = (0.88 * pitch / abreast as f64, (TALLEST / rows).min(26.0));
    let (floor, gap) = (rows * cell_height, (0.1 * cell_width.min(cell_height)).min(1.5));
    let mut drawing = Drawing::new(scene.title, WIDTH, floor + 16.0);
    let label_every = (26.0 / pitch).ceil() as usize;
    for (number, column) in columns.iter().enumerate() {
        let left = pitch * (number as f64 + 0.06);
        for (at, cell) in column.spots.chunks(sharing).enumerate() {
            let (x, y) = (left + (at % abreast) as f64 * cell_width, floor - (at / abreast + 1) as f64 * cell_height);
            let (class, tip) = look(&cell.iter().map(|&at| &scene.spots[at]).collect::<Vec<&Spot>>(), thresholds);
            drawing.block([x, y, cell_width - gap, cell_height - gap], class, tip);
            if cell.iter().any(|&at| scene.is_changed[at]) {
                let size = (0.45 * cell_width.min(cell_height)).min(6.0);
                drawing.block(
                    [x + (cell_width - gap - size) / 2.0, y + (cell_height - gap - size) / 2.0, size, size],
                    "mark",
                    "",
                );
            }
        }
        if number % label_every == 0 {
            drawing.label(
                left + 0.44 * pitch,
                floor + 12.0,
                "small middle",
                fitted(&column.name, pitch * label_every as f64),
            );
        }
    }
    drawing
}

/// A cell's class and tip.
fn look(spots: &[&Spot], thresholds: &[f64]) -> (String, String) {
    let picks = spots.iter().map(|spot| spot.picks()).sum::<f64>() / spots.len() as f64;
    let class = match spots {
        _ if spots.iter().all(|spot| spot.is_blocked) => "blocked".into(),
        _ if spots.iter().all(|spot| spot.goods.is_empty()) => "vacant".into(),
        _ => shade(thresholds.partition_point(|&threshold| threshold <= picks), thresholds),
    };
    let tip = match spots {
        [spot] => described(spot, |good| format!("{:.0} picks", good.picks.iter().sum::<f64>())),
        _ => format!("{} and {} more: {picks:.0} picks on average", spots[0].location.id, spots.len() - 1),
    };
    (class, tip)
}
