//! A Lagrangian bound. Each stack has a price: every SKU buys the cheapest stacks that hold it, as
//! if it were alone, and the store sells those that fetch more than the room they cost. At any
//! prices, the sum of their gains is a bound.

use std::collections::BTreeMap;

use super::indexed::{IndexedBlockStore, Stack};
use super::knapsack::{Knapsack, Offer, offers};
use crate::Effort;
use crate::descent::Descent;

/// The table entries of one SKU and of one evaluation. Beyond them, items are counted in coarser units.
const MOST_ENTRIES_PER_SKU: usize = 1_000_000;
const MOST_ENTRIES: usize = 40_000_000;
const MOST_UNITS: usize = 1024;
/// The descent keeps a square matrix, and needs several steps for each markup.
const MOST_MARKUPS: usize = 400;
/// So many table entries take about as long as a step of the search.
const ENTRIES_PER_STEP: u64 = 200;
/// No plan is worth less than nothing, so a bound below this, safely clear of rounding, rules all out.
pub const NO_PLAN: f64 = -0.5;

/// No plan is worth more than the result.
/// The prices are improved until the bound reaches `known`, or for `steps`, or until the share
/// `ends` of the time.
pub fn bound(store: &IndexedBlockStore, known: Option<f64>, steps: u64, ends: f64, effort: &Effort) -> f64 {
    let (mut market, stack_prices) = (StackMarket::new(store), StackPrices::new(store));
    let mut descent =
        Descent::new(vec![0.0; stack_prices.classes], 0.5, 1e-5, |markups| stack_prices.gains(&mut market, markups));
    while !descent.has_settled && market.entries / ENTRIES_PER_STEP < steps && !effort.is_past(ends) {
        let bound = rounded_down(store, descent.lowest);
        if bound < NO_PLAN || known.is_some_and(|known| bound <= known) {
            break;
        }
        // A step tries many prices, and a flat slope ends it when time runs out among them.
        descent.step(|markups| match effort.is_past(ends) {
            true => (f64::INFINITY, vec![0.0; markups.len()]),
            false => stack_prices.gains(&mut market, markups),
        });
    }
    rounded_down(store, descent.lowest)
}

/// With a weight of 0.5 every objective is a multiple of a half, and likewise for other fractions.
fn rounded_down(store: &IndexedBlockStore, bound: f64) -> f64 {
    let padded = bound + 1e-10 * bound.abs().max(store.room as f64);
    let parts = (1..=100).map(f64::from).find(|parts| {
        let weight = store.preference_weight;
        (weight * parts).round() / parts == weight
    });
    match parts {
        _ if !bound.is_finite() => bound,
        Some(parts) => ((padded + 1e-6) * parts).floor() / parts,
        None => padded,
    }
}

/// Prices as markups on each stack's share of the room: its ground, and half of each top that it touches.
struct StackPrices {
    shares: Vec<f64>,
    /// Each stack has its own markup, or in a large store that of its department.
    class_of: Vec<usize>,
    classes: usize,
}

impl StackPrices {
    fn new(store: &IndexedBlockStore) -> Self {
        let share =
            |stack: &Stack| stack.room as f64 + stack.neighbours.iter().map(|pair| pair.room).sum::<i64>() as f64 / 2.0;
        let (is_large, mut numbers) = (store.stacks.len() > MOST_MARKUPS, BTreeMap::new());
        let class = |(at, stack): (usize, &Stack)| {
            let next = numbers.len() % MOST_MARKUPS;
            *numbers.entry(if is_large { stack.department } else { at }).or_insert(next)
        };
        let class_of = store.stacks.iter().enumerate().map(class).collect();
        Self { shares: store.stacks.iter().map(share).collect(), class_of, classes: numbers.len().min(MOST_MARKUPS) }
    }

    /// The bound at these markups, and its subgradient.
    fn gains(&self, market: &mut StackMarket, markups: &[f64]) -> (f64, Vec<f64>) {
        let stacks = || self.shares.iter().zip(&self.class_of);
        let prices: Vec<f64> = stacks().map(|(share, &class)| share * (1.0 + markups[class])).collect();
        let (gains, surplus) = market.gains(&prices);
        let mut slope = vec![0.0; self.classes];
        stacks().zip(surplus).for_each(|((share, &class), surplus)| slope[class] += share * surplus);
        (gains, slope)
    }
}

