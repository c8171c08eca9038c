//! Where each item stands, with the sums that the search reads at every step.

use crate::pick_loop::borders::Borders;
use crate::pick_loop::model::{Item, Model, Spans, add};

/// In the measure of imbalance the worst station decides, and the others only break ties.
const WEIGHT_OF_THE_REST: f64 = 1e-4;

pub struct ShelfAssignment<'a> {
    pub model: &'a Model,
    /// Each rank's first and last station.
    windows: Vec<(usize, usize)>,
    pub place_of: Vec<u32>,
    /// Empty for the outside, where nothing is ever looked up.
    pub contents: Vec<Vec<u32>>,
    /// For each place; negative where it is overfull.
    pub free_um: Vec<f64>,
    pub free_g: Vec<f64>,
    /// Each station's picks, and last those outside.
    pub loads: Vec<Spans>,
    /// The picks of all stations.
    pub total: Spans,
    /// Without the price of moves.
    pub value: f64,
    pub overfull: usize,
    pub left_out: usize,
    /// Required items outside the loop.
    pub missing: usize,
    /// The items that are not at home, and each one's index in that list. Empty without `current`.
    pub moved: Vec<u32>,
    index_in_moved: Vec<u32>,
    /// The items relocated since `copy_changes_to` was last called.
    changes: Vec<u32>,
    has_changed: Vec<bool>,
}

impl<'a> ShelfAssignment<'a> {
    /// Only the pinned SKUs are in the loop.
    pub fn empty(model: &'a Model, borders: &Borders) -> Self {
        let count = model.items.len();
        let mut layout = Self {
            model,
            windows: (0..model.ranks).map(|rank| borders.stations_of(rank).into_inner()).collect(),
            place_of: vec![model.outside as u32; count],
            contents: vec![Vec::new(); model.places.len()],
            free_um: model.places.iter().map(|place| place.room_um).collect(),
            free_g: model.places.iter().map(|place| place.room_g).collect(),
            loads: model.pinned_picks.iter().copied().chain([[0.0; 8]]).collect(),
            total: [0.0; 8],
            value: model.pinned_value,
            overfull: 0,
            left_out: count,
            missing: model.items.iter().filter(|item| item.required).count(),
            moved: Vec::new(),
            index_in_moved: vec![0; count],
            changes: Vec::new(),
            has_changed: vec![false; count],
        };
        model.pinned_picks.iter().for_each(|picks| add(&mut layout.total, picks, 1.0));
        for index in (0..count).filter(|&index| model.items[index].home as usize != model.outside) {
            layout.note_moved(index);
        }
        layout
    }

    /// Whether the rules that are never overstepped let the item stand there.
    #[inline]
    pub fn allows(&self, item: &Item, place: usize) -> bool {
        let (first, last) = self.windows[item.rank as usize];
        let shelf = &self.model.places[place];
        place == self.model.outside || (first <= shelf.station && shelf.station <= last && self.model.fits(item, shelf))
    }

    pub fn has_room(&self, item: &Item, place: usize) -> bool {
        item.width_um <= self.free_um[place] && item.weight_g <= self.free_g[place]
    }

    pub fn is_overfull(&self, place: usize) -> bool {
        self.free_um[place] < 0.0 || self.free_g[place] < 0.0
    }

    pub fn moves(&self) -> usize {
        self.moved.len()
    }

    pub fn net_value(&self) -> f64 {
        self.value - self.model.move_cost * self.moves() as f64
    }

    pub fn is_over_budget(&self) -> bool {
        self.model.max_moves.is_some_and(|most| self.moves() > most)
    }

    pub fn leaves_out_too_many(&self) -> bool {
        self.model.max_left_out.is_some_and(|most| self.left_out > most)
    }

    pub fn keeps_hard_rules(&self) -> bool {
        self.overfull == 0 && self.missing == 0 && !self.is_over_budget() && !self.leaves_out_too_many()
    }

