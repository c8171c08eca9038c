//! A block store from the front: each stack as high as its capacity, filled in its SKU's colour.

use std::collections::BTreeMap;

use super::figure::{Figure, Scene, WIDTH, described, fitted, hue, legend};
use super::shapes::Drawing;

const GROUND: f64 = 34.0;
const TOP_LEVEL: f64 = 9.0;
const ROW_HEIGHT: f64 = GROUND + TOP_LEVEL + 12.0;
const HEADING: f64 = 14.0;
/// Over this many, a browser would labour.
const MOST_STACKS: usize = 6000;

pub fn figure(scenes: &[Scene]) -> Figure {
    let stacks = scenes.first().map_or(0, |scene| scene.spots.len());
    let cut =
        if stacks > MOST_STACKS { format!(" These are the first {MOST_STACKS} of {stacks}.") } else { String::new() };
    let mut entries = legend(&[("hue0", "a colour for each SKU"), ("vacant", "free room"), ("blocked", "blocked")]);
    entries.extend(legend(&[("mark", "changed by the plan")]).into_iter().filter(|_| scenes.len() > 1));
    Figure {
        caption: format!("The stacks of each department. A bar above two stacks is a top level over both.{cut}"),
        legend: entries,
        drawings: scenes.iter().map(draw).collect(),
    }
}

fn draw(scene: &Scene) -> Drawing {
    let spots = &scene.spots[..scene.spots.len().min(MOST_STACKS)];
    let mut departments: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (at, spot) in spots.iter().enumerate() {
        departments.entry(spot.location.label("department").unwrap_or_default()).or_default().push(at);
    }
    let widest = departments.values().map(Vec::len).max().unwrap_or(1);
    let per_row = widest.div_ceil(widest.div_ceil((4 * spots.len().isqrt()).clamp(40, 140))).max(12);
    let pitch = WIDTH / per_row as f64;
    let tallest = spots.iter().map(|spot| spot.location.measure("capacity")).fold(1.0, f64::max);
    let (mut drawing, mut top) = (Drawing::new(scene.title, WIDTH, 0.0), 0.0);
    for (department, stacks) in departments {
        if !department.is_empty() {
            drawing.label(0.0, top + 10.0, "small", fitted(department, WIDTH));
            top += HEADING;
        }
        for row in stacks.chunks(per_row) {
            let floor = top + TOP_LEVEL + GROUND;
            for (column, &at) in row.iter().enumerate() {
                let (spot, left, width) = (&spots[at], column as f64 * pitch, 0.86 * pitch);
                let capacity = spot.location.measure("capacity").max(1.0);
                let (height, tip) =
                    (GROUND * capacity / tallest, described(spot, |good| format!("{} items", good.quantity)));
                drawing.block(
                    [left, floor - height, width, height],
                    if spot.is_blocked { "blocked" } else { "vacant" },
                    &tip,
                );
                for good in &spot.goods {
                    let on_ground = good.quantity - good.on_top.as_ref().map_or(0.0, |top| top.0);
                    let filled = height * (on_ground / capacity).min(1.0);
                    drawing.block([left, floor - filled, width, filled], hue(good), &tip);
                    if let Some((items, over)) = &good.on_top {
                        let is_beside =
                            |column: usize| row.get(column).is_some_and(|&at| spots[at].location.id == *over);
                        let lean = f64::from(is_beside(column + 1)) - f64::from(column > 0 && is_beside(column - 1));
                        let frame =
                            [left + lean * pitch / 2.0, floor - height - TOP_LEVEL + 1.0, width, TOP_LEVEL - 2.0];
                        drawing.block(
                            frame,
                            hue(good),
                            format!("{} over {over}: {} ({items} items)", spot.location.id, good.sku),
                        );
                    }
                }
                if scene.is_changed[at] {
                    let size = width.min(5.0);
                    drawing.block([left + (width - size) / 2.0, floor + 2.0, size, size], "mark", "");
                }
            }
            top += ROW_HEIGHT;
        }
    }
    Drawing { height: top, ..drawing }
}