struct StackMarket<'a> {
    store: &'a IndexedBlockStore,
    most_units: usize,
    preferred: Knapsack,
    others: Knapsack,
    /// The work done so far.
    entries: u64,
}

impl<'a> StackMarket<'a> {
    fn new(store: &'a IndexedBlockStore) -> Self {
        let entries_per_sku = MOST_ENTRIES_PER_SKU.min(MOST_ENTRIES / store.skus.len().max(1));
        let most_units = (entries_per_sku / store.stacks.len().max(1)).clamp(1, MOST_UNITS);
        Self { store, most_units, preferred: Knapsack::default(), others: Knapsack::default(), entries: 0 }
    }

    /// The bound at these prices, and each stack's supply less its demand, which is a subgradient.
    fn gains(&mut self, prices: &[f64]) -> (f64, Vec<f64>) {
        let mut surplus = vec![0.0; prices.len()];
        let sold: f64 = self.store.rows.iter().map(|row| sell(self.store, row, prices, &mut surplus)).sum();
        let bought: f64 = (0..self.store.skus.len()).map(|sku| self.buy(sku, prices, &mut surplus)).sum();
        self.entries += prices.len().min(MOST_MARKUPS).pow(2) as u64;
        (self.store.room as f64 + sold + bought, surplus)
    }

    /// The most that a SKU can gain: its reward for preferred items, less what it pays.
    fn buy(&mut self, sku: usize, prices: &[f64], surplus: &mut [f64]) -> f64 {
        let (store, quantity) = (self.store, self.store.skus[sku].quantity);
        let unit = (quantity as usize).div_ceil(self.most_units).max(1);
        let need = (quantity as usize).div_ceil(unit);
        // A row lies in one department, so the two knapsacks share no row.
        let (preferred, others): (Vec<Offer>, Vec<Offer>) =
            offers(store, sku).partition(|offer| store.prefers(sku, offer.stack));
        self.preferred.solve(preferred.into_iter(), prices, unit as i64, need);
        self.others.solve(others.into_iter(), prices, unit as i64, need);
        self.entries += (store.stacks.len() * (need + 20)) as u64;
        let gain = |units: usize| {
            let reward = store.preference_weight * quantity.min((units * unit) as i64) as f64;
            reward - self.preferred.price(units) - self.others.price(need - units)
        };
        let units = (0..=need).max_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap_or(0);
        self.preferred.trace(units, |stack| surplus[stack] -= 1.0);
        self.others.trace(need - units, |stack| surplus[stack] -= 1.0);
        gain(units)
    }
}

/// The most that the store can gain on one row: the prices of the stacks sold, less the room lost.
fn sell(store: &IndexedBlockStore, row: &[usize], prices: &[f64], surplus: &mut [f64]) -> f64 {
    let top_before =
        |place: usize| match place.checked_sub(1).and_then(|before| store.pair(row[before], *row.get(place)?)) {
            Some(pair) => pair.room as f64,
            None => 0.0,
        };
    // The best gain so far if the last stack is kept, and if it is sold.
    let mut gains = vec![(0.0, f64::NEG_INFINITY)];
    for (place, &stack) in row.iter().enumerate() {
        let (kept, sold): (f64, f64) = gains[place];
        let all_tops = store.stacks[stack].neighbours.iter().map(|pair| pair.room).sum::<i64>() as f64;
        // A top outside the row is lost with either of its stacks, so half each is never too much.
        let tops_elsewhere = (all_tops - top_before(place) - top_before(place + 1)) / 2.0;
        let margin = prices[stack] - store.stacks[stack].room as f64 - tops_elsewhere;
        gains.push((kept.max(sold - top_before(place)), kept.max(sold) - top_before(place) + margin));
    }
    let (kept, sold) = gains[row.len()];
    let mut is_sold = sold > kept;
    for (place, &stack) in row.iter().enumerate().rev() {
        surplus[stack] += f64::from(is_sold);
        let (kept, sold) = gains[place];
        is_sold = sold - if is_sold { 0.0 } else { top_before(place) } > kept;
    }
    kept.max(sold)
}
