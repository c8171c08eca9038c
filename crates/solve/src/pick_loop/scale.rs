//! The scale of a problem that states none.

use super::borders::Borders;
use super::model::Model;
use super::pools::Classes;
use super::{Problem, Scale, Sku, bound};

/// Enough for any bound to settle but that of a huge loop with dozens of shelf classes.
const MOST_WORK: u64 = 300_000_000;

/// Each part's own bound, were it the whole objective and every SKU free to go anywhere that it
/// fits. Neither `current` nor `alpha` changes it. A part that can only be 0 has the scale 1.
pub fn derive_scale(problem: &Problem) -> Scale {
    let skus = problem.skus.iter().map(|sku| Sku { required: false, rank: 0, ..sku.clone() }).collect();
    let mut free = Problem { gap_mm: problem.gap_mm, locations: problem.locations.clone(), skus, ..Problem::default() };
    let mut best_at = |alpha: f64| {
        free.alpha = alpha;
        let model = Model::new(&free, Scale { importance: 1.0, efficiency: 1.0 });
        let (classes, mut work) = (Classes::new(&model), 0);
        let is_spent = |more| {
            work += more;
            work > MOST_WORK
        };
        let bound = Borders::widest(&model).map(|widest| bound::pooled(&model, &classes, &widest, is_spent).bound());
        bound.filter(|&bound| bound > 1e-12).unwrap_or(1.0)
    };
    Scale { importance: best_at(1.0), efficiency: best_at(0.0) }
}
