//! The exact optimum under a cost per move.
//!
//! This is an assignment problem whose cost is weight times distance, less the move cost for a row
//! that stays at home. A dense solver needs cubic time for it. The plain sort is optimal while nobody
//! is offered that discount. This solver first gives it to the rows that plainly take it, and then
//! offers it to the others one by one. Each offer is one shortest augmenting path.
//!
//! The paths are short work because the rows that move always stand in sorted order. Jumping over a
//! mover never beats pushing it along, so a row needs only the columns between the movers on either
//! side of it.

use super::line::Line;
use super::paths::{PathSearch, Step};

/// In the rounds before the first path, each row gets a chance to come home in one of so many turns.
const TURNS: usize = 8;
const ROUNDS_OF_RETURN: usize = 3 * TURNS;

pub struct Optimum {
    pub layout: Vec<usize>,
    /// A price for each column, from which `bound` proves the optimum.
    pub prices: Vec<f64>,
}

pub fn optimum(line: &Line, move_cost_m: f64) -> Optimum {
    let mut matching = LineMatching::sorted(line, move_cost_m);
    if move_cost_m > 0.0 {
        let mut search = PathSearch::new(line.len());
        matching.start_from_home();
        for row in offer_order(line) {
            matching.offer_discount(row, &mut search);
        }
    }
    Optimum { layout: line.arrange(&matching.stays), prices: matching.prices }
}

/// Rows nearest their sorted place go first: each that stays shortens the paths of the others.
fn offer_order(line: &Line) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..line.len()).filter(|&row| line.home[row].is_some()).collect();
    rows.sort_by_key(|&row| line.home[row].map(|home| home.abs_diff(row)));
    rows
}

/// Column prices at which every row prefers its own place in the plain sort.
pub fn sorted_prices(weights: &[f64], distances_m: &[f64]) -> Vec<f64> {
    prices_from(distances_m, &sorted_slopes(weights))
}

/// For each step from one column to the next, the weight of a row that would not care which it has.
fn sorted_slopes(weights: &[f64]) -> Vec<f64> {
    weights.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect()
}

fn prices_from(distances_m: &[f64], slopes: &[f64]) -> Vec<f64> {
    let (mut prices, mut sum) = (vec![0.0; distances_m.len()], 0.0);
    for ((price, slope), pair) in prices.iter_mut().zip(slopes).zip(distances_m.windows(2)).rev() {
        sum += slope * (pair[1] - pair[0]);
        *price = sum;
    }
    prices
}

/// An optimal matching for the discounts offered so far, with the prices that prove it.
struct LineMatching<'a> {
    line: &'a Line,
    discount_m: f64,
    offered: Vec<bool>,
    stays: Vec<bool>,
    prices: Vec<f64>,
    column_of_row: Vec<usize>,
    row_of_column: Vec<usize>,
    /// The first and last column worth trying for each row.
    window: Vec<(usize, usize)>,
}

impl<'a> LineMatching<'a> {
    fn sorted(line: &'a Line, discount_m: f64) -> Self {
        let size = line.len();
        let mut matching = Self {
            line,
            discount_m,
            offered: vec![false; size],
            stays: vec![false; size],
            prices: sorted_prices(&line.weight, &line.distance_m),
            column_of_row: vec![0; size],
            row_of_column: vec![0; size],
            window: vec![(0, 0); size],
        };
        matching.sort_movers();
        matching
    }

    /// Leaves at home as many rows as simple prices can justify, which spares each of them a path.
    fn start_from_home(&mut self) {
        let mut slopes = sorted_slopes(&self.line.weight);
        for round in 0.. {
            // Rows that came back all at once would upset the prices that drew them. Once rows may
            // only leave, the rounds must end.
            let may_return =
                |row: usize| round == 0 || round <= ROUNDS_OF_RETURN && (row + round).is_multiple_of(TURNS);
            let mut cheapest = 0;
            let is_content = |row: usize| {
                cheapest += slopes[cheapest..].iter().take_while(|&&slope| slope > self.line.weight[row]).count();
                let regret = |home: usize| self.outlay(row, home) - self.outlay(row, cheapest);
                (self.stays[row] || may_return(row))
                    && self.line.home[row].is_some_and(|home| regret(home) < self.discount_m)
            };
            let stays: Vec<bool> = (0..self.line.len()).map(is_content).collect();
            if stays == self.stays && round > ROUNDS_OF_RETURN {
                self.offered = stays;
                return;
            }
            if stays == self.stays {
                continue;
            }
            self.stays = stays;
            self.sort_movers();
            self.bend_to_movers(&mut slopes);
            self.prices = prices_from(&self.line.distance_m, &slopes);
        }
    }

    /// Changes the slopes no more than it takes for every mover to prefer its own column.
    fn bend_to_movers(&self, slopes: &mut [f64]) {
        let mover_weight = |column: usize| {
            Some(self.row_of_column[column]).filter(|&row| !self.stays[row]).map(|row| self.line.weight[row])
        };
        let (mut most, mut least) = (f64::INFINITY, 0.0);
        for (column, slope) in slopes.iter_mut().enumerate() {
            most = mover_weight(column).unwrap_or(most);
            *slope = slope.min(most);
        }
        for (column, slope) in slopes.iter_mut().enumerate().rev() {
            least = mover_weight(column + 1).unwrap_or(least);
            *slope = slope.max(least);
        }
    }

