//! The search's one kind of step, which covers moves, swaps, two-for-one swaps and short chains.

use super::penalties::Penalties;
use super::shelf_assignment::{ShelfAssignment, positive};
use crate::pick_loop::model::Model;

/// `item` goes from `from` to `to`, and up to two items make way for it by going to `aside`.
#[derive(Debug, Clone, Copy)]
pub struct Exchange {
    pub item: usize,
    pub from: usize,
    pub to: usize,
    /// Often `from`, and never `to`.
    pub aside: usize,
    displaced: [u32; 2],
    count: usize,
}

impl Exchange {
    pub fn new(item: usize, from: usize, to: usize, aside: usize) -> Self {
        Self { item, from, to, aside, displaced: [0; 2], count: 0 }
    }

    pub fn displace(&mut self, item: u32) {
        self.displaced[self.count] = item;
        self.count += 1;
    }

    pub fn displaced(&self) -> &[u32] {
        &self.displaced[..self.count]
    }

    pub fn stations(&self, model: &Model) -> [usize; 3] {
        let aside = if self.count == 0 { self.from } else { self.aside };
        [self.from, self.to, aside].map(|place| model.places[place].station)
    }

    pub fn apply(&self, layout: &mut ShelfAssignment) {
        self.displaced().iter().for_each(|&other| layout.relocate(other as usize, self.aside));
        layout.relocate(self.item, self.to);
    }

    /// The rise in net value less the rise in penalties, leaving balance aside.
    #[inline]
    pub fn gain(&self, layout: &ShelfAssignment, penalties: &Penalties) -> f64 {
        let model = layout.model;
        let (mut gain, mut moves, mut left_out, mut missing) = (0.0, 0, 0, 0);
        let mut relocate = |index: usize, from: usize, to: usize| {
            let item = &model.items[index];
            gain += item.value_at(&model.places[to]) - item.value_at(&model.places[from]);
            moves += isize::from(from == item.home as usize) - isize::from(to == item.home as usize);
            let leaves = isize::from(to == model.outside) - isize::from(from == model.outside);
            left_out += leaves;
            missing += leaves * isize::from(item.required);
            (item.width_um, item.weight_g)
        };
        let (width_um, weight_g) = relocate(self.item, self.from, self.to);
        let (mut freed_um, mut freed_g) = (0.0, 0.0);
        for &other in self.displaced() {
            let (width_um, weight_g) = relocate(other as usize, self.to, self.aside);
            (freed_um, freed_g) = (freed_um + width_um, freed_g + weight_g);
        }
        gain -= self.overflow_cost(width_um, &layout.free_um, &penalties.per_um)(freed_um);
        if model.has_weights {
            gain -= self.overflow_cost(weight_g, &layout.free_g, &penalties.per_g)(freed_g);
        }
        let further_over = |count: usize, change: isize, most: Option<usize>| {
            let over = |most: usize| count as isize - most as isize;
            most.map_or(0.0, |most| ((over(most) + change).max(0) - over(most).max(0)) as f64)
        };
        gain - model.move_cost * moves as f64
            - penalties.per_move * further_over(layout.moves(), moves, model.max_moves)
            - penalties.per_left_out * further_over(layout.left_out, left_out, model.max_left_out)
            - penalties.per_missing * missing as f64
    }

    /// Gives the added penalty, for any size of the displaced items, when the item has the `size`.
    #[inline(always)]
    pub fn overflow_cost(&self, size: f64, free: &[f64], penalty: &[f64]) -> impl Fn(f64) -> f64 + use<> {
        let [from, to, aside] = [self.from, self.to, self.aside].map(|place| (free[place], penalty[place]));
        let cost = |(free, penalty): (f64, f64), added: f64| penalty * positive(added - free);
        let left_behind = cost(from, -size) - cost(from, 0.0);
        let aside = if self.aside == self.from { (from.0 + size, from.1) } else { aside };
        let fixed = left_behind - cost(to, 0.0) - cost(aside, 0.0);
        move |freed| fixed + cost(to, size - freed) + cost(aside, freed)
    }
}
