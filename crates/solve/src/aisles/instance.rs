//! A problem in indexes, and its division into lines that no rule cuts across.

use foldhash::HashMap;

use super::Problem;
use super::fit::Fit;
use super::line::Line;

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
    pub(super) skus: Vec<usize>,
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
}
