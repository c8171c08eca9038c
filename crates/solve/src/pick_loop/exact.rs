//! The paper's mixed-integer model, with the rules that reslot adds.
//!
//! Numbers in brackets are the paper's. Its (3) forbids leaving a SKU out as printed, and is
//! corrected here. (2) and (3) are summed over a SKU's shelves, which (1) allows and which is tighter.

use super::borders::Borders;
use super::model::{DEVIATION_TOLERANCE, Model};
use crate::milp::{self, Outcome, Variable};

pub struct Exact<'a> {
    model: &'a Model,
    pub programme: milp::Model,
    /// For each item, the shelves that it fits and the variable `x` of each.
    shelves: Vec<Vec<(usize, Variable)>>,
    /// `y`, from station 0.
    borders: Vec<Variable>,
    /// For each span that has picks: the span, the picks that count as 1, and each station's `z`.
    loads: Vec<(usize, f64, Vec<Variable>)>,
    /// The net value and the moves of the layout in which every `x` is 0.
    empty_value: f64,
    empty_moves: f64,
}

/// How many variables `x` the model has.
pub fn size(model: &Model) -> usize {
    model.items.len() * model.outside
}

impl<'a> Exact<'a> {
    pub fn new(model: &'a Model, widest: &Borders) -> Self {
        let empty_moves = model.items.iter().filter(|item| item.home as usize != model.outside).count() as f64;
        let mut exact = Self {
            model,
            programme: milp::Model::default(),
            shelves: Vec::new(),
            borders: Vec::new(),
            loads: Vec::new(),
            empty_value: model.pinned_value - model.move_cost * empty_moves,
            empty_moves,
        };
        exact.add_choices(widest);
        exact.add_precedence(widest);
        exact.add_balance();
        exact.add_shelf_limits();
        exact.add_counts();
        exact
    }

    /// What putting an item on a shelf adds to the moves of the empty layout.
    fn added_moves(&self, index: usize, shelf: usize) -> f64 {
        let home = self.model.items[index].home as usize;
        f64::from(home == self.model.outside) - f64::from(home == shelf)
    }

    /// Every item, shelf and variable `x`.
    fn choices(&self) -> impl Iterator<Item = (usize, usize, Variable)> {
        self.shelves.iter().enumerate().flat_map(|(index, own)| own.iter().map(move |&(shelf, x)| (index, shelf, x)))
    }

    /// The objective, (1) and (8).
    fn add_choices(&mut self, widest: &Borders) {
        let model = self.model;
        for (index, item) in model.items.iter().enumerate() {
            let (stations, mut own) = (widest.stations_of(item.rank as usize), Vec::new());
            for (shelf, place) in model.shelves().iter().enumerate() {
                if model.fits(item, place) && stations.contains(&place.station) {
                    let cost = model.move_cost * self.added_moves(index, shelf) - item.value_at(place);
                    own.push((shelf, self.programme.binary(cost)));
                }
            }
            let once = own.iter().map(|&(_, x)| (x, 1.0));
            if item.required {
                self.programme.equal(once, 1.0)
            } else {
                self.programme.at_most(once, 1.0)
            }
            self.shelves.push(own);
        }
    }

    /// (2), (3) and (9).
    fn add_precedence(&mut self, widest: &Borders) {
        let (model, programme) = (self.model, &mut self.programme);
        for border in 0..model.ranks - 1 {
            let y = programme.integer(0.0, *widest.stations_of(border).end() as f64);
            programme.at_least([(y, 1.0)], *widest.stations_of(border + 1).start() as f64);
            if let Some(&previous) = self.borders.last() {
                programme.at_most([(previous, 1.0), (y, -1.0)], 0.0);
            }
            self.borders.push(y);
        }
        if widest.are_fixed() {
            return;
        }
        let last = model.stations.saturating_sub(1) as f64;
        for (item, own) in model.items.iter().zip(&self.shelves) {
            let stations = own.iter().map(|&(shelf, x)| (x, model.places[shelf].station as f64));
            if let Some(&y) = self.borders.get(item.rank as usize) {
                programme.at_most(stations.clone().chain([(y, -1.0)]), 0.0);
            }
            if item.rank > 0 {
                let y = self.borders[item.rank as usize - 1];
                programme.at_most(stations.map(|(x, station)| (x, last - station)).chain([(y, 1.0)]), last);
            }
        }
    }

