//! From a day's rates to its orders.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rand_distr::Poisson;
use reslot_core::event::incoming::OrderLine;
use reslot_core::event::{Bounded, Code};

use super::scenario::{Preset, Scenario};
use super::warehouse::sku_code;

/// In a scattered store, SKUs are ordered together in families of this many.
const FAMILY: usize = 10;
/// The share of its lines that stray into an order of another family.
const STRAY_SHARE: f64 = 0.15;

/// Each SKU's picks.
pub fn picks(scenario: &Scenario, rates: &[f64], random: &mut ChaCha8Rng) -> Vec<usize> {
    let draw = |rate: &f64| {
        Poisson::new(rate * f64::from(scenario.lines_per_day)).map_or(0, |picks| random.sample(picks) as usize)
    };
    rates.iter().map(draw).collect()
}

pub fn orders(scenario: &Scenario, picks: &[usize], random: &mut ChaCha8Rng) -> Vec<Vec<OrderLine>> {
    let picks: Vec<(usize, usize)> = picks.iter().copied().enumerate().collect();
    if scenario.preset != Preset::Scattered {
        return deal(scenario, picks, random);
    }
    let mut orders: Vec<_> = picks.chunks(FAMILY).flat_map(|family| deal(scenario, family.into(), random)).collect();
    for order in 0..orders.len() {
        for line in (1..orders[order].len()).rev() {
            if random.random_bool(STRAY_SHARE) {
                let (stray, other) = (orders[order].swap_remove(line), random.random_range(0..orders.len()));
                orders[other].push(stray);
            }
        }
    }
    orders.shuffle(random);
    orders
}

/// Deals picks out to orders like cards, so that no order has a SKU twice if it can be helped.
fn deal(scenario: &Scenario, mut picks: Vec<(usize, usize)>, random: &mut ChaCha8Rng) -> Vec<Vec<OrderLine>> {
    picks.shuffle(random);
    let count = picks.iter().map(|(_, picks)| picks).sum::<usize>().div_ceil(scenario.lines_per_order as usize);
    let mut orders = vec![Vec::new(); count];
    for (line, sku) in picks.into_iter().flat_map(|(sku, picks)| std::iter::repeat_n(sku, picks)).enumerate() {
        orders[line % count].push(OrderLine {
            sku: Code(sku_code(sku).0.into()),
            quantity: Bounded(random.random_range(1..=4).into()),
        });
    }
    orders.shuffle(random);
    orders
}
