//! First in, first out between stacks, and a top before the stacks beneath it.

use super::BlockStore;
use crate::area::lots::Lot;
use crate::event::Bounded;
use crate::event::outgoing::Pick;

impl BlockStore<'_> {
    /// The picks of up to `wanted` items. They follow those of earlier orders that are still under way.
    pub fn retrieve(&self, goods: usize, mut wanted: f64) -> Vec<Pick> {
        let (storage, places) = (&self.storage, self.storage.places);
        let unpromised =
            |lot: &Lot| Lot { quantity: lot.quantity - lot.state.promised.map_or(0.0, |(items, _)| items), ..*lot };
        let mut lots: Vec<Lot> = storage.lots_of(goods).iter().map(unpromised).collect();
        let mut picks = Vec::new();
        for stack in 0..lots.len() {
            let place = lots[stack].place;
            let near = (0..lots.len()).filter(|&at| at == stack || self.neighbours[place].contains(&lots[at].place));
            let tops = near.filter_map(|at| Some((at, self.top_of(&lots[at])?)));
            let on_it = tops.filter(|&(at, (_, over))| at == stack || over == place);
            let tops: Vec<_> = on_it.map(|(at, (items, over))| (at, items, Some(over))).collect();
            for (at, items, over) in tops.into_iter().chain([(stack, f64::INFINITY, None)]) {
                let quantity = wanted.min(items).min(lots[at].quantity);
                if quantity > 0.0 {
                    (wanted, lots[at].quantity) = (wanted - quantity, lots[at].quantity - quantity);
                    picks.push(Pick {
                        sku: storage.goods[goods].item.id.into(),
                        location: places.id(lots[at].place).into(),
                        quantity: Bounded(quantity),
                        over: over.map(|over| places.id(over).into()),
                    });
                }
            }
        }
        picks
    }
}
