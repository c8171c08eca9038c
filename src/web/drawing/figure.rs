//! What the pictures of every kind of area share.

use reslot_core::picture::{Good, Spot};
use serde::Serialize;

use super::shapes::Drawing;

/// Of a picture of an area. It is scaled to its box on the page.
pub const WIDTH: f64 = 560.0;
/// The colours that tell SKUs apart.
const HUES: u8 = 10;

/// One way of looking at an area.
#[derive(Serialize)]
pub struct Figure {
    pub caption: String,
    /// Each entry's class and meaning.
    pub legend: Vec<(String, String)>,
    /// One for each scene.
    pub drawings: Vec<Drawing>,
}

/// The area's locations in order of id, with whether a plan changes each.
pub struct Scene<'a> {
    pub title: &'a str,
    pub spots: &'a [Spot<'a>],
    pub is_changed: &'a [bool],
}

pub fn legend(entries: &[(&str, &str)]) -> Vec<(String, String)> {
    entries.iter().map(|&(class, meaning)| (class.into(), meaning.into())).collect()
}

/// A SKU has the same colour in every picture.
pub fn hue(good: &Good) -> String {
    format!("hue{}", blake3::hash(good.sku.as_bytes()).as_bytes()[0] % HUES)
}

/// As much of a name as fits a width, at the size of a small label.
pub fn fitted(name: &str, width: f64) -> String {
    let room = (width / 5.6) as usize;
    match name.chars().count() {
        count if count <= room => name.into(),
        _ if room < 4 => String::new(),
        _ => name.chars().take(room - 1).chain(['…']).collect(),
    }
}

/// A location and what stands there.
pub fn described(spot: &Spot, detail: impl Fn(&Good) -> String) -> String {
    let goods: Vec<String> =
        spot.goods.iter().take(12).map(|good| format!("{} ({})", good.sku, detail(good))).collect();
    let more = if spot.goods.len() > goods.len() { ", …" } else { "" };
    let blocked = if spot.is_blocked { ", blocked" } else { "" };
    format!("{}{blocked}: {}{more}", spot.location.id, if goods.is_empty() { "empty".into() } else { goods.join(", ") })
}
