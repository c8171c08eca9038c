//! The cheapest set of stacks that offers a number of items, by dynamic programming along rows.
//!
//! It ignores the order of filling, so it never offers less than a real sequence would hold.

use super::indexed::IndexedBlockStore;

/// What one stack of a row offers one SKU.
#[derive(Clone, Copy)]
pub struct Offer {
    pub stack: usize,
    /// If the offer before it is not taken.
    pub alone: i64,
    /// If it is, and the top between them is gained.
    pub joined: i64,
    pub is_compulsory: bool,
}

/// The offers of all stacks that the SKU may enter, row by row.
pub fn offers(store: &IndexedBlockStore, sku: usize) -> impl Iterator<Item = Offer> {
    let may_enter = move |stack: usize| store.ground(sku, stack) > 0;
    store.rows.iter().flatten().filter(move |&&stack| may_enter(stack)).map(move |&stack| {
        let here = &store.stacks[stack];
        let (mut top_in_row, mut top_elsewhere) = (0, 0);
        for pair in here.neighbours.iter().filter(|pair| may_enter(pair.stack)) {
            let there = &store.stacks[pair.stack];
            if there.row != here.row || there.place_in_row.abs_diff(here.place_in_row) > 1 {
                // The programme cannot see whether that neighbour is taken, so it supposes so.
                top_elsewhere = pair.top.of(sku).max(top_elsewhere);
            } else if there.place_in_row < here.place_in_row {
                top_in_row = pair.top.of(sku);
            }
        }
        let alone = store.ground(sku, stack) + top_elsewhere;
        Offer { stack, alone, joined: alone + top_in_row, is_compulsory: store.skus[sku].part_filled == Some(stack) }
    })
}

#[derive(Default)]
pub struct Knapsack {
    /// Sized in units, rounded up.
    offers: Vec<(usize, usize, usize)>,
    width: usize,
    /// For each number of offers considered, the least price of at least so many units: without
    /// the last offer, and with it.
    without: Vec<f64>,
    with: Vec<f64>,
}

impl Knapsack {
    /// Finds the cheapest sets for 0 to `most_units` units, of `unit` items each.
    pub fn solve(&mut self, offers: impl Iterator<Item = Offer>, prices: &[f64], unit: i64, most_units: usize) {
        let units = |items: i64| (items as usize).div_ceil(unit as usize);
        let width = most_units + 1;
        self.width = width;
        self.offers.clear();
        for table in [&mut self.without, &mut self.with] {
            table.clear();
            table.resize(width, f64::INFINITY);
        }
        self.without[0] = 0.0;
        for offer in offers {
            let (from, price) = (self.offers.len() * width, prices[offer.stack]);
            let (alone, joined) = (units(offer.alone), units(offer.joined));
            self.offers.push((offer.stack, alone, joined));
            self.without.resize(from + 2 * width, f64::INFINITY);
            self.with.resize(from + 2 * width, f64::INFINITY);
            let (without, next_without) = self.without[from..].split_at_mut(width);
            let (with, next_with) = self.with[from..].split_at_mut(width);
            for (need, next) in next_with.iter_mut().enumerate() {
                *next = price + without[need.saturating_sub(alone)].min(with[need.saturating_sub(joined)]);
            }
            if !offer.is_compulsory {
                next_without.iter_mut().zip(without.iter().zip(with)).for_each(|(next, (a, b))| *next = a.min(*b));
            }
        }
    }

    /// Infinite if the offers do not reach so many units.
    pub fn price(&self, units: usize) -> f64 {
        let at = self.offers.len() * self.width + units;
        self.without[at].min(self.with[at])
    }

    /// Calls `take` with each stack of the cheapest set.
    pub fn trace(&self, mut units: usize, mut take: impl FnMut(usize)) {
        let last = self.offers.len() * self.width + units;
        let mut is_taken = self.with[last] < self.without[last];
        for (index, &(stack, alone, joined)) in self.offers.iter().enumerate().rev() {
            let (alone, joined) = if is_taken { (alone, joined) } else { (0, 0) };
            if is_taken {
                take(stack);
            }
            let (if_alone, if_joined) = (units.saturating_sub(alone), units.saturating_sub(joined));
            is_taken = self.with[index * self.width + if_joined] < self.without[index * self.width + if_alone];
            units = if is_taken { if_joined } else { if_alone };
        }
    }
}
