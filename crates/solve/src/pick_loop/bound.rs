//! Branches on the rank borders, for a proven bound and for the borders worth searching.

use super::borders::Borders;
use super::dual::Dual;
use super::model::Model;
use super::pools::Classes;
use super::relaxation::Relaxation;

/// Each split makes two ranges for each rank, so with more ranks the pooled bound has to do.
const MOST_RANKS_TO_BRANCH: usize = 24;
const MOST_OPEN_RANGES: usize = 400;

/// Ranges of borders that together hold every layout, each with its own bound.
pub struct Tree<'a> {
    classes: &'a Classes,
    /// The relaxation that leaves the borders free and knows no balance.
    pub pooled: Dual<'a>,
    /// Borders that follow from the ranks' shares of the picks, and from where stock stands.
    guesses: Vec<Borders>,
    open: Vec<Range<'a>>,
    /// Fixed borders whose bounds have settled, best first.
    settled: Vec<Dual<'a>>,
}

struct Range<'a> {
    dual: Dual<'a>,
    /// The bound of the wider range that this was split from.
    ceiling: f64,
}

impl Range<'_> {
    fn bound(&self) -> f64 {
        self.dual.bound().min(self.ceiling)
    }
}

/// The relaxation of the hard rules alone.
pub fn pooled<'a>(
    model: &'a Model,
    classes: &'a Classes,
    widest: &Borders,
    is_spent: impl FnMut(u64) -> bool,
) -> Dual<'a> {
    let mut dual = Dual::new(Relaxation::new(model, classes, widest.clone(), false), None);
    dual.settle(is_spent);
    dual
}

impl<'a> Tree<'a> {
    pub fn new(classes: &'a Classes, pooled: Dual<'a>) -> Self {
        let Relaxation { model, borders: widest, .. } = &pooled.relaxation;
        let mut picks_by_rank = pooled.relaxation.at(&pooled.prices()).picks_by_rank;
        for pin in &model.pins {
            picks_by_rank[pin.rank] += pin.week_picks;
        }
        let sharing = widest.sharing(&picks_by_rank);
        let mut guesses = vec![widest.keeping_most(model, &sharing), sharing];
        guesses.dedup();
        let mut tree = Self { classes, pooled, guesses, open: Vec::new(), settled: Vec::new() };
        if tree.pooled.bound() > f64::NEG_INFINITY {
            tree.open = tree.split(&tree.pooled, tree.pooled.bound());
        }
        tree
    }

    /// The fixed borders nearest to the first guess, then the rest of the range.
    fn split(&self, whole: &Dual<'a>, ceiling: f64) -> Vec<Range<'a>> {
        let Relaxation { model, borders, .. } = &whole.relaxation;
        let chosen = borders.nearest_to(&self.guesses[0]);
        let rest = if model.ranks <= MOST_RANKS_TO_BRANCH { borders.without(&chosen) } else { Vec::new() };
        let relax = |part| Dual::new(Relaxation::new(model, self.classes, part, true), Some(whole));
        [chosen].into_iter().chain(rest).map(|part| Range { dual: relax(part), ceiling }).collect()
    }

    /// Works on the range with the highest bound, until `wanted` fixed borders have settled above
    /// all other ranges, no range is above `to_beat`, or `is_spent` says so.
    pub fn grow(&mut self, wanted: usize, to_beat: f64, mut is_spent: impl FnMut(u64) -> bool) {
        // The first guess is searched whatever happens, so its prices come first.
        if let Some(first) = self.open.first_mut().filter(|_| self.settled.is_empty()) {
            first.dual.settle(&mut is_spent);
        }
        while self.settled.len() < wanted && self.open.len() < MOST_OPEN_RANGES && !is_spent(0) {
            let highest = |a: &usize, b: &usize| self.open[*a].bound().total_cmp(&self.open[*b].bound()).then(b.cmp(a));
            let Some(top) = (0..self.open.len()).max_by(highest).filter(|&top| self.open[top].bound() > to_beat) else {
                return;
            };
            if !self.open[top].dual.has_settled() {
                is_spent(self.open[top].dual.improve());
                continue;
            }
            let range = self.open.remove(top);
            if range.dual.relaxation.borders.are_fixed() {
                self.settled.push(range.dual);
            } else {
                let parts = self.split(&range.dual, range.bound());
                is_spent(parts.iter().map(|part| 3 * part.dual.relaxation.work).sum());
                self.open.extend(parts);
            }
        }
    }

    /// On the net value of every layout; minus infinity proves that there is none.
    pub fn bound(&self) -> f64 {
        self.ranges().first().map_or(f64::NEG_INFINITY, |range| range.1).min(self.pooled.bound())
    }

    /// Borders that together hold every layout, each with its bound, highest first.
    pub fn ranges(&self) -> Vec<(&Borders, f64)> {
        if self.pooled.relaxation.model.ranks > MOST_RANKS_TO_BRANCH {
            return vec![(&self.pooled.relaxation.borders, self.pooled.bound())];
        }
        let open = self.open.iter().map(|range| (&range.dual.relaxation.borders, range.bound()));
        let mut ranges: Vec<_> =
            self.settled.iter().map(|dual| (&dual.relaxation.borders, dual.bound())).chain(open).collect();
        ranges.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranges
    }

    /// Fixed borders that are not ruled out, the most promising first.
    pub fn candidates(&self) -> Vec<&Dual<'a>> {
        let is_known = |dual: &&Dual| {
            let borders = &dual.relaxation.borders;
            borders.are_fixed() && (dual.has_settled() || self.guesses.contains(borders))
        };
        let known = self.settled.iter().chain(self.open.iter().map(|range| &range.dual).filter(is_known));
        let mut candidates: Vec<&Dual> = known.filter(|dual| dual.bound() > f64::NEG_INFINITY).collect();
        candidates.sort_by(|a, b| b.bound().total_cmp(&a.bound()));
        candidates
    }

    /// The guessed borders and their neighbours at the pooled prices, which stay sensible where
    /// balance is out of reach.
    pub fn fallbacks(&self) -> Vec<Dual<'a>> {
        let Relaxation { model, borders: widest, .. } = &self.pooled.relaxation;
        let mut all = self.guesses.clone();
        if model.ranks <= MOST_RANKS_TO_BRANCH {
            let neighbours = widest.without(&all[0]).into_iter().map(|range| range.nearest_to(&self.guesses[0]));
            all.extend(neighbours.filter(|borders| !self.guesses.contains(borders)));
        }
        let relax = |borders| Dual::new(Relaxation::new(model, self.classes, borders, false), Some(&self.pooled));
        all.into_iter().map(relax).collect()
    }
}
