//! The paper's model (1) to (6), its valid inequalities, and its variants I to VII.

use super::indexed::IndexedScatteredStore;
use super::{Variant, covers};
use crate::milp::{Model, Outcome, Variable};

pub struct Exact<'a> {
    pub programme: Model,
    store: &'a IndexedScatteredStore<'a>,
    /// The paper's x, by SKU and location.
    holds: Vec<Vec<Variable>>,
    /// The paper's y, by line and location. A line larger than the capacity is fixed to 0.
    serves: Vec<Vec<Variable>>,
    /// The paper's v, by order, location, and location before that.
    pairs: Vec<Vec<Vec<Variable>>>,
}

/// About the number of terms in the rows.
pub fn size(store: &IndexedScatteredStore) -> usize {
    let (locations, lines) = (store.spots.len(), store.lines.len() + store.orders.len());
    let squared_lines: usize = store.lines_of_sku.iter().map(|lines| lines.len().pow(2)).sum();
    locations.saturating_mul(locations.saturating_mul(lines).saturating_add(squared_lines + store.lines_of_sku.len()))
}

fn ones(variables: impl IntoIterator<Item = Variable>) -> impl Iterator<Item = (Variable, f64)> {
    variables.into_iter().map(|variable| (variable, 1.0))
}

impl<'a> Exact<'a> {
    pub fn new(store: &'a IndexedScatteredStore, variant: Variant) -> Self {
        use Variant::{Ii, Iii, Iv, V, Vi, Vii};
        let mut exact = Self::with_variables(store, matches!(variant, V | Vi | Vii));
        exact.add_rules();
        if matches!(variant, Ii | Iv | V | Vii) {
            exact.add_graph_inequalities();
        }
        if matches!(variant, Iii | Iv | Vi | Vii) {
            exact.add_covers();
        }
        // The paper's VI lacks (13), and so lets SKUs share a location.
        if matches!(variant, Ii | Iv | V | Vi | Vii) {
            exact.add_links();
        }
        exact
    }

    fn with_variables(store: &'a IndexedScatteredStore, is_relaxed: bool) -> Self {
        let (mut programme, locations) = (Model::default(), 0..store.spots.len());
        let mut serves =
            |line| locations.clone().map(|at| programme.integer(0.0, store.takes(at, line).into())).collect();
        let serves = (0..store.lines.len()).map(&mut serves).collect();
        let mut flag = |cost| if is_relaxed { programme.continuous(cost, 1.0) } else { programme.binary(cost) };
        let holds = store.lines_of_sku.iter().map(|_| locations.clone().map(|_| flag(0.0)).collect()).collect();
        let mut pairs_of = |at: usize| {
            store.spots[..at].iter().map(|&before| flag(store.distance_m(store.spots[at], before))).collect() // (1)
        };
        let pairs = store.orders.iter().map(|_| locations.clone().map(&mut pairs_of).collect()).collect();
        Self { programme, store, holds, serves, pairs }
    }

    fn add_rules(&mut self) {
        let Self { programme, store, holds, serves, pairs } = self;
        for at in 0..store.spots.len() {
            programme.at_most(ones(holds.iter().map(|holds| holds[at])), 1.0); // (2)
            for (sku, lines) in store.lines_of_sku.iter().enumerate() {
                let load = lines.iter().map(|&line| (serves[line][at], store.lines[line].quantity as f64));
                // A capacity far above the demand would let x pass for 0 within CBC's tolerance.
                let capacity = store.capacity(at, sku).min(store.demand(sku));
                programme.at_most(load.chain([(holds[sku][at], -capacity as f64)]), 0.0); // (4)
            }
            for (lines, pairs) in store.orders.iter().zip(&*pairs) {
                for (before, &pair) in pairs[at].iter().enumerate() {
                    let visits = lines.clone().flat_map(|line| [serves[line][at], serves[line][before]]);
                    programme.at_most(ones(visits).chain([(pair, -1.0)]), 1.0); // (5)
                }
            }
        }
        serves.iter().for_each(|serves| programme.equal(ones(serves.iter().copied()), 1.0)); // (3)
    }

    /// An order's locations form a complete graph, whose nodes and edges can be counted.
    fn add_graph_inequalities(&mut self) {
        let Self { programme, store, holds, serves, pairs } = self;
        for (sku, lines) in store.lines_of_sku.iter().enumerate() {
            programme.equal(ones(lines.iter().flat_map(|&line| serves[line].clone())), lines.len() as f64); // (8)
            programme.at_least(ones(holds[sku].clone()), store.fewest_locations(sku).unwrap_or(0) as f64); // (9)
        }
        for (lines, pairs) in store.orders.iter().zip(&*pairs) {
            let (stops, degree) = (lines.len() as f64, lines.len().saturating_sub(1) as f64);
            let (nodes, edges) = (serves[lines.clone()].concat(), pairs.concat());
            programme.equal(ones(nodes.clone()), stops); // (7)
            programme.equal(ones(edges.clone()).chain(nodes.iter().map(|&node| (node, -degree / 2.0))), 0.0); // (10)
            programme.equal(ones(edges), stops * degree / 2.0); // (12)
            for at in 0..pairs.len() {
                let edges = pairs[at].iter().copied().chain(pairs[at + 1..].iter().map(|after| after[at]));
                programme.equal(ones(edges).chain(lines.clone().map(|line| (serves[line][at], -degree))), 0.0); // (11)
            }
        }
    }

    fn add_links(&mut self) {
        for (line, serves) in self.store.lines.iter().zip(&self.serves) {
            for (&serves, &holds) in serves.iter().zip(&self.holds[line.sku]) {
                self.programme.at_most([(serves, 1.0), (holds, -1.0)], 0.0); // (13)
            }
        }
    }

    fn add_covers(&mut self) {
        let store = self.store;
        for (sku, lines) in store.lines_of_sku.iter().enumerate() {
            for at in 0..store.spots.len() {
                let rising: Vec<_> = lines.iter().rev().copied().filter(|&line| store.takes(at, line)).collect();
                let quantities: Vec<_> = rising.iter().map(|&line| store.lines[line].quantity).collect();
                for cut in covers::cuts(&quantities, store.capacity(at, sku)) {
                    let terms = rising.iter().zip(cut.factors).map(|(&line, by)| (self.serves[line][at], by as f64));
                    self.programme.at_most(terms, cut.limit as f64); // (15) and (16)
                }
            }
        }
    }

    pub fn start_from(&mut self, location_of: &[usize]) {
        let mut chosen = Vec::new();
        for (line, (own, &at)) in self.store.lines.iter().zip(location_of).enumerate() {
            chosen.extend([self.serves[line][at], self.holds[own.sku][at]]);
            let mates = location_of[self.store.orders[own.order].clone()].iter();
            chosen.extend(mates.filter(|&&before| before < at).map(|&before| self.pairs[own.order][at][before]));
        }
        self.programme.start_from(ones(chosen));
    }

    /// Each line's location.
    pub fn layout(&self, outcome: &Outcome) -> Option<Vec<usize>> {
        let value = outcome.answer()?;
        self.serves.iter().map(|serves| serves.iter().position(|&serves| value(serves) > 0.5)).collect()
    }
}
