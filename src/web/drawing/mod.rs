//! Pictures and charts as plain shapes. One template turns them into SVG, and escapes their text.

pub mod chart;
mod heat;
mod planogram;
mod stacks;
mod stations;

use reslot_core::config::{Area, Kind};
use reslot_core::event::outgoing::rounded;
use reslot_core::site::picture::{Good, Spot};
use serde::Serialize;

/// Of a picture of an area. It is scaled to its box on the page.
const WIDTH: f64 = 560.0;
/// The colours that tell SKUs apart.
const HUES: u8 = 10;

#[derive(Serialize)]
pub struct Drawing {
    /// What it shows, for those who cannot see it.
    pub title: String,
    width: f64,
    height: f64,
    shapes: Vec<Shape>,
}

/// A `class` is a style in page.css, and a `tip` shows under the pointer.
#[derive(Serialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
enum Shape {
    Block { frame: [f64; 4], class: String, tip: String },
    Label { x: f64, y: f64, class: &'static str, text: String },
    Line { points: Vec<[f64; 2]>, class: String, tip: String },
}

impl Drawing {
    fn new(title: &str, width: f64, height: f64) -> Self {
        Self { title: title.into(), width, height, shapes: Vec::new() }
    }

    /// `frame` is left, top, width and height.
    fn block(&mut self, frame: [f64; 4], class: impl Into<String>, tip: impl Into<String>) {
        let frame = [frame[0], frame[1], frame[2].max(0.0), frame[3].max(0.0)].map(|length| rounded(length, 1));
        self.shapes.push(Shape::Block { frame, class: class.into(), tip: tip.into() });
    }

    fn label(&mut self, x: f64, y: f64, class: &'static str, text: impl Into<String>) {
        self.shapes.push(Shape::Label { x: rounded(x, 1), y: rounded(y, 1), class, text: text.into() });
    }

    fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, class: impl Into<String>, tip: impl Into<String>) {
        let points = points.into_iter().map(|point| point.map(|length| rounded(length, 1))).collect();
        self.shapes.push(Shape::Line { points, class: class.into(), tip: tip.into() });
    }
}

/// One way of looking at an area.
#[derive(Serialize)]
pub struct Figure {
    caption: String,
    /// Each entry's class and meaning.
    legend: Vec<(String, String)>,
    /// One for each scene.
    drawings: Vec<Drawing>,
}

/// The area's locations in order of id, with whether a plan changes each.
pub struct Scene<'a> {
    pub title: &'a str,
    pub spots: &'a [Spot<'a>],
    pub is_changed: &'a [bool],
}

pub fn figures(area: &Area, scenes: &[Scene]) -> Vec<Figure> {
    match area.kind {
        Kind::Aisles | Kind::Scattered => vec![heat::figure(area.kind, scenes)],
        Kind::PickLoop => vec![stations::figure(area, scenes), heat::figure(area.kind, scenes)],
        Kind::BlockStack => vec![stacks::figure(scenes)],
        Kind::Rack => vec![planogram::figure(scenes)],
    }
}

fn legend(entries: &[(&str, &str)]) -> Vec<(String, String)> {
    entries.iter().map(|&(class, meaning)| (class.into(), meaning.into())).collect()
}

/// A SKU has the same colour in every picture.
fn hue(good: &Good) -> String {
    format!("hue{}", blake3::hash(good.sku.as_bytes()).as_bytes()[0] % HUES)
}

/// As much of a name as fits a width, at the size of a small label.
fn fitted(name: &str, width: f64) -> String {
    let room = (width / 5.6) as usize;
    match name.chars().count() {
        count if count <= room => name.into(),
        _ if room < 4 => String::new(),
        _ => name.chars().take(room - 1).chain(['…']).collect(),
    }
}

/// A location and what stands there.
fn described(spot: &Spot, detail: impl Fn(&Good) -> String) -> String {
    let goods: Vec<String> =
        spot.goods.iter().take(12).map(|good| format!("{} ({})", good.sku, detail(good))).collect();
    let more = if spot.goods.len() > goods.len() { ", …" } else { "" };
    let blocked = if spot.is_blocked { ", blocked" } else { "" };
    format!("{}{blocked}: {}{more}", spot.location.id, if goods.is_empty() { "empty".into() } else { goods.join(", ") })
}
