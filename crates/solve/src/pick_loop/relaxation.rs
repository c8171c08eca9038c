//! The Lagrangian relaxation: each limit becomes a price, and each SKU takes its best offer.
//!
//! At any prices the result is an upper bound on every layout within the borders. At the best
//! prices it equals the linear programme over pooled shelves with weekly balance.

use super::borders::Borders;
use super::model::{Item, Model};
use super::pools::{Classes, Pools};

/// A share of all terms that covers the rounding in their sum.
const ROUNDING: f64 = 1e-13;
const NO_POOL: u32 = u32::MAX;

/// The price of each limit, or in the same shape each limit's slack.
#[derive(Debug, Clone, Default)]
pub struct Prices {
    /// For each pool.
    pub per_um: Vec<f64>,
    pub per_g: Vec<f64>,
    /// For each group of stations; negative where picks are wanted.
    pub per_pick: Vec<f64>,
    pub per_move: f64,
    pub per_left_out: f64,
}

/// What a pool pays an item, term by term.
pub struct Offer {
    class: usize,
    nearness: f64,
    per_um: f64,
    per_g: f64,
    per_pick: f64,
}

impl Offer {
    #[inline]
    pub fn to(&self, item: &Item) -> f64 {
        item.worth + item.rate * self.nearness
            - item.width_um * self.per_um
            - item.weight_g * self.per_g
            - item.week_picks * self.per_pick
    }
}

/// The relaxed layout at some prices.
pub struct Relaxed {
    /// Minus infinity if a required SKU has nowhere to go.
    pub bound: f64,
    pub slack: Prices,
    pub picks_by_rank: Vec<f64>,
}

pub struct Relaxation<'a> {
    pub model: &'a Model,
    pub borders: Borders,
    pub pools: Pools,
    classes: &'a Classes,
    /// For each item, the pool in which it can stay without a move; one past the last is outside.
    home_pools: Vec<u32>,
    /// Limits on each day imply the widest of them over the week.
    week_limit: f64,
    /// How many offers one evaluation weighs.
    pub work: u64,
}

impl<'a> Relaxation<'a> {
    pub fn new(model: &'a Model, classes: &'a Classes, borders: Borders, with_balance: bool) -> Self {
        let pools = Pools::new(model, classes, &borders, with_balance);
        let home_pool = |item: &Item| match pools.of_shelf.get(item.home as usize) {
            Some(&pool) if model.fits(item, &model.places[item.home as usize]) => pool as u32,
            Some(_) => NO_POOL,
            None => pools.all.len() as u32,
        };
        let home_pools = model.items.iter().map(home_pool).collect();
        let work = model.items.iter().map(|item| 3 + pools.of_rank[item.rank as usize].len() as u64).sum();
        let week_limit =
            if with_balance { model.limits.into_iter().fold(0.0, f64::max) + 1e-9 } else { model.stations as f64 };
        Self { model, borders, pools, classes, home_pools, week_limit, work }
    }

    pub fn free_of_charge(&self) -> Prices {
        let for_pools = vec![0.0; self.pools.all.len()];
        Prices {
            per_um: for_pools.clone(),
            per_g: for_pools,
            per_pick: vec![0.0; self.pools.groups.len()],
            ..Prices::default()
        }
    }

    fn share_of_stations(&self, group: usize) -> f64 {
        self.pools.groups[group].len() as f64 / self.model.stations as f64
    }

    /// A pick costs its own group's price, and earns some back by raising every group's allowance.
    fn refund_per_pick(&self, prices: &Prices) -> f64 {
        let groups = prices.per_pick.iter().enumerate();
        groups.map(|(group, price)| (price + self.week_limit * price.abs()) * self.share_of_stations(group)).sum()
    }

    pub fn offers(&self, prices: &Prices) -> Vec<Offer> {
        let refund = self.refund_per_pick(prices);
        let offers = self.pools.all.iter().enumerate().map(|(index, pool)| Offer {
            class: pool.class,
            nearness: pool.nearness,
            per_um: prices.per_um[index],
            per_g: prices.per_g[index],
            per_pick: prices.per_pick[pool.group] - refund,
        });
        offers.collect()
    }

