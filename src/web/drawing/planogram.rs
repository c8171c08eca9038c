//! A rack from the front, to scale: each SKU's facings, and the caps that lie on them.

use reslot_core::event::Orientation;
use reslot_core::picture::Good;

use super::figure::{Figure, Scene, WIDTH, fitted, hue, legend};
use super::shapes::Drawing;

const HEADING: f64 = 14.0;
const BOARD: f64 = 3.0;
/// Very long shelves are drawn taller than they are, or nothing would show.
const LEAST_HEIGHT: f64 = 36.0;
const MOST_HEIGHT: f64 = 110.0;
/// Narrower facings are drawn as one block.
const LEAST_FACING: f64 = 3.0;
const MOST_CAP_LAYERS: i64 = 20;
const MOST_SHELVES: usize = 200;

pub fn figure(scenes: &[Scene]) -> Figure {
    let shelves = scenes.first().map_or(0, |scene| scene.spots.len());
    let cut = if shelves > MOST_SHELVES {
        format!(" These are the first {MOST_SHELVES} of {shelves}.")
    } else {
        String::new()
    };
    Figure {
        caption: format!(
            "The planogram: each shelf's facings, with caps lying on top. SKUs without sizes are left out.{cut}"
        ),
        legend: legend(&[("hue0", "a colour for each SKU"), ("vacant", "free room"), ("blocked", "blocked")]),
        drawings: scenes.iter().map(draw).collect(),
    }
}

fn draw(scene: &Scene) -> Drawing {
    let shelves = &scene.spots[..scene.spots.len().min(MOST_SHELVES)];
    let greatest = |column: &str| shelves.iter().map(|shelf| shelf.location.measure(column)).fold(1.0, f64::max);
    let across = WIDTH / greatest("width_mm");
    let up = (across * greatest("height_mm")).clamp(LEAST_HEIGHT, MOST_HEIGHT) / greatest("height_mm");
    let (mut drawing, mut top) = (Drawing::new(scene.title, WIDTH, 0.0), 0.0);
    for (shelf, &is_changed) in shelves.iter().zip(scene.is_changed) {
        let (width, height) = (across * shelf.location.measure("width_mm"), up * shelf.location.measure("height_mm"));
        let name = fitted(&shelf.location.id, WIDTH / 2.0);
        drawing.label(0.0, top + 10.0, "small", if is_changed { format!("{name}, changed by the plan") } else { name });
        let floor = top + HEADING + height;
        drawing.block([0.0, floor - height, width, height], if shelf.is_blocked { "blocked" } else { "vacant" }, "");
        drawing.block([0.0, floor, width, BOARD], "board", "");
        shelf.goods.iter().fold(0.0, |left, good| left + draw_row(&mut drawing, good, [left, floor], [across, up]));
        top = floor + BOARD + 4.0;
    }
    Drawing { height: top, ..drawing }
}

/// Returns the width that it takes.
fn draw_row(drawing: &mut Drawing, good: &Good, [left, floor]: [f64; 2], [across, up]: [f64; 2]) -> f64 {
    let Some((row, (along_mm, height_mm))) = good.row.zip(good.unit_mm) else { return 0.0 };
    let (facing, height) = (across * along_mm, up * height_mm);
    let (width, class) = (facing * row.facings as f64, format!("unit {}", hue(good)));
    let sideways = if row.orientation == Orientation::Side { " sideways" } else { "" };
    let tip = format!("{}: facings {}{sideways}, caps {}", good.sku, row.facings, row.caps);
    let blocks = if facing < LEAST_FACING { 1 } else { row.facings.min((WIDTH / LEAST_FACING) as i64) };
    for at in 0..blocks {
        let each = width / blocks as f64;
        drawing.block([left + at as f64 * each, floor - height, each, height], &class, &tip);
    }
    // A cap lies on its side, so it is as long as a facing is high.
    let (length, thickness) = (across * height_mm, up * along_mm);
    let per_layer = ((width / length + 1e-9) as i64).clamp(1, 100);
    for at in 0..row.caps.min(per_layer * MOST_CAP_LAYERS) {
        let (x, y) =
            (left + (at % per_layer) as f64 * length, floor - height - (at / per_layer + 1) as f64 * thickness);
        drawing.block([x, y, length, thickness], &class, &tip);
    }
    drawing.block([left, floor - height, width, height], "outline", "");
    if height > 11.0 {
        drawing.label(left + width / 2.0, floor - height / 2.0 + 3.0, "small middle ink", fitted(&good.sku, width));
    }
    width
}
