//! A rack in the words of the paper's problem, for the optimiser and for the checker.

use reslot_solve::Broken;
use reslot_solve::rack::{Placement, Problem, Sku, check};

use super::market::Market;
use super::shelves::{Planogram, Rack};
use crate::event::Row;

impl Rack<'_> {
    /// The problem of some products, in the room that the others leave.
    pub fn problem_of(&self, market: &Market, is_listed: impl Fn(usize) -> bool) -> Problem {
        let (mut locations, mut skus) = (self.shelves.clone(), Vec::<Sku>::new());
        for (product, rows) in self.standing.iter().enumerate() {
            match self.sku(product, market).filter(|_| is_listed(product)) {
                Some(sku) => skus.push(sku),
                None => rows.iter().for_each(|&(shelf, row)| locations[shelf].width_mm -= self.length_mm(product, row)),
            }
        }
        for (shelf, &is_frozen) in locations.iter_mut().zip(&self.is_frozen) {
            shelf.width_mm = if is_frozen { 0 } else { shelf.width_mm.max(0) };
        }
        Problem { locations, skus }
    }

    /// Has the checker judge every product that changes.
    pub fn check(&self, planogram: &Planogram, market: &Market) -> Result<(), Broken> {
        let changed = (0..planogram.len()).filter(|&product| planogram[product] != self.standing[product]);
        let placements = changed.flat_map(|product| {
            planogram[product].iter().map(move |&(shelf, Row { orientation, facings, caps })| Placement {
                sku: self.floor.items[product].id.into(),
                location: self.shelves[shelf].id.clone(),
                orientation,
                facings,
                caps,
            })
        });
        let problem = self.problem_of(market, |product| planogram[product] != self.standing[product]);
        check::check(&problem, &placements.collect::<Vec<_>>()).map(drop)
    }
}
