//! Pictures and charts as plain shapes. One template turns them into SVG, and escapes their text.

pub mod chart;
mod figure;
mod heat;
mod planogram;
mod shapes;
mod stacks;
mod stations;

pub use figure::{Figure, Scene};
use reslot_core::config::{Area, Kind};
pub use shapes::Drawing;

pub fn figures(area: &Area, scenes: &[Scene]) -> Vec<Figure> {
    match area.kind {
        Kind::Aisles | Kind::Scattered => vec![heat::figure(scenes)],
        Kind::PickLoop => vec![stations::figure(area, scenes), heat::figure(scenes)],
        Kind::BlockStack => vec![stacks::figure(scenes)],
        Kind::Rack => vec![planogram::figure(scenes)],
    }
}
