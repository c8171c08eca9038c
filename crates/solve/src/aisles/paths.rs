//! The search for one augmenting path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The row that a path brings into a column.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub row: usize,
    pub stays: bool,
}

/// Dijkstra's search over columns, cut off at the best known way to the target.
pub struct PathSearch {
    pub target: usize,
    pub length: Vec<f64>,
    pub step: Vec<Step>,
    /// The columns whose length is finite, besides the target.
    pub reached: Vec<usize>,
    /// Lengths are never negative, so their bits sort as they do.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl PathSearch {
    pub fn new(size: usize) -> Self {
        Self {
            target: 0,
            length: vec![f64::INFINITY; size],
            step: vec![Step::default(); size],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub fn start(&mut self, target: usize, limit: f64) {
        for column in self.reached.drain(..).chain([self.target]) {
            self.length[column] = f64::INFINITY;
        }
        self.queue.clear();
        self.target = target;
        self.length[target] = limit;
    }

    /// The length that a path must beat.
    pub fn limit(&self) -> f64 {
        self.length[self.target]
    }

    pub fn reach(&mut self, column: usize, length: f64, step: Step) {
        if self.note(column, length, step) {
            self.go_on_from(column);
        }
    }

    /// Keeps a way to `column`, and returns true, if it is the shortest yet and could still matter.
    #[inline]
    pub fn note(&mut self, column: usize, length: f64, step: Step) -> bool {
        let is_shorter = length < self.length[column] && length < self.limit();
        if is_shorter {
            if self.length[column] == f64::INFINITY {
                self.reached.push(column);
            }
            (self.length[column], self.step[column]) = (length, step);
        }
        is_shorter
    }

    pub fn go_on_from(&mut self, column: usize) {
        self.queue.push(Reverse((self.length[column].abs().to_bits(), column)));
    }

    pub fn settle_next(&mut self) -> Option<(usize, f64)> {
        while let Some(Reverse((bits, column))) = self.queue.pop() {
            let length = f64::from_bits(bits);
            if length >= self.limit() {
                return None;
            }
            if length == self.length[column] {
                return Some((column, length));
            }
        }
        None
    }
}
