//! The paper's multicommodity flow model (1) to (9) and (13), with SLAP-C's (11) or SLAP-O's (12).
//!
//! Each SKU takes a path from a source through its stacks to a sink, and the flow along it is the
//! items still to store. Flow falls at every stack, so no cycle can arise.

use std::collections::BTreeMap;

use super::indexed::IndexedBlockStore;
use super::problem::Formulation;
use super::stack_sequences::StackSequences;
use crate::milp::{Model, Outcome, Variable};

/// `None` is the source as `from`, and the sink as `to`.
type Ends = (Option<usize>, Option<usize>);

#[derive(Clone, Copy)]
struct Arc {
    /// The paper's x.
    is_used: Variable,
    /// The paper's f. Into the sink it is −f, the room that the last stack has to spare.
    flow: Variable,
}

/// The model of adding some SKUs to a layout in which they have chosen no stack yet.
pub struct Exact<'a> {
    pub programme: Model,
    store: &'a IndexedBlockStore,
    base: &'a StackSequences,
    paths: Vec<(usize, BTreeMap<Ends, Arc>)>,
    /// The paper's y: two free neighbours, and whether both stay free.
    tops: Vec<(usize, usize, Variable)>,
}

/// An upper estimate of the number of arcs.
pub fn size(store: &IndexedBlockStore, skus: usize) -> usize {
    let stacks = store.stacks.len();
    let between = store.successors.as_ref().map_or(stacks * stacks, |all| all.iter().map(Vec::len).sum());
    skus.saturating_mul(between + 2 * stacks + store.stacks.iter().map(|stack| stack.neighbours.len()).sum::<usize>())
}

/// The objective of the whole problem that goes with a cost in the basic model, or the reverse.
pub fn flip_objective(store: &IndexedBlockStore, value: f64) -> f64 {
    store.stacks.iter().map(|stack| stack.room).sum::<i64>() as f64 - value
}

impl<'a> Exact<'a> {
    pub fn new(
        store: &'a IndexedBlockStore,
        base: &'a StackSequences,
        skus: &[usize],
        formulation: Formulation,
    ) -> Self {
        let mut exact = Self { programme: Model::default(), store, base, paths: Vec::new(), tops: Vec::new() };
        let mut entries = vec![Vec::new(); store.stacks.len()];
        for &sku in skus {
            let arcs = exact.arcs(sku, formulation);
            let own_entries = exact.conserve(sku, &arcs);
            if formulation == Formulation::SlapC {
                exact.join_neighbours(&arcs, &own_entries);
            }
            entries.iter_mut().zip(own_entries).for_each(|(all, own)| all.extend(own));
            exact.paths.push((sku, arcs));
        }
        for (stack, entering) in entries.iter().enumerate() {
            if !entering.is_empty() {
                exact.programme.at_most(entering.iter().copied(), 1.0); // (3)
            }
            for pair in store.stacks[stack].neighbours.iter().filter(|pair| stack < pair.stack) {
                if base.is_free(store, stack) && base.is_free(store, pair.stack) {
                    let stays = exact.programme.binary(-pair.room as f64);
                    for entering in [entering, &entries[pair.stack]] {
                        exact.programme.at_most(entering.iter().copied().chain([(stays, 1.0)]), 1.0); // (8), (9)
                    }
                    exact.tops.push((stack, pair.stack, stays));
                }
            }
        }
        exact
    }

    /// One SKU's variables, with their costs (1) and their ranges (6) and (7).
    fn arcs(&mut self, sku: usize, formulation: Formulation) -> BTreeMap<Ends, Arc> {
        let (store, quantity, part_filled) =
            (self.store, self.store.skus[sku].quantity, self.store.skus[sku].part_filled);
        let is_open = |stack: usize| self.base.is_free(store, stack) && store.ground(sku, stack) > 0;
        let open: Vec<usize> = (0..store.stacks.len()).filter(|&stack| is_open(stack)).collect();
        // (13): a part-filled stack is the only way out of the source.
        let firsts = if part_filled.is_some() { part_filled.as_slice() } else { &open };
        let mut ends: Vec<Ends> = firsts.iter().map(|&first| (None, Some(first))).collect();
        for &from in open.iter().chain(&part_filled) {
            let next = store.successors.as_ref().map_or(&open, |successors| &successors[from]);
            ends.extend(next.iter().filter(|&&to| to != from && is_open(to)).map(|&to| (Some(from), Some(to))));
            ends.push((Some(from), None));
        }
        ends.dedup();

        let reward =
            |stack: Option<usize>| store.preference_weight * f64::from(stack.is_some_and(|at| store.prefers(sku, at)));
        let add = |(from, to): Ends| {
            let (cost, flow_cost, most) = match (from, to) {
                (Some(last), None) => {
                    let top = store.stacks[last].neighbours.iter().map(|pair| pair.top.of(sku)).max().unwrap_or(0);
                    (0.0, 0.0, store.ground(sku, last) + top)
                }
                _ => {
                    let touch = from.zip(to).is_some_and(|(from, to)| store.pair(from, to).is_some());
                    let guidance = f64::from(touch && formulation == Formulation::SlapO); // (12)
                    // A stack's items are those that flow in, less those that flow on to the next.
                    (to.map_or(0, |to| store.stacks[to].room) as f64 - guidance, reward(from) - reward(to), quantity)
                }
            };
            let arc =
                Arc { is_used: self.programme.binary(cost), flow: self.programme.continuous(flow_cost, most as f64) };
            self.programme.at_most([(arc.flow, 1.0), (arc.is_used, -most as f64)], 0.0);
            ((from, to), arc)
        };
        ends.into_iter().map(add).collect()
    }

