//! The layout from which a run starts.

use super::shelf_assignment::ShelfAssignment;
use crate::pick_loop::relaxation::{Prices, Relaxation};

/// The share of a SKU's efficiency that is given up to avoid a station with twice the mean load.
const AVERSION_TO_BUSY_STATIONS: f64 = 0.3;

/// Puts every item at home that may stay there, then takes as few as possible off overfull shelves.
pub fn keep_current(layout: &mut ShelfAssignment) {
    let model = layout.model;
    for (index, item) in model.items.iter().enumerate() {
        if layout.allows(item, item.home as usize) {
            layout.relocate(index, item.home as usize);
        }
    }
    for shelf in 0..model.outside {
        while layout.is_overfull(shelf) {
            // Whatever goes furthest to end the excess; among those that end it, the least valuable.
            let preference = |&index: &u32| {
                let item = &model.items[index as usize];
                let relief = |size: f64, free: f64| if free < 0.0 { (size / -free).min(1.0) } else { 0.0 };
                let relief = relief(item.width_um, layout.free_um[shelf]) + relief(item.weight_g, layout.free_g[shelf]);
                (!item.required, relief, -item.value_at(&model.places[shelf]))
            };
            let order = |a: &&u32, b: &&u32| preference(a).partial_cmp(&preference(b)).unwrap_or(a.cmp(b));
            let Some(&leaver) = layout.contents[shelf].iter().max_by(order) else { break };
            layout.relocate(leaver as usize, model.outside);
        }
    }
}

/// Gives the items outside their best offer that has room, busiest first, while moves are left.
pub fn fill(layout: &mut ShelfAssignment, relaxation: &Relaxation, prices: &Prices) {
    let (model, offers) = (layout.model, relaxation.offers(prices));
    let mut waiting: Vec<usize> =
        (0..model.items.len()).filter(|&at| layout.place_of[at] as usize == model.outside).collect();
    waiting.sort_by(|&a, &b| {
        let (a, b) = (&model.items[a], &model.items[b]);
        b.required.cmp(&a.required).then(b.week_picks.total_cmp(&a.week_picks))
    });
    let fair_load = relaxation.at(prices).picks_by_rank.iter().sum::<f64>().max(1e-100) / model.stations as f64;
    let mut busyness: Vec<f64> = layout.loads.iter().map(|load| load.iter().sum::<f64>() / fair_load).collect();
    for index in waiting {
        let item = &model.items[index];
        if item.home as usize == model.outside && model.max_moves.is_some_and(|most| layout.moves() >= most) {
            continue;
        }
        let (mut outside, mut best) = (f64::NEG_INFINITY, None);
        relaxation.visit_choices(index, prices, &offers, |pool, gain| match relaxation.pools.all.get(pool) {
            None => outside = gain,
            Some(pool) if gain >= outside => {
                for shelf in pool.shelves.iter().map(|&shelf| shelf as usize) {
                    let score = gain - AVERSION_TO_BUSY_STATIONS * item.rate * busyness[model.places[shelf].station];
                    let score = (score, layout.free_um[shelf]);
                    if best.is_none_or(|(best, _)| score > best)
                        && layout.has_room(item, shelf)
                        && layout.allows(item, shelf)
                    {
                        best = Some((score, shelf));
                    }
                }
            }
            Some(_) => {}
        });
        if let Some((_, shelf)) = best {
            layout.relocate(index, shelf);
            busyness[model.places[shelf].station] += item.week_picks / fair_load;
        }
    }
}
