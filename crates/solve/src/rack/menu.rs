//! The arrangements that the search may choose from: those that do best at the bound's prices.

use super::arrangement::{Arrangement, Stance};
use super::arrangement_search::explore;
use super::{Problem, Sku};
use crate::Effort;

/// The best arrangements kept for one SKU, and for all together.
const LONGEST_MENU: usize = 400;
const MOST_CHOICES: usize = 200_000;
const NUDGES: [f64; 4] = [0.8, 0.98, 1.02, 1.25];
/// The price that keeps a SKU off a shelf unless it must stand there.
const PROHIBITIVE: f64 = 1e3;

/// An arrangement, with the surplus that it loses against its SKU's best.
pub struct Choice {
    pub loss: f64,
    pub arrangement: Arrangement,
}

/// Each SKU's choices, by rising loss. `None` if time runs out, or some SKU has none.
pub fn all(problem: &Problem, stances: &[Vec<Stance>], prices: &[f64], effort: &Effort) -> Option<Vec<Vec<Choice>>> {
    let wanted = LONGEST_MENU.min(MOST_CHOICES / problem.skus.len().max(1));
    let menu = |(sku, stances): (&Sku, &Vec<Stance>)| {
        let mut best = explore(sku, stances, prices, wanted).best;
        // The best may all be long, or crowd the same shelves, and then no choice among them would fit.
        let shortest = (0..prices.len()).filter_map(|shelf| shortest_on(shelf, prices.len(), sku, stances));
        // At the bound's prices very many can tie. A nudge brings out the longest and shortest of those.
        let nudged = NUDGES.iter().filter_map(|nudge| {
            let prices: Vec<_> = prices.iter().map(|price| price * nudge).collect();
            Some(explore(sku, stances, &prices, 1).best.pop()?.1)
        });
        for extra in shortest.chain(nudged) {
            if best.iter().all(|(_, other)| other.rows != extra.rows) {
                best.push((extra.surplus(prices), extra));
            }
        }
        best.sort_by(|a, b| b.0.total_cmp(&a.0));
        let most = best.first().filter(|_| !effort.is_out_of_time())?.0;
        Some(best.into_iter().map(|(surplus, arrangement)| Choice { loss: most - surplus, arrangement }).collect())
    };
    problem.skus.iter().zip(stances).map(menu).collect()
}

fn shortest_on(shelf: usize, shelves: usize, sku: &Sku, stances: &[Stance]) -> Option<Arrangement> {
    let prices: Vec<_> = (0..shelves).map(|at| if at == shelf { 1.0 } else { PROHIBITIVE }).collect();
    let (_, short) = explore(&Sku { profit: 0.0, ..sku.clone() }, stances, &prices, 1).best.pop()?;
    Some(Arrangement::new(sku, short.orientation, short.rows))
}
