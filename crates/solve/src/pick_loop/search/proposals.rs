//! Draws the exchanges worth trying.
//!
//! At the bound's prices most SKUs have one clear place, and only those near a tie are in
//! question. Drawing mostly among these spends the steps where the layout can still improve.

use std::hint::select_unpredictable;

use super::exchange::Exchange;
use super::penalties::Penalties;
use super::shelf_assignment::ShelfAssignment;
use crate::annealing::Dice;
use crate::pick_loop::pools::Pools;
use crate::pick_loop::relaxation::{Prices, Relaxation};

/// No item is offered more pools than this, which bounds the memory.
const MOST_CHOICES: usize = 12;
/// On a crowded shelf only so many neighbours are looked at.
const MOST_LOOKED_AT: usize = 16;
const NOBODY: u32 = u32::MAX;
/// Choices whose regret is within so many temperatures are drawn.
const FOCUS: f64 = 5.0;

/// In percent, how often the item is one that has moved (where moves are scarce), or any at all.
const MOVED_ITEM: usize = 35;
const ANY_ITEM: usize = 4;
/// In percent, how often displaced items take the item's old place, or leave the loop. Else they go anywhere.
const SWAP: usize = 90;
const EVICT: usize = 5;
/// In percent, how often nothing is displaced, a random item is, or that and the best second. Else the best one is.
const DISPLACE_NONE: usize = 2;
const DISPLACE_ANY: usize = 4;
const DISPLACE_TWO: usize = 35;

/// An item and a pool, or one past the last pool for the outside.
#[derive(Clone, Copy)]
struct Choice {
    item: u32,
    pool: u32,
}

pub struct Proposals<'a> {
    pools: &'a Pools,
    /// In rising order of regret: what the choice loses against the item's best offer.
    choices: Vec<Choice>,
    regrets: Vec<f64>,
    in_focus: usize,
    per_move: f64,
}

impl<'a> Proposals<'a> {
    pub fn new(relaxation: &'a Relaxation, prices: &Prices) -> Self {
        let (model, pools, offers) = (relaxation.model, &relaxation.pools, relaxation.offers(prices));
        let per_move = model.move_cost + prices.per_move;
        let (mut all, mut gains) = (Vec::new(), Vec::new());
        for (index, item) in model.items.iter().enumerate() {
            gains.clear();
            relaxation.visit_choices(index, prices, &offers, |pool, gain| gains.push((gain, pool)));
            gains.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (position, &(gain, pool)) in gains.iter().enumerate().take(MOST_CHOICES) {
                // Staying is no proposal, and any other shelf of the home pool costs a move.
                let toll = if pools.of_shelf.get(item.home as usize) == Some(&pool) { per_move } else { 0.0 };
                if pool < pools.all.len() || (position == 0 && item.home as usize != model.outside) {
                    all.push((gains[0].0 - gain + toll, Choice { item: index as u32, pool: pool as u32 }));
                }
            }
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (regrets, choices) = all.into_iter().unzip();
        Self { pools, choices, regrets, in_focus: 0, per_move }
    }

    pub fn focus(&mut self, temperature: f64) {
        self.in_focus = self.regrets.partition_point(|&regret| regret <= FOCUS * temperature);
    }

    #[inline]
    pub fn draw(&self, layout: &ShelfAssignment, penalties: &Penalties, dice: &mut Dice) -> Option<Exchange> {
        let model = layout.model;
        let (item, to) = self.item_and_target(layout, dice);
        let from = layout.place_of[item] as usize;
        if from == to || !layout.allows(&model.items[item], to) {
            return None;
        }
        let neighbours = &layout.contents[to];
        if neighbours.is_empty() {
            return Some(Exchange::new(item, from, to, from));
        }
        let aside = match dice.below(100) {
            roll if roll < SWAP => from,
            roll if roll < SWAP + EVICT => model.outside,
            _ => Some(dice.below(model.outside)).filter(|&shelf| shelf != to)?,
        };
        let mut exchange = Exchange::new(item, from, to, aside);
        let roll = dice.below(100);
        if roll < DISPLACE_NONE {
            return Some(exchange);
        }
        if roll < DISPLACE_NONE + DISPLACE_ANY + DISPLACE_TWO {
            let first =
                Some(dice.pick(neighbours)).filter(|&other| layout.allows(&model.items[other as usize], aside))?;
            exchange.displace(first);
            if roll < DISPLACE_NONE + DISPLACE_ANY {
                return Some(exchange);
            }
        }
        if let Some(other) = self.best_to_displace(&exchange, layout, penalties, dice) {
            exchange.displace(other);
        }
        Some(exchange)
    }

    #[inline]
    fn item_and_target(&self, layout: &ShelfAssignment, dice: &mut Dice) -> (usize, usize) {
        let model = layout.model;
        let roll = dice.below(100);
        if roll < MOVED_ITEM && self.per_move > 0.0 && !layout.moved.is_empty() {
            // An item that has paid for its move goes on for free, or earns the price back at home.
            let item = dice.pick(&layout.moved) as usize;
            let place = layout.place_of[item] as usize;
            let to = match (roll % 4, self.pools.of_shelf.get(place)) {
                (0, _) => model.items[item].home as usize,
                (1, Some(&pool)) => dice.pick(&self.pools.all[pool].shelves) as usize,
                _ => dice.below(model.places.len()),
            };
            return (item, to);
        }
        // The prices know nothing of single days or of packing, so some draws ignore them.
        if roll >= 100 - ANY_ITEM || self.in_focus == 0 {
            return (dice.below(model.items.len()), dice.below(model.places.len()));
        }
        let Choice { item, pool } = dice.pick(&self.choices[..self.in_focus]);
        let to = self.pools.all.get(pool as usize).map_or(model.outside, |pool| dice.pick(&pool.shelves) as usize);
        (item as usize, to)
    }

    /// The neighbour whose leaving suits value, moves and widths best, if any suits them.
    #[inline]
    fn best_to_displace(
        &self,
        exchange: &Exchange,
        layout: &ShelfAssignment,
        penalties: &Penalties,
        dice: &mut Dice,
    ) -> Option<u32> {
        let model = layout.model;
        let width_um = model.items[exchange.item].width_um;
        let first = exchange.displaced().first().copied();
        let freed_um = first.map_or(0.0, |first| model.items[first as usize].width_um);
        let overflow = exchange.overflow_cost(width_um, &layout.free_um, &penalties.per_um);
        let (to, aside) = (&model.places[exchange.to], &model.places[exchange.aside]);
        let mut neighbours = layout.contents[exchange.to].as_slice();
        if neighbours.len() > MOST_LOOKED_AT {
            neighbours = &neighbours[dice.below(neighbours.len() - MOST_LOOKED_AT + 1)..][..MOST_LOOKED_AT];
        }
        let (mut best, mut best_gain) = (NOBODY, -overflow(freed_um));
        for &index in neighbours {
            let other = &model.items[index as usize];
            let moves =
                f64::from(other.home as usize == exchange.to) - f64::from(other.home as usize == exchange.aside);
            let gain = other.value_at(aside)
                - other.value_at(to)
                - self.per_move * moves
                - overflow(freed_um + other.width_um);
            // No branch here can be predicted, and a wrong guess costs more than the arithmetic.
            let is_better = (gain > best_gain) & (Some(index) != first) & (other.height_mm <= aside.height_mm);
            (best, best_gain) = select_unpredictable(is_better, (index, gain), (best, best_gain));
        }
        (best != NOBODY && layout.allows(&model.items[best as usize], exchange.aside)).then_some(best)
    }
}
