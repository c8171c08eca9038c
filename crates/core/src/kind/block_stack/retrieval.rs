//! First in, first out between stacks, and a top before the stacks beneath it.

use super::store::BlockStore;
use crate::event::Bounded;
use crate::event::outgoing::Pick;
use crate::floor::Stock;

impl BlockStore<'_> {
    pub fn picks(&self, item: usize, mut wanted: f64) -> Vec<Pick> {
        let (floor, places) = (&self.floor, self.floor.places);
        let unallocated =
            |stack: &Stock| Stock { quantity: stack.quantity - stack.arrangement.allocated_units().get(), ..*stack };
        let mut stacks: Vec<Stock> = floor.stock_of(item).iter().map(unallocated).collect();
        let mut picks = Vec::new();
        for stack in 0..stacks.len() {
            let place = stacks[stack].place;
            let near =
                (0..stacks.len()).filter(|&at| at == stack || self.neighbours[place].contains(&stacks[at].place));
            let tops = near.filter_map(|at| Some((at, self.top_of(&stacks[at])?)));
            let on_it = tops.filter(|&(at, (_, over))| at == stack || over == place);
            let tops: Vec<_> = on_it.map(|(at, (items, over))| (at, items, Some(over))).collect();
            for (at, items, over) in tops.into_iter().chain([(stack, f64::INFINITY, None)]) {
                let quantity = wanted.min(items).min(stacks[at].quantity);
                if quantity > 0.0 {
                    (wanted, stacks[at].quantity) = (wanted - quantity, stacks[at].quantity - quantity);
                    picks.push(Pick {
                        sku: floor.items[item].id.into(),
                        location: places.id(stacks[at].place).into(),
                        quantity: Bounded(quantity),
                        over: over.map(|over| places.id(over).into()),
                    });
                }
            }
        }
        picks
    }
}
