//! A drawing as a list of blocks, labels and lines.

use reslot_core::event::outgoing::rounded;
use serde::Serialize;

#[derive(Serialize)]
pub struct Drawing {
    /// What it shows, for those who cannot see it.
    pub title: String,
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) shapes: Vec<Shape>,
}

/// A `class` is a style in page.css, and a `tip` shows under the pointer.
#[derive(Serialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
pub(super) enum Shape {
    Block { frame: [f64; 4], class: String, tip: String },
    Label { x: f64, y: f64, class: &'static str, text: String },
    Line { points: Vec<[f64; 2]>, class: String, tip: String },
}

impl Drawing {
    pub fn new(title: &str, width: f64, height: f64) -> Self {
        Self { title: title.into(), width, height, shapes: Vec::new() }
    }

    /// `frame` is left, top, width and height.
    pub fn block(&mut self, frame: [f64; 4], class: impl Into<String>, tip: impl Into<String>) {
        let frame = [frame[0], frame[1], frame[2].max(0.0), frame[3].max(0.0)].map(|length| rounded(length, 1));
        self.shapes.push(Shape::Block { frame, class: class.into(), tip: tip.into() });
    }

    pub fn label(&mut self, x: f64, y: f64, class: &'static str, text: impl Into<String>) {
        self.shapes.push(Shape::Label { x: rounded(x, 1), y: rounded(y, 1), class, text: text.into() });
    }

    pub fn line(
        &mut self,
        points: impl IntoIterator<Item = [f64; 2]>,
        class: impl Into<String>,
        tip: impl Into<String>,
    ) {
        let points = points.into_iter().map(|point| point.map(|length| rounded(length, 1))).collect();
        self.shapes.push(Shape::Line { points, class: class.into(), tip: tip.into() });
    }
}
