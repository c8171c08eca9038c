//! Looks for the prices at which a relaxation's bound is lowest.

use super::model::Model;
use super::relaxation::{Prices, Relaxation};
use crate::descent::Descent;

/// The first stride and the precision, in units in which prices are about 1.
const FROM_NOTHING: (f64, f64) = (0.5, 3e-5);
const FROM_SIMILAR: (f64, f64) = (0.1, 1e-3);

pub struct Dual<'a> {
    pub relaxation: Relaxation<'a>,
    descent: Descent,
    /// For each price that can matter, the amount that the descent sees as 1.
    units: Vec<f64>,
    /// The net value below which no layout can lie.
    floor: f64,
}

impl<'a> Dual<'a> {
    /// Starts from the prices of a `similar` relaxation, if there is one.
    pub fn new(relaxation: Relaxation<'a>, similar: Option<&Dual>) -> Self {
        let (model, mut prices) = (relaxation.model, relaxation.free_of_charge());
        if let Some(similar) = similar {
            let (known, pools) = (similar.prices(), &similar.relaxation.pools);
            for (index, pool) in relaxation.pools.all.iter().enumerate() {
                let source = pools.of_shelf[pool.shelves[0] as usize];
                (prices.per_um[index], prices.per_g[index]) = (known.per_um[source], known.per_g[source]);
                prices.per_pick[pool.group] = known.per_pick[pools.all[source].group];
            }
            (prices.per_move, prices.per_left_out) = (known.per_move, known.per_left_out);
        }
        let stake = at_stake(model);
        let units = units(&relaxation, stake);
        let start = prices.in_a_row().zip(&units).map(|(price, unit)| price / unit).collect();
        let (stride, precision) = if similar.is_some() { FROM_SIMILAR } else { FROM_NOTHING };
        let descent = Descent::new(start, stride, precision, |at| evaluate(&relaxation, &units, at));
        let floor = model.pinned_value - model.move_cost * model.max_moves.unwrap_or(model.items.len()) as f64;
        Self { relaxation, descent, units, floor: floor - 1e-3 * (stake + floor.abs()) }
    }

    /// On the net value of every layout within the borders; minus infinity proves that there is none.
    pub fn bound(&self) -> f64 {
        if self.descent.lowest < self.floor { f64::NEG_INFINITY } else { self.descent.lowest }
    }

    pub fn has_settled(&self) -> bool {
        self.descent.has_settled || self.bound() == f64::NEG_INFINITY
    }

    pub fn prices(&self) -> Prices {
        prices_at(&self.relaxation, &self.units, &self.descent.lowest_at)
    }

    /// Takes one step, and returns the work that it cost.
    pub fn improve(&mut self) -> u64 {
        let mut work = 2 * (self.units.len() as u64).pow(2);
        self.descent.step(|at| {
            work += self.relaxation.work + 100;
            evaluate(&self.relaxation, &self.units, at)
        });
        work
    }

    /// Improves until settled, or until `is_spent` says so on hearing a step's work.
    pub fn settle(&mut self, mut is_spent: impl FnMut(u64) -> bool) {
        while !self.has_settled() && !is_spent(self.improve()) {}
    }
}

/// Roughly the most that the free items can add to the objective, and never 0.
fn at_stake(model: &Model) -> f64 {
    let nearness = model.shelves().iter().map(|shelf| shelf.nearness).sum::<f64>() / model.outside.max(1) as f64;
    let stake: f64 = model.items.iter().map(|item| item.worth + item.rate * nearness).sum();
    if stake > 1e-100 { stake } else { 1.0 }
}

fn units(relaxation: &Relaxation, stake: f64) -> Vec<f64> {
    let (model, mut units) = (relaxation.model, relaxation.free_of_charge());
    let per = |amount: f64| stake / if amount > 1e-100 { amount } else { 1.0 };
    let width_um: f64 = model.items.iter().map(|item| item.width_um).sum();
    units.per_um.fill(per(width_um.min(model.shelves().iter().map(|shelf| shelf.room_um).sum())));
    units.per_pick.fill(per(model.items.iter().map(|item| item.week_picks).sum()));
    (units.per_move, units.per_left_out) = (per(model.items.len() as f64), per(model.items.len() as f64));
    units.per_g.fill(per(model.items.iter().map(|item| item.weight_g).sum()));
    if !model.has_weights {
        units.per_g.clear();
    }
    units.in_a_row().collect()
}

/// The descent knows no signs, so prices that must not be negative are mirrored at 0.
fn prices_at(relaxation: &Relaxation, units: &[f64], at: &[f64]) -> Prices {
    let mut prices = relaxation.free_of_charge();
    let signed = prices.per_pick.len();
    for (index, (price, (at, unit))) in prices.in_a_row_mut().zip(at.iter().zip(units)).enumerate() {
        *price = unit * if index < signed { *at } else { at.abs() };
    }
    // A price on a limit that does not exist would make the bound untrue.
    let unlimited = prices.per_g.iter_mut().zip(&relaxation.pools.all).filter(|(_, pool)| pool.room_g.is_infinite());
    unlimited.for_each(|(price, _)| *price = 0.0);
    prices.per_move *= f64::from(relaxation.model.max_moves.is_some());
    prices.per_left_out *= f64::from(relaxation.model.max_left_out.is_some());
    prices
}

fn evaluate(relaxation: &Relaxation, units: &[f64], at: &[f64]) -> (f64, Vec<f64>) {
    let relaxed = relaxation.at(&prices_at(relaxation, units, at));
    let signed = relaxed.slack.per_pick.len();
    let slopes = relaxed.slack.in_a_row().zip(at.iter().zip(units)).enumerate();
    let slopes = slopes.map(|(index, (slack, (&at, unit)))| match at {
        _ if index < signed || at > 0.0 => unit * slack,
        _ if at < 0.0 => -unit * slack,
        _ => unit * slack.min(0.0),
    });
    (relaxed.bound, slopes.collect())
}