    /// (10) to (12), which over one span are (4) to (6).
    fn add_balance(&mut self) {
        let model = self.model;
        // CBC has a tolerance of its own, and nearly equal rows upset it.
        for (span, limit) in model.limits.map(|limit| limit - DEVIATION_TOLERANCE).into_iter().enumerate() {
            let all_picks: f64 = model.picks.iter().chain(&model.pinned_picks).map(|picks| picks[span]).sum();
            if all_picks == 0.0 {
                continue;
            }
            // Loads are counted in mean SKUs, which keeps them well above CBC's tolerance.
            let count = (model.items.len() + model.pins.len()) as f64;
            let unit = all_picks / count;
            let loads: Vec<Variable> =
                (0..model.stations).map(|_| self.programme.continuous(0.0, count + 1.0)).collect();
            let mut sums: Vec<Vec<(Variable, f64)>> = loads.iter().map(|&z| vec![(z, 1.0)]).collect();
            for (index, shelf, x) in self.choices() {
                sums[model.places[shelf].station].push((x, -model.picks[index][span] / unit));
            }
            for (station, sum) in sums.into_iter().enumerate() {
                self.programme.equal(sum, model.pinned_picks[station][span] / unit);
                let against = |mean_factor: f64| {
                    let share = mean_factor / model.stations as f64;
                    loads.iter().enumerate().map(move |(other, &z)| (z, f64::from(other == station) - share))
                };
                self.programme.at_most(against(1.0 + limit), 0.0);
                self.programme.at_least(against(1.0 - limit), 0.0);
            }
            self.loads.push((span, unit, loads));
        }
    }

    /// (7), and the same for weights, in millimetres and kilograms.
    fn add_shelf_limits(&mut self) {
        let (model, rounding) = (self.model, self.model.rounding());
        let mut on_shelf = vec![Vec::new(); model.outside];
        self.choices().for_each(|(index, shelf, x)| on_shelf[shelf].push((x, &model.items[index])));
        for (shelf, items) in model.shelves().iter().zip(on_shelf) {
            let widths = items.iter().map(|&(x, item)| (x, (item.width_um - rounding) / 1000.0));
            self.programme.at_most(widths, (shelf.room_um + rounding) / 1000.0);
            if model.has_weights && shelf.room_g.is_finite() {
                let weights = items.iter().map(|&(x, item)| (x, (item.weight_g - rounding) / 1000.0));
                self.programme.at_most(weights, (shelf.room_g + rounding) / 1000.0);
            }
        }
    }

    fn add_counts(&mut self) {
        if let Some(most) = self.model.max_moves {
            let moves: Vec<_> = self.choices().map(|(index, shelf, x)| (x, self.added_moves(index, shelf))).collect();
            self.programme.at_most(moves, most as f64 - self.empty_moves);
        }
        if let Some(most) = self.model.max_left_out {
            let placed: Vec<_> = self.choices().map(|(_, _, x)| (x, 1.0)).collect();
            self.programme.at_least(placed, (self.model.items.len() - most) as f64);
        }
    }

    /// Starts from a layout that keeps every rule.
    pub fn start_from(&mut self, place_of: &[u32], widest: &Borders) {
        let model = self.model;
        let chosen: Vec<_> = self.choices().filter(|&(index, shelf, _)| place_of[index] as usize == shelf).collect();
        let mut values: Vec<(Variable, f64)> = chosen.iter().map(|&(_, _, x)| (x, 1.0)).collect();
        let stations = || chosen.iter().map(|&(index, shelf, _)| (index, model.places[shelf].station));
        for (border, &y) in self.borders.iter().enumerate() {
            let before = stations().filter(|&(index, _)| model.items[index].rank as usize <= border);
            let last = before.map(|(_, station)| station).fold(*widest.stations_of(border + 1).start(), usize::max);
            values.push((y, last as f64));
        }
        for (span, unit, loads) in &self.loads {
            let mut picks: Vec<f64> = model.pinned_picks.iter().map(|picks| picks[*span]).collect();
            stations().for_each(|(index, station)| picks[station] += model.picks[index][*span]);
            values.extend(loads.iter().zip(picks).map(|(&z, picks)| (z, picks / unit)));
        }
        self.programme.start_from(values);
    }

    /// Asks only for layouts with a higher net value.
    pub fn must_beat(&mut self, net_value: f64) {
        self.programme.cutoff = Some(self.flip_objective(net_value));
    }

    /// Each item's place in the outcome's answer.
    pub fn layout(&self, outcome: &Outcome) -> Option<Vec<u32>> {
        let value_of = outcome.answer()?;
        let place =
            |own: &Vec<(usize, Variable)>| own.iter().find(|&&(_, x)| value_of(x) > 0.5).map(|&(shelf, _)| shelf);
        Some(self.shelves.iter().map(|own| place(own).unwrap_or(self.model.outside) as u32).collect())
    }

    /// The net value that goes with a cost in this model, or the reverse.
    pub fn flip_objective(&self, value: f64) -> f64 {
        self.empty_value - value
    }
}