    /// How far the worst station lies beyond its limit, as a share of the mean; 0 if balanced.
    pub fn imbalance(&self) -> f64 {
        let band = Band::around(&self.total, &self.model.limits, self.model.stations);
        let per_mean = band.mean.map(|mean| if mean > 0.0 { 1.0 / mean } else { 0.0 });
        let (mut worst, mut sum) = ([0.0; 8], [0.0; 8]);
        for load in &self.loads[..self.model.stations] {
            for (span, excess) in band.excess(load).into_iter().enumerate() {
                worst[span] = if excess > worst[span] { excess } else { worst[span] };
                sum[span] += excess;
            }
        }
        let shares = |picks: Spans| (0..8).map(move |span| picks[span] * per_mean[span]);
        shares(worst).fold(0.0, f64::max) + WEIGHT_OF_THE_REST * shares(sum).sum::<f64>()
    }

    pub fn relocate(&mut self, index: usize, to: usize) {
        let (item, from) = (&self.model.items[index], self.place_of[index] as usize);
        if from == to {
            return;
        }
        self.account(index, from, -1.0);
        self.account(index, to, 1.0);
        self.place_of[index] = to as u32;
        if from == self.model.outside {
            self.left_out -= 1;
            self.missing -= usize::from(item.required);
        } else if let Some(at) = self.contents[from].iter().position(|&other| other as usize == index) {
            self.contents[from].swap_remove(at);
        }
        if to == self.model.outside {
            self.left_out += 1;
            self.missing += usize::from(item.required);
        } else {
            self.contents[to].push(index as u32);
        }
        if self.model.has_current && from == item.home as usize {
            self.note_moved(index);
        } else if self.model.has_current && to == item.home as usize {
            self.note_returned(index);
        }
        if !std::mem::replace(&mut self.has_changed[index], true) {
            self.changes.push(index as u32);
        }
    }

    fn account(&mut self, index: usize, place: usize, sign: f64) {
        if place == self.model.outside {
            return;
        }
        let (item, shelf) = (&self.model.items[index], &self.model.places[place]);
        self.overfull -= usize::from(self.is_overfull(place));
        self.free_um[place] -= sign * item.width_um;
        self.free_g[place] -= sign * item.weight_g;
        self.overfull += usize::from(self.is_overfull(place));
        self.value += sign * item.value_at(shelf);
        add(&mut self.loads[shelf.station], &self.model.picks[index], sign);
        add(&mut self.total, &self.model.picks[index], sign);
    }

    fn note_moved(&mut self, index: usize) {
        self.index_in_moved[index] = self.moved.len() as u32;
        self.moved.push(index as u32);
    }

    fn note_returned(&mut self, index: usize) {
        let at = self.index_in_moved[index];
        self.moved.swap_remove(at as usize);
        if let Some(&other) = self.moved.get(at as usize) {
            self.index_in_moved[other as usize] = at;
        }
    }

    /// Brings up to date a `copy` of `place_of` that was right at the last call.
    pub fn copy_changes_to(&mut self, copy: &mut [u32]) {
        for index in self.changes.drain(..).map(|index| index as usize) {
            (copy[index], self.has_changed[index]) = (self.place_of[index], false);
        }
    }

    pub fn agrees_with_a_recount(&self) -> bool {
        let model = self.model;
        let away = model.items.iter().zip(&self.place_of).filter(|(item, place)| item.home != **place).count();
        let shelf_agrees = |shelf: usize| {
            let used_um: f64 = self.contents[shelf].iter().map(|&index| model.items[index as usize].width_um).sum();
            (model.places[shelf].room_um - used_um - self.free_um[shelf]).abs() <= 1e-9 * model.places[shelf].room_um
        };
        (0..model.outside).all(shelf_agrees)
            && self.overfull == (0..model.outside).filter(|&shelf| self.is_overfull(shelf)).count()
            && self.moves() == if model.has_current { away } else { 0 }
    }
}

/// The picks that a station may have.
pub struct Band {
    mean: Spans,
    allowance: Spans,
}

impl Band {
    #[inline]
    pub fn around(total: &Spans, limits: &Spans, stations: usize) -> Self {
        let share = 1.0 / stations.max(1) as f64;
        let mean: Spans = std::array::from_fn(|span| total[span] * share);
        Self { mean, allowance: std::array::from_fn(|span| mean[span] * limits[span]) }
    }

    #[inline]
    pub fn excess(&self, load: &Spans) -> Spans {
        std::array::from_fn(|span| positive((load[span] - self.mean[span]).abs() - self.allowance[span]))
    }
}

/// Unlike `f64::max`, which must look out for NaN, this is one instruction.
#[inline]
pub fn positive(amount: f64) -> f64 {
    if amount > 0.0 { amount } else { 0.0 }
}
