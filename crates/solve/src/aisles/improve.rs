//! Improves a layout under rules, by solving one class of locations at a time.

use super::give_way::give_way;
use super::instance::{Case, Instance};
use super::line::Line;

/// Every class costs a solve. With more than this, only an even selection of them gets one.
const MOST_CLASSES_TRIED: usize = 16;
const PASSES: usize = 2;

/// Is given a line, and how many of its rows may leave their homes.
pub type LineSolver<'a> = &'a dyn Fn(&Line, usize) -> Vec<usize>;

impl Instance {
    /// One pass over a layout that keeps every rule. The result keeps them too, and is no worse.
    pub fn improve_once(&self, case: &Case, layout: Vec<usize>, solve_line: LineSolver) -> Vec<usize> {
        if self.fit.classes() > 1 {
            let candidate = self.sort_each_class(case, give_way(self, case, layout.clone()), solve_line);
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
        let (sorted_first, gave_way_first) =
            (passes(self.sort_each_class(case, layout.clone(), solve_line)), passes(layout));
        if self.cost_m(case, &gave_way_first) < self.cost_m(case, &sorted_first) {
            gave_way_first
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
