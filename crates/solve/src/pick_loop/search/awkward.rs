//! SKUs that stand in the way of balance.
//!
//! One fast mover with an unusual week can put its station beyond the limit whatever stands beside
//! it. No single step gains by taking it out, since that leaves the station far below the mean, so
//! a run has to start without it.

use crate::pick_loop::model::{Model, add};

/// Size alone makes a SKU hard to balance too, though less than an unusual week does.
const WEIGHT_OF_SIZE: f64 = 0.05;

/// The same model, but with the `count` most awkward items fitting no shelf.
pub fn barring(model: &Model, count: usize) -> Model {
    let mut totals = [0.0; 8];
    model.picks.iter().chain(&model.pinned_picks).for_each(|picks| add(&mut totals, picks, 1.0));
    let week: f64 = totals.iter().sum();
    let awkwardness = |index: usize| {
        let on_span = |span: usize| {
            let share = model.picks[index][span] / totals[span];
            ((share - model.items[index].week_picks / week).abs() + WEIGHT_OF_SIZE * share) / model.limits[span]
        };
        (0..8).filter(|&span| totals[span] > 0.0).map(on_span).fold(0.0, f64::max)
    };
    let optional = (0..model.items.len()).filter(|&index| !model.items[index].required);
    let mut ranked: Vec<(f64, usize)> = optional.map(|index| (awkwardness(index), index)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut barred = model.clone();
    for &(_, index) in ranked.iter().take(count) {
        barred.items[index].height_mm = f64::INFINITY;
    }
    barred
}
