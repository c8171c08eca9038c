//! The search's state: each line's location, with the distance and overflow kept up to date.

use super::indexed::IndexedScatteredStore;
use crate::geometry::Spot;

/// A line, and where it is to go.
pub type Shift = (usize, usize);

/// The sets of lines whose pairwise distances count.
pub struct Groups {
    lines: Vec<Vec<usize>>,
    of_line: Vec<usize>,
}

impl Groups {
    pub fn new(store: &IndexedScatteredStore, group_of_line: impl Fn(usize) -> usize) -> Self {
        let of_line: Vec<_> = (0..store.lines.len()).map(group_of_line).collect();
        let mut lines = vec![Vec::new(); of_line.iter().max().map_or(0, |last| last + 1)];
        of_line.iter().enumerate().for_each(|(line, &group)| lines[group].push(line));
        Self { lines, of_line }
    }

    pub fn by_order(store: &IndexedScatteredStore) -> Self {
        Self::new(store, |line| store.lines[line].order)
    }

    /// The line's group, itself included.
    #[inline]
    pub fn mates(&self, line: usize) -> &[usize] {
        &self.lines[self.of_line[line]]
    }
}

/// A location never holds two SKUs, but may be overfull.
pub struct LineAssignment<'a> {
    pub store: &'a IndexedScatteredStore<'a>,
    pub groups: &'a Groups,
    pub location_of: Vec<usize>,
    pub lines_at: Vec<Vec<usize>>,
    pub load: Vec<i64>,
    pub distance_m: f64,
    /// The units beyond the capacities, in all and for each SKU.
    pub overflow: i64,
    pub overflow_of_sku: Vec<i64>,
    spot_of: Vec<Spot>,
}

impl<'a> LineAssignment<'a> {
    pub fn new(store: &'a IndexedScatteredStore, groups: &'a Groups, location_of: Vec<usize>) -> Self {
        let (mut lines_at, load) = (vec![Vec::new(); store.spots.len()], vec![0; store.spots.len()]);
        for (line, &location) in location_of.iter().enumerate() {
            lines_at[location].push(line);
        }
        let spot_of = location_of.iter().map(|&location| store.spots[location]).collect();
        let overflow_of_sku = vec![0; store.lines_of_sku.len()];
        let mut layout =
            Self { store, groups, location_of, lines_at, load, distance_m: 0.0, overflow: 0, overflow_of_sku, spot_of };
        for line in 0..store.lines.len() {
            layout.settle_load(layout.location_of[line], line, 1);
            let mates = groups.mates(line).iter().take_while(|&&mate| mate < line);
            layout.distance_m +=
                mates.map(|&mate| store.distance_m(layout.spot_of[line], layout.spot_of[mate])).sum::<f64>();
        }
        layout
    }

    #[inline]
    pub fn sku_at(&self, location: usize) -> Option<usize> {
        self.lines_at[location].first().map(|&line| self.store.lines[line].sku)
    }

    /// The lines in overfull locations.
    pub fn crowded_lines(&self) -> Vec<usize> {
        let is_overfull = |&at: &usize| self.sku_at(at).is_some_and(|sku| self.load[at] > self.store.capacity(at, sku));
        (0..self.load.len()).filter(is_overfull).flat_map(|at| self.lines_at[at].iter().copied()).collect()
    }

    /// Makes the shifts if they cost at most `tolerated_m`, at their SKU's penalty for each unit of overflow.
    /// They must name no line twice, and leave one SKU in each location.
    #[inline]
    pub fn attempt(&mut self, shifts: &[Shift], fines_m: &[f64], tolerated_m: f64) -> bool {
        // All lines leave before any arrives, so that each load is held against its own SKU's capacity.
        let mut fined_m = 0.0;
        for &(line, _) in shifts {
            fined_m += self.add_load(self.location_of[line], line, -1) as f64 * fines_m[self.store.lines[line].sku];
        }
        let mut distance_m = 0.0;
        for &(line, to) in shifts {
            fined_m += self.add_load(to, line, 1) as f64 * fines_m[self.store.lines[line].sku];
            distance_m += self.move_spot(line, self.store.spots[to]);
        }
        for &(line, to) in shifts {
            self.load[self.location_of[line]] += self.store.lines[line].quantity;
            self.load[to] -= self.store.lines[line].quantity;
        }
        if distance_m + fined_m > tolerated_m {
            shifts.iter().for_each(|&(line, _)| self.spot_of[line] = self.store.spots[self.location_of[line]]);
            return false;
        }
        self.distance_m += distance_m;
        self.commit(shifts);
        true
    }

    fn commit(&mut self, shifts: &[Shift]) {
        for &(line, _) in shifts {
            self.lines_at[self.location_of[line]].retain(|&other| other != line);
            self.settle_load(self.location_of[line], line, -1);
        }
        for &(line, to) in shifts {
            self.lines_at[to].push(line);
            self.location_of[line] = to;
            self.settle_load(to, line, 1);
        }
    }

    fn settle_load(&mut self, location: usize, line: usize, sign: i64) {
        let overflow = self.add_load(location, line, sign);
        self.overflow += overflow;
        self.overflow_of_sku[self.store.lines[line].sku] += overflow;
    }

    /// Returns the change in overflow.
    #[inline]
    fn add_load(&mut self, location: usize, line: usize, sign: i64) -> i64 {
        let line = self.store.lines[line];
        let over_before = self.load[location] - self.store.capacity(location, line.sku);
        self.load[location] += sign * line.quantity;
        (over_before + sign * line.quantity).max(0) - over_before.max(0)
    }

    /// Returns the change in distance.
    #[inline]
    fn move_spot(&mut self, line: usize, to: Spot) -> f64 {
        let (store, from) = (self.store, self.spot_of[line]);
        // The line is among its own mates, and so adds the length of the move.
        let mut change_m = -store.distance_m(from, to);
        for &mate in self.groups.mates(line) {
            change_m += store.distance_m(to, self.spot_of[mate]) - store.distance_m(from, self.spot_of[mate]);
        }
        self.spot_of[line] = to;
        change_m
    }

    pub fn matches_a_rebuilt_one(&self) -> bool {
        let rebuilt = Self::new(self.store, self.groups, self.location_of.clone());
        let holds_one_sku =
            |at: usize| self.lines_at[at].iter().all(|&line| Some(self.store.lines[line].sku) == self.sku_at(at));
        let size_m =
            self.store.lines.len() as f64 * (self.store.problem.aisle_length_m + self.store.problem.aisle_spacing_m);
        (rebuilt.overflow, &rebuilt.overflow_of_sku, &rebuilt.load)
            == (self.overflow, &self.overflow_of_sku, &self.load)
            && (rebuilt.distance_m - self.distance_m).abs() <= 1e-6 * (size_m + rebuilt.distance_m)
            && (0..self.load.len()).all(holds_one_sku)
    }
}
