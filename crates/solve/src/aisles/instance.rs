//! A problem in indexes, and its division into lines that no rule cuts across.

use foldhash::HashMap;

use super::Problem;
use super::fit::Fit;
use super::line::Line;
use super::retreat::retreat;

/// Every class costs a solve. With more than this, only an even selection of them gets one.
const MOST_CLASSES_TRIED: usize = 16;
const PASSES: usize = 2;

/// Is given a line, and how many of its rows may leave their homes.
pub type LineSolver<'a> = &'a dyn Fn(&Line, usize) -> Vec<usize>;

/// What stays the same while demand and the starting layout vary.
pub struct Instance {
    pub distances_m: Vec<f64>,
    /// Each SKU's location under the problem's `current`.
    pub homes: Vec<Option<usize>>,
    pub pinned: Vec<bool>,
    pub fit: Fit,
}

/// One question put to an instance.
pub struct Case<'a> {
    pub picks: &'a [f64],
    pub homes: &'a [Option<usize>],
    pub move_cost_m: f64,
    pub budget: usize,
}

impl Case<'_> {
    pub fn moves(&self, layout: &[usize]) -> usize {
        self.homes.iter().zip(layout).filter(|&(&home, &location)| home != Some(location)).count()
    }
}

/// Some SKUs with some locations, any of which they may take.
pub struct Part {
    pub line: Line,
    /// The SKUs whose homes are not in the part, and which move whatever happens.
    pub forced_moves: usize,
    skus: Vec<usize>,
    locations: Vec<usize>,
}

impl Part {
    pub fn write(&self, line_layout: &[usize], layout: &mut [usize]) {
        for (&sku, location) in self.skus.iter().zip(self.line.locations(line_layout)) {
            layout[sku] = self.locations[location];
        }
    }
}

impl Instance {
    pub fn new(problem: &Problem) -> Self {
        let index: HashMap<&str, usize> =
            problem.locations.iter().enumerate().map(|(at, l)| (l.id.as_str(), at)).collect();
        let current: HashMap<&str, &str> =
            problem.current.iter().flatten().map(|p| (p.sku.as_str(), p.location.as_str())).collect();
        let homes = problem.skus.iter().map(|sku| index.get(current.get(sku.id.as_str())?).copied());
        Self::with_homes(problem, homes.collect())
    }

    /// Reads no ids, and nothing of `current` but that it is there.
    pub fn with_homes(problem: &Problem, homes: Vec<Option<usize>>) -> Self {
        Self {
            distances_m: problem.locations.iter().map(|location| location.distance_m).collect(),
            homes,
            pinned: problem.skus.iter().map(|sku| sku.pinned && problem.current.is_some()).collect(),
            fit: Fit::new(problem),
        }
    }

    pub fn cost_m(&self, case: &Case, layout: &[usize]) -> f64 {
        let walk_m: f64 = case.picks.iter().zip(layout).map(|(picks, &at)| 2.0 * picks * self.distances_m[at]).sum();
        walk_m + case.move_cost_m * case.moves(layout) as f64
    }

    /// The unpinned SKUs that `takes_part`, with the open locations that `is_offered` and no other SKU holds.
    pub fn part(
        &self,
        case: &Case,
        layout: &[usize],
        takes_part: impl Fn(usize) -> bool,
        is_offered: impl Fn(usize) -> bool,
    ) -> Part {
        let (skus, others): (Vec<usize>, Vec<usize>) =
            (0..layout.len()).partition(|&sku| !self.pinned[sku] && takes_part(sku));
        let mut position: Vec<Option<usize>> = vec![Some(0); self.distances_m.len()];
        for sku in others {
            position[layout[sku]] = None;
        }
        let mut locations = Vec::new();
        for (location, position) in position.iter_mut().enumerate() {
            *position =
                position.filter(|_| is_offered(location) && !self.fit.is_blocked(location)).map(|_| locations.len());
            locations.extend(position.map(|_| location));
        }
        let homes: Vec<Option<usize>> = skus.iter().map(|&sku| position[case.homes[sku]?]).collect();
        let picks: Vec<f64> = skus.iter().map(|&sku| case.picks[sku]).collect();
        let distances_m: Vec<f64> = locations.iter().map(|&location| self.distances_m[location]).collect();
        let forced_moves = homes.iter().filter(|home| home.is_none()).count();
        Part { line: Line::new(&picks, &homes, &distances_m), forced_moves, skus, locations }
    }

    /// One pass over a layout that keeps every rule. The result keeps them too, and is no worse.
    pub fn improve_once(&self, case: &Case, layout: Vec<usize>, solve_line: LineSolver) -> Vec<usize> {
        if self.fit.classes() > 1 {
            let candidate = self.sort_each_class(case, retreat(self, case, layout.clone()), solve_line);
            if self.cost_m(case, &candidate) < self.cost_m(case, &layout) {
                return candidate;
            }
        }
        self.sort_each_class(case, layout, solve_line)
    }

    /// Some passes, from two starts: under a budget, what comes first uses it up.
    pub fn improve(&self, case: &Case, layout: Vec<usize>, solve_line: LineSolver) -> Vec<usize> {
        let passes =
            |start: Vec<usize>| (0..PASSES).fold(start, |layout, _| self.improve_once(case, layout, solve_line));
        let (sorted_first, retreated_first) =
            (passes(self.sort_each_class(case, layout.clone(), solve_line)), passes(layout));
        if self.cost_m(case, &retreated_first) < self.cost_m(case, &sorted_first) {
            retreated_first
        } else {
            sorted_first
        }
    }

    /// Solves each class's locations in turn, for all the SKUs there that could take any of them.
    fn sort_each_class(&self, case: &Case, mut layout: Vec<usize>, solve_line: LineSolver) -> Vec<usize> {
        let classes = self.fit.classes_freest_last();
        for &class in classes.iter().rev().step_by(classes.len().div_ceil(MOST_CLASSES_TRIED).max(1)) {
            let is_offered = |location: usize| self.fit.class_allows(class, location);
            let takes_part = |sku: usize| is_offered(layout[sku]) && self.fit.is_as_free_as(sku, class);
            let part = self.part(case, &layout, takes_part, is_offered);
            let moves_within = part.skus.iter().filter(|&&sku| case.homes[sku] != Some(layout[sku])).count();
            let budget = case.budget.saturating_sub(case.moves(&layout) - moves_within + part.forced_moves);
            let mut candidate = layout.clone();
            part.write(&solve_line(&part.line, budget), &mut candidate);
            if self.cost_m(case, &candidate) < self.cost_m(case, &layout) {
                layout = candidate;
            }
        }
        layout
    }
}
