//! The cheapest layout under every rule but the budget, by shortest augmenting paths over all pairs.
//!
//! Rules undo the sorted order on which `assignment` rests, so this takes up to cubic time. It starts from the
//! layout and the prices of its last answer, and a small change to the problem then costs little.

use super::instance::{Case, Instance};

/// What is asked of a SKU besides the rules.
#[derive(Clone, Copy, PartialEq)]
pub enum MoveRule {
    None,
    Stay,
    Leave,
}

/// The rows are the SKUs, followed by one that may go anywhere for each location that stays empty.
pub struct MatchingProblem<'a> {
    pub instance: &'a Instance,
    pub case: &'a Case<'a>,
    /// For each SKU.
    pub move_rules: &'a [MoveRule],
    /// On top of the cost of a move.
    pub surcharge_m: f64,
    /// A row keeps a location that is dearer than its cheapest by no more than this.
    pub tolerance_m: f64,
}

impl MatchingProblem<'_> {
    /// Infinite where the row may not stand.
    fn costs_of(&self, row: usize) -> impl Fn(usize) -> f64 {
        let Self { instance, case, .. } = *self;
        let (move_rule, move_m) = (self.move_rules.get(row).copied(), case.move_cost_m + self.surcharge_m);
        let (weight, home, class) = match move_rule {
            Some(_) => (2.0 * case.picks[row], case.homes[row], instance.fit.class_of_sku[row]),
            None => (0.0, None, 0),
        };
        move |at| match (move_rule, home == Some(at)) {
            (None, _) => 0.0,
            (Some(MoveRule::Stay), true) => weight * instance.distances_m[at],
            (Some(MoveRule::Stay), false) | (Some(MoveRule::Leave), true) => f64::INFINITY,
            _ if !instance.fit.class_allows(class, at) => f64::INFINITY,
            (_, is_home) => weight * instance.distances_m[at] + if is_home { 0.0 } else { move_m },
        }
    }
}

#[derive(Clone)]
pub struct Matching {
    /// For each location.
    prices_m: Vec<f64>,
    occupants: Vec<Option<usize>>,
}

/// The effort ran out first.
pub struct OutOfEffort;

impl Matching {
    /// Any prices will do, and good ones save time.
    pub fn new(prices_m: Vec<f64>) -> Self {
        Self { occupants: vec![None; prices_m.len()], prices_m }
    }

    /// Each SKU's location, and a bound on the cost with surcharges that holds by weak duality. `None` if there is
    /// no layout. `spend` hears of the pairs that were looked at.
    pub fn solve(
        &mut self,
        problem: &MatchingProblem,
        spend: &mut impl FnMut(usize) -> Result<(), OutOfEffort>,
    ) -> Result<Option<(Vec<usize>, f64)>, OutOfEffort> {
        let size = self.prices_m.len();
        spend(2 * size * size)?;
        let mut is_placed = vec![false; size];
        for at in 0..size {
            let is_content = |&row: &usize| {
                let outlay_m = problem.costs_of(row)(at) + self.prices_m[at];
                outlay_m.is_finite() && outlay_m <= self.least_outlay_m(problem, row) + problem.tolerance_m
            };
            self.occupants[at] = self.occupants[at].filter(is_content);
            self.occupants[at].inspect(|&row| is_placed[row] = true);
        }
        for row in (0..size).filter(|&row| !is_placed[row]) {
            let Some(pairs) = self.place(problem, row) else { return Ok(None) };
            spend(pairs)?;
        }
        let mut layout = vec![0; size];
        for (at, row) in self.occupants.iter().flatten().enumerate() {
            layout[*row] = at;
        }
        // Subtracting as it goes keeps the running sum, and so its rounding, small.
        let bound_m = (0..size).map(|row| self.least_outlay_m(problem, row) - self.prices_m[layout[row]]).sum();
        layout.truncate(problem.move_rules.len());
        Ok(Some((layout, bound_m)))
    }

    fn least_outlay_m(&self, problem: &MatchingProblem, row: usize) -> f64 {
        let cost_m = problem.costs_of(row);
        self.prices_m.iter().enumerate().map(|(at, price_m)| cost_m(at) + price_m).fold(f64::INFINITY, f64::min)
    }

    /// Dijkstra's search for the cheapest run of displacements that ends in a free location. Returns the pairs
    /// that it looked at.
    fn place(&mut self, problem: &MatchingProblem, newcomer: usize) -> Option<usize> {
        let size = self.prices_m.len();
        let (mut lengths_m, mut came_from) = (vec![f64::INFINITY; size], vec![None; size]);
        let (mut open, mut settled, mut pairs): (Vec<usize>, Vec<usize>, _) = ((0..size).collect(), Vec::new(), 0);
        let (mut row, mut here) = (newcomer, None);
        let free = loop {
            let cost_m = problem.costs_of(row);
            let so_far_m = here.map_or(0.0, |at: usize| lengths_m[at] - cost_m(at) - self.prices_m[at]);
            let (mut nearest, mut least_m) = (0, f64::INFINITY);
            for (index, &at) in open.iter().enumerate() {
                let length_m = so_far_m + cost_m(at) + self.prices_m[at];
                if length_m < lengths_m[at] {
                    (lengths_m[at], came_from[at]) = (length_m, here);
                }
                // Ties are common, and a free location ends the search.
                if lengths_m[at] < least_m || lengths_m[at] == least_m && self.occupants[at].is_none() {
                    (nearest, least_m) = (index, lengths_m[at]);
                }
            }
            pairs += open.len();
            let at = least_m.is_finite().then(|| open.swap_remove(nearest))?;
            let Some(occupant) = self.occupants[at] else { break at };
            settled.push(at);
            (row, here) = (occupant, Some(at));
        };
        settled.into_iter().for_each(|at| self.prices_m[at] += lengths_m[free] - lengths_m[at]);
        for at in std::iter::successors(Some(free), |&at| came_from[at]) {
            self.occupants[at] = came_from[at].map_or(Some(newcomer), |from| self.occupants[from]);
        }
        Some(pairs)
    }
}