    /// Calls `visit` with each pool open to the item and what it would gain there. One past the
    /// last pool is the outside.
    #[inline]
    pub fn visit_choices(&self, index: usize, prices: &Prices, offers: &[Offer], mut visit: impl FnMut(usize, f64)) {
        let item = &self.relaxed_item(index);
        let (home, fitting) = (self.home_pools[index] as usize, self.classes.fitting[index]);
        let per_move = self.model.move_cost + prices.per_move;
        let toll = |pool: usize| if pool == home { 0.0 } else { per_move };
        if !item.required {
            visit(offers.len(), -prices.per_left_out - toll(offers.len()));
        }
        let open = self.pools.of_rank[item.rank as usize].clone();
        for (pool, offer) in open.clone().zip(&offers[open]) {
            if fitting >> offer.class & 1 == 1 {
                visit(pool, offer.to(item) - toll(pool));
            }
        }
    }

    #[inline]
    fn relaxed_item(&self, index: usize) -> Item {
        let mut item = self.model.items[index];
        item.width_um -= self.model.rounding();
        item.weight_g -= self.model.rounding();
        item
    }

    pub fn at(&self, prices: &Prices) -> Relaxed {
        let (model, offers) = (self.model, self.offers(prices));
        let mut taken = vec![[0.0; 4]; offers.len() + 1];
        let mut picks_by_rank = vec![0.0; model.ranks];
        let (mut value, mut moves) = (model.pinned_value, 0);
        for index in 0..model.items.len() {
            let (mut best, mut chosen) = (f64::NEG_INFINITY, offers.len());
            self.visit_choices(index, prices, &offers, |pool, gain| {
                chosen = std::hint::select_unpredictable(gain > best, pool, chosen);
                best = if gain > best { gain } else { best };
            });
            if best == f64::NEG_INFINITY {
                return Relaxed { bound: best, slack: self.free_of_charge(), picks_by_rank };
            }
            let item = self.relaxed_item(index);
            let (inside, nearness) = offers.get(chosen).map_or((0.0, 0.0), |offer| (1.0, offer.nearness));
            value += inside * item.worth + nearness * item.rate;
            moves += usize::from(chosen != self.home_pools[index] as usize);
            picks_by_rank[item.rank as usize] += inside * item.week_picks;
            let sums = taken[chosen].iter_mut().zip([item.width_um, item.weight_g, item.week_picks, 1.0]);
            sums.for_each(|(sum, amount)| *sum += amount);
        }
        let slack = self.slack(prices, &taken, moves);
        let paid = prices.in_a_row().zip(slack.in_a_row()).map(|(price, slack)| price * slack);
        let (paid, size) = paid.fold((0.0, value), |(sum, size), term| (sum + term, size + term.abs()));
        Relaxed { bound: value - model.move_cost * moves as f64 + paid + ROUNDING * size, slack, picks_by_rank }
    }

    /// `taken` is the width, weight, picks and count of items in each pool, and last outside.
    fn slack(&self, prices: &Prices, taken: &[[f64; 4]], moves: usize) -> Prices {
        let (model, mut slack) = (self.model, self.free_of_charge());
        let pinned = self.pools.groups.iter().map(|group| model.pinned_picks[group.clone()].iter().flatten().sum());
        let mut loads: Vec<f64> = pinned.collect();
        for (index, (pool, [width_um, weight_g, picks, _])) in self.pools.all.iter().zip(taken).enumerate() {
            slack.per_um[index] = pool.room_um - width_um;
            slack.per_g[index] = if pool.room_g.is_finite() { pool.room_g - weight_g } else { 0.0 };
            loads[pool.group] += picks;
        }
        let total: f64 = loads.iter().sum();
        for (group, load) in loads.into_iter().enumerate() {
            let fair = total * self.share_of_stations(group);
            let (least, most) = (fair * (1.0 - self.week_limit), fair * (1.0 + self.week_limit));
            slack.per_pick[group] = match prices.per_pick[group] {
                price if price > 0.0 => most - load,
                price if price < 0.0 => least - load,
                _ => load.clamp(least, most) - load,
            };
        }
        slack.per_move = model.max_moves.map_or(0.0, |most| most as f64 - moves as f64);
        slack.per_left_out = model.max_left_out.map_or(0.0, |most| most as f64 - taken[taken.len() - 1][3]);
        slack
    }
}

impl Prices {
    /// Those that may be negative come first.
    pub fn in_a_row(&self) -> impl Iterator<Item = f64> {
        let counts = [self.per_move, self.per_left_out];
        self.per_pick.iter().chain(&self.per_um).copied().chain(counts).chain(self.per_g.iter().copied())
    }

    pub fn in_a_row_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let counts = [&mut self.per_move, &mut self.per_left_out];
        self.per_pick.iter_mut().chain(&mut self.per_um).chain(counts).chain(&mut self.per_g)
    }
}