    /// What `row` pays at `column`, without any discount.
    fn outlay(&self, row: usize, column: usize) -> f64 {
        self.line.weight[row] * self.line.distance_m[column] + self.prices[column]
    }

    /// A path that reaches `column` can go on to another for this, plus its occupant's outlay there.
    #[inline]
    fn base(&self, column: usize, search: &PathSearch) -> f64 {
        let row = self.row_of_column[column];
        let discount_m = if self.stays[row] { self.discount_m } else { 0.0 };
        search.length[column].min(search.limit()) - (self.outlay(row, column) - discount_m)
    }

    /// Whether `column` has a stayer that can go nowhere more cheaply than one of the movers on either side of it.
    ///
    /// Outlays are linear in the weight, so what it would pay anywhere is a mean of what those two would.
    #[inline]
    fn is_dead_end(&self, column: usize, search: &PathSearch) -> bool {
        let (row, Line { weight, distance_m, .. }) = (self.row_of_column[column], self.line);
        if !self.stays[row] {
            return false;
        }
        let (first, last) = self.window[row];
        let mover = |column: usize| {
            let mover = self.row_of_column[column];
            (!self.stays[mover]).then(|| (weight[mover] - weight[row], self.base(column, search), mover))
        };
        let base = self.base(column, search);
        match (mover(first).filter(|mover| mover.2 < row), mover(last).filter(|mover| mover.2 > row)) {
            (Some((more, heavier, _)), Some((less, lighter, _))) if more > less => {
                (base - heavier) * -less + (base - lighter) * more >= 0.0
            }
            (Some((more, heavier, _)), _) => base >= heavier + more * distance_m[last],
            (None, Some((less, lighter, _))) => base >= lighter + less * distance_m[first],
            (None, None) => false,
        }
    }

    fn offer_discount(&mut self, row: usize, search: &mut PathSearch) {
        let Some(home) = self.line.home[row].filter(|_| !self.offered[row]) else { return };
        self.offered[row] = true;
        let vacated = self.column_of_row[row];
        let advantage = self.outlay(row, vacated) - (self.outlay(row, home) - self.discount_m);
        if advantage <= 0.0 {
            return;
        }
        // Look for a way to make room at home that costs the others less than the row gains.
        search.start(vacated, advantage);
        search.reach(home, 0.0, Step { row, stays: true });
        while let Some((column, length)) = search.settle_next() {
            if !self.is_dead_end(column, search) {
                self.displace(column, length, search);
            }
        }
        for &column in &search.reached {
            self.prices[column] += (search.length[vacated] - search.length[column]).max(0.0);
        }
        if search.length[vacated] < advantage {
            let mut column = vacated;
            loop {
                let step = search.step[column];
                self.stays[step.row] = step.stays;
                if step.row == row {
                    break;
                }
                column = self.column_of_row[step.row];
            }
            self.sort_movers();
        }
    }

    /// Tries the places to which the occupant of `column` could go.
    fn displace(&self, column: usize, length: f64, search: &mut PathSearch) {
        let row = self.row_of_column[column];
        let base = self.base(column, search);
        let (first, last) = self.window[row];
        let moving = Step { row, stays: false };
        // Rounding must not make a path shorter than the one that it extends.
        search.reach(search.target, (base + self.outlay(row, search.target)).max(length), moving);
        // The movers at the ends come first, since they show which stayers between them are dead ends.
        for next in [first, last] {
            search.reach(next, (base + self.outlay(row, next)).max(length), moving);
        }
        for next in first + 1..last {
            if search.note(next, (base + self.outlay(row, next)).max(length), moving) && !self.is_dead_end(next, search)
            {
                search.go_on_from(next);
            }
        }
        if let Some(home) = self.line.home[row].filter(|_| self.offered[row] && !self.stays[row]) {
            search.reach(
                home,
                (base + self.outlay(row, home) - self.discount_m).max(length),
                Step { row, stays: true },
            );
        }
    }

    /// Gives the movers the columns that no stayer holds, in order, and renews the windows.
    fn sort_movers(&mut self) {
        let size = self.line.len();
        self.row_of_column.fill(usize::MAX);
        for row in 0..size {
            if let (true, Some(home)) = (self.stays[row], self.line.home[row]) {
                self.column_of_row[row] = home;
                self.row_of_column[home] = row;
            }
        }
        let (mut free, mut previous) = (0, 0);
        for row in 0..size {
            self.window[row].0 = previous;
            if !self.stays[row] {
                while self.row_of_column[free] != usize::MAX {
                    free += 1;
                }
                self.column_of_row[row] = free;
                self.row_of_column[free] = row;
                previous = free;
            }
        }
        let mut next = size.saturating_sub(1);
        for row in (0..size).rev() {
            self.window[row].1 = next;
            if !self.stays[row] {
                next = self.column_of_row[row];
            }
        }
    }
}
