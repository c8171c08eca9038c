//! Words for why there is no layout.

use super::check::misfit;
use super::model::Model;
use super::{Checked, Imbalance, Problem, Sku};

pub fn fits_no_shelf(problem: &Problem) -> impl Iterator<Item = &Sku> {
    problem.skus.iter().filter(|sku| problem.locations.iter().all(|shelf| misfit(sku, shelf).is_some()))
}

/// Which pins stand against the order of the ranks.
pub fn pins_out_of_order(problem: &Problem, model: &Model) -> String {
    let mut pins: Vec<_> =
        model.pins.iter().map(|pin| (problem.locations[pin.shelf].station, &problem.skus[pin.sku])).collect();
    pins.sort_by_key(|(station, sku)| (*station, sku.rank));
    let pairs = pins.array_windows().filter(|[(_, early), (_, late)]| early.rank > late.rank);
    let words = pairs.map(|[(first, early), (second, late)]| {
        format!(
            "{:?} of rank {} at station {first} before {:?} of rank {} at station {second}",
            early.id, early.rank, late.id, late.rank
        )
    });
    format!("pins hold {}; unpin one of them", words.collect::<Vec<String>>().join(", and "))
}

/// A proof by counting that no layout keeps the hard rules.
pub fn plain_proof(problem: &Problem, model: &Model) -> Option<String> {
    let mut is_placeable = vec![false; problem.skus.len()];
    model.pins.iter().for_each(|pin| is_placeable[pin.sku] = true);
    for (item, &sku) in model.items.iter().zip(&model.skus) {
        is_placeable[sku] = model.shelves().iter().any(|shelf| model.fits(item, shelf));
    }
    let outside: Vec<&Sku> = problem.skus.iter().zip(is_placeable).filter(|(_, is)| !is).map(|(sku, _)| sku).collect();
    if let Some(sku) = outside.iter().find(|sku| sku.required) {
        let why =
            if sku.pinned && model.has_current { "is pinned outside the loop" } else { "fits no shelf's free space" };
        return Some(format!("SKU {:?} is required, but {why}", sku.id));
    }
    if let Some(most) = problem.max_left_out.filter(|&most| outside.len() > most) {
        return Some(format!(
            "{} SKUs fit no shelf or are pinned outside, and `max_left_out` is {most}",
            outside.len()
        ));
    }
    let (most, forced) = (model.max_moves?, forced_moves(model));
    (forced > most).then(|| {
        format!("at least {forced} SKUs must move because they do not fit or are required, and `max_moves` is {most}")
    })
}

fn forced_moves(model: &Model) -> usize {
    let (mut forced, mut widths_um) = (0, vec![Vec::new(); model.places.len()]);
    for item in &model.items {
        let home = item.home as usize;
        if !model.fits(item, &model.places[home]) || (item.required && home == model.outside) {
            forced += 1;
        } else {
            widths_um[home].push(item.width_um - model.rounding());
        }
    }
    for (shelf, mut widths_um) in model.shelves().iter().zip(widths_um) {
        // The most stay if the narrowest do.
        widths_um.sort_by(f64::total_cmp);
        let mut free_um = shelf.room_um + model.rounding();
        for width_um in widths_um {
            free_um -= width_um;
            forced += usize::from(free_um < 0.0);
        }
    }
    forced
}

/// The rules that can leave no layout even if balance is ignored.
pub fn hard_rules(problem: &Problem, model: &Model) -> String {
    let required = problem.skus.iter().filter(|sku| sku.required).count();
    let rules = [
        model.max_moves.map(|most| format!("`max_moves` of {most}")),
        problem.max_left_out.map(|most| format!("`max_left_out` of {most}")),
        (required > 0).then(|| format!("{required} required SKUs")),
        (!model.pins.is_empty()).then(|| format!("{} pins", model.pins.len())),
    ];
    format!("fit and rank order with {}", rules.into_iter().flatten().collect::<Vec<String>>().join(" and "))
}

/// Where the nearest layout misses balance, and what keeps it from doing better.
pub fn imbalance(problem: &Problem, model: &Model, nearest: &Checked, imbalance: Imbalance) -> String {
    let on_day = |picks: &[f64; 7]| imbalance.day.map_or(picks.iter().sum(), |day| picks[day]);
    let mean = nearest.stations.iter().map(|load| on_day(&load.picks)).sum::<f64>() / nearest.stations.len() as f64;
    let pinned = nearest
        .stations
        .iter()
        .zip(&model.pinned_picks)
        .map(|(load, picks)| (load.station, picks[imbalance.day.unwrap_or(0)]));
    let overloaded =
        pinned.filter(|&(_, picks)| picks > mean * (1.0 + imbalance.limit)).max_by(|a, b| a.1.total_cmp(&b.1));
    let binding = match (overloaded, model.max_moves) {
        (Some((station, _)), _) => format!("the pinned SKUs alone overload station {station}; unpin some"),
        // The last move or two may be of no use, since an exchange takes several.
        (None, Some(most)) if nearest.moves + 2 >= most => {
            format!("it takes {} moves and `max_moves` is {most}; allow more", nearest.moves)
        }
        _ if model.pins.is_empty()
            && model.max_moves.is_none()
            && model.max_left_out.is_none()
            && !model.items.iter().any(|item| item.required) =>
        {
            "allow more time".into()
        }
        _ => format!("it is held by {}; ease one of them", hard_rules(problem, model)),
    };
    format!("in the nearest layout {imbalance}: {binding}, or widen `max_deviation`")
}
