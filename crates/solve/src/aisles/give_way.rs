//! Lets SKUs that are tied to some locations give way to those that are not.
//!
//! Sorting one class at a time never sends a slow chilled SKU to a far cold location, because the
//! gain only comes when another class takes its place. Prices stand in for that gain.

use super::assignment::sorted_prices;
use super::instance::{Case, Instance};

/// Each costs a pass over the locations.
const MOST_EXCHANGES: usize = 64;

/// `layout` after the exchanges that pay at the plain sort's prices. It keeps every rule.
pub fn give_way(instance: &Instance, case: &Case, mut layout: Vec<usize>) -> Vec<usize> {
    let (fit, prices) = (&instance.fit, location_prices(instance, case));
    let outlay =
        |sku: usize, location: usize| 2.0 * case.picks[sku] * instance.distances_m[location] + prices[location];
    let mut occupants = vec![None; prices.len()];
    for (sku, &location) in layout.iter().enumerate() {
        occupants[location] = Some(sku);
    }
    let is_foreign = |class: usize, occupant: Option<usize>| {
        occupant.is_none_or(|other| !instance.pinned[other] && fit.class_of_sku[other] != class)
    };
    let open_to = |class: usize| {
        (0..prices.len()).filter(|&at| fit.class_allows(class, at) && is_foreign(class, occupants[at])).collect()
    };
    let mut open: Vec<Vec<usize>> = (0..fit.classes()).map(open_to).collect();
    let mut regrets = Vec::new();
    for locations in &mut open {
        locations.sort_by(|&a, &b| instance.distances_m[a].total_cmp(&instance.distances_m[b]));
    }
    for sku in (0..layout.len()).filter(|&sku| !instance.pinned[sku]) {
        // Along the locations, an outlay falls and then rises, so sixteen samples find about its least.
        let locations = &open[fit.class_of_sku[sku]];
        let samples = locations.iter().rev().step_by(locations.len().div_ceil(16).max(1));
        let least = samples.map(|&at| outlay(sku, at)).fold(f64::INFINITY, f64::min);
        regrets.push((outlay(sku, layout[sku]) - least, sku));
    }
    // An exchange moves the SKU itself, and one that takes its place.
    let bar_m = 2.0 * case.move_cost_m;
    regrets.retain(|&(regret, _)| regret > bar_m);
    regrets.sort_by(|a, b| b.0.total_cmp(&a.0));

    let (mut spare, mut exchanges) = (case.budget.saturating_sub(case.moves(&layout)), 0);
    for (_, sku) in regrets.into_iter().take(4 * MOST_EXCHANGES) {
        let (class, here) = (fit.class_of_sku[sku], layout[sku]);
        let may_trade = |&there: &usize| {
            is_foreign(class, occupants[there]) && occupants[there].is_none_or(|other| fit.allows(other, here))
        };
        let best =
            open[class].iter().copied().filter(may_trade).min_by(|&a, &b| outlay(sku, a).total_cmp(&outlay(sku, b)));
        if spare < 3 || exchanges == MOST_EXCHANGES {
            break;
        }
        if let Some(there) = best.filter(|&there| outlay(sku, here) - outlay(sku, there) > bar_m) {
            occupants.swap(here, there);
            layout[sku] = there;
            occupants[here].inspect(|&other| layout[other] = here);
            (spare, exchanges) = (spare - 3, exchanges + 1);
        }
    }
    layout
}

/// What each location is worth to the others, were there no rules.
pub fn location_prices(instance: &Instance, case: &Case) -> Vec<f64> {
    let distances_m = &instance.distances_m;
    let mut nearest_first: Vec<usize> = (0..distances_m.len()).collect();
    nearest_first.sort_by(|&a, &b| distances_m[a].total_cmp(&distances_m[b]));
    let mut weights: Vec<f64> = case.picks.iter().map(|picks| 2.0 * picks).collect();
    weights.sort_unstable_by(|a, b| b.total_cmp(a));
    weights.resize(distances_m.len(), 0.0);
    let sorted_m: Vec<f64> = nearest_first.iter().map(|&location| distances_m[location]).collect();
    let mut prices = vec![0.0; distances_m.len()];
    for (location, price) in nearest_first.into_iter().zip(sorted_prices(&weights, &sorted_m)) {
        prices[location] = price;
    }
    prices
}