    /// Adds (2), (4) and (5), and returns for each stack the terms that say whether the SKU enters it.
    fn conserve(&mut self, sku: usize, arcs: &BTreeMap<Ends, Arc>) -> Vec<Vec<(Variable, f64)>> {
        let store = self.store;
        let [mut entries, mut exits, mut balances] = [(); 3].map(|()| vec![Vec::new(); store.stacks.len()]);
        for (&(from, to), arc) in arcs {
            if let Some(to) = to {
                let stored = store.ground(sku, to) + store.top(sku, from, to);
                entries[to].push((arc.is_used, 1.0));
                balances[to].extend([(arc.flow, 1.0), (arc.is_used, -stored as f64)]);
            }
            if let Some(from) = from {
                exits[from].push((arc.is_used, -1.0));
                balances[from].push((arc.flow, if to.is_some() { -1.0 } else { 1.0 }));
            }
        }
        let firsts = || arcs.iter().filter(|(ends, _)| ends.0.is_none()).map(|(_, arc)| arc);
        self.programme.equal(firsts().map(|arc| (arc.is_used, 1.0)), 1.0);
        self.programme.equal(firsts().map(|arc| (arc.flow, 1.0)), store.skus[sku].quantity as f64);
        for ((entering, leaving), balance) in entries.iter().zip(exits).zip(balances) {
            if !leaving.is_empty() {
                self.programme.equal(entering.iter().copied().chain(leaving), 0.0);
                self.programme.equal(balance, 0.0);
            }
        }
        entries
    }

    /// (11), in either direction: of two neighbours with the same SKU, one follows the other.
    fn join_neighbours(&mut self, arcs: &BTreeMap<Ends, Arc>, entries: &[Vec<(Variable, f64)>]) {
        for (a, stack) in self.store.stacks.iter().enumerate() {
            for b in stack.neighbours.iter().map(|pair| pair.stack).filter(|&b| a < b) {
                let joins = [(a, b), (b, a)].map(|(from, to)| arcs.get(&(Some(from), Some(to))).map(|arc| arc.is_used));
                let apart = entries[a].iter().chain(&entries[b]).filter(|term| !joins.contains(&Some(term.0)));
                if !entries[a].is_empty() && !entries[b].is_empty() {
                    self.programme.at_most(apart.copied(), 1.0);
                }
            }
        }
    }

    /// `layout` must store all of the model's SKUs.
    pub fn start_from(&mut self, layout: &StackSequences) {
        let (store, mut values) = (self.store, Vec::new());
        for (sku, arcs) in &self.paths {
            let (mut left, mut from) = (store.skus[*sku].quantity, None);
            for to in layout.sequences[*sku].stacks.iter().copied().map(Some).chain([None]) {
                let arc = arcs[&(from, to)];
                values.extend([(arc.is_used, 1.0), (arc.flow, left.abs() as f64)]);
                left -= to.map_or(0, |to| store.ground(*sku, to) + store.top(*sku, from, to));
                from = to;
            }
        }
        let kept = self.tops.iter().filter(|&&(a, b, _)| layout.is_free(store, a) && layout.is_free(store, b));
        self.programme.start_from(values.into_iter().chain(kept.map(|top| (top.2, 1.0))));
    }

    /// The base layout with CBC's paths added, less any last stack that takes nothing.
    pub fn layout(&self, outcome: &Outcome) -> Option<StackSequences> {
        let (value, mut layout) = (outcome.answer()?, self.base.clone());
        for (sku, arcs) in &self.paths {
            let used = arcs.iter().filter(|(_, arc)| value(arc.is_used) > 0.5);
            let mut next: BTreeMap<_, _> = used.map(|(&ends, _)| ends).collect();
            let mut at = None;
            while let Some(stack) = next.remove(&at).flatten() {
                layout.extend(self.store, *sku, stack);
                at = Some(stack);
            }
        }
        self.paths.iter().all(|(sku, _)| layout.sequences[*sku].items_left == 0).then_some(layout)
    }
}
