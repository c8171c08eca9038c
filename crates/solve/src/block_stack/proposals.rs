//! The changes that the search tries. They move whole runs of neighbours, since a run that is
//! broken loses a top.

use std::ops::Range;

use super::indexed::IndexedBlockStore;
use super::stack_sequences::{Sequence, StackSequences};
use crate::annealing::Dice;

/// How often a draw is repeated to find a stack of the wanted sort.
const DRAWS: usize = 6;

/// New sequences for one SKU or two.
#[derive(Default)]
pub struct Proposal {
    changes: [(usize, Sequence); 2],
    count: usize,
    piece: Vec<usize>,
}

impl Proposal {
    pub fn changes(&mut self) -> &mut [(usize, Sequence)] {
        &mut self.changes[..self.count]
    }

    /// Gives up a span of one SKU's stacks, for free stacks, for another SKU's, or for another order.
    pub fn draw(&mut self, store: &IndexedBlockStore, layout: &StackSequences, dice: &mut Dice) {
        self.count = 0;
        self.piece.clear();
        let sku = dice.below(store.skus.len());
        let own = layout.sequences[sku].chosen(store, sku);
        let span = span(store, own, dice);
        let (before, given, after) = (&own[..span.start], &own[span.clone()], &own[span.end..]);
        match dice.below(16) {
            0..=2 if store.successors.is_some() => self.wander(store, layout, sku, (before, given), dice),
            0..=5 => self.take_free_runs(store, layout, sku, dice),
            6 => self.wander(store, layout, sku, (before, given), dice),
            7 => self.piece.extend(given.iter().rev()),
            8 => return self.add(store, sku, [before, after, given]),
            9 => return self.add(store, sku, [given, before, after]),
            _ => self.exchange(store, layout, sku, given, dice),
        }
        let piece = std::mem::take(&mut self.piece);
        // What comes last is cut where the items run out, so either part may be the one to give way.
        let parts = if dice.below(2) == 0 { [before, &piece, after] } else { [before, after, &piece] };
        self.add(store, sku, parts);
        self.piece = piece;
    }

    fn add(&mut self, store: &IndexedBlockStore, sku: usize, parts: [&[usize]; 3]) {
        let (owner, sequence) = &mut self.changes[self.count];
        *owner = sku;
        sequence.restart(store, sku);
        for &stack in parts.into_iter().flatten() {
            sequence.fill(store, sku, stack);
        }
        self.count += 1;
    }

    /// One or two stretches of free stacks, each along a row and mostly from end to end.
    fn take_free_runs(&mut self, store: &IndexedBlockStore, layout: &StackSequences, sku: usize, dice: &mut Dice) {
        let mut first_row = None;
        for _ in 0..1 + usize::from(dice.below(3) == 0) {
            let is_open = |stack: usize| layout.is_free(store, stack) && store.ground(sku, stack) > 0;
            let mut draws = (0..DRAWS).map(|_| {
                let row = dice.below(store.rows.len());
                dice.pick(&store.rows[row])
            });
            let Some(seed) = draws.find(|&stack| is_open(stack)) else { continue };
            let (number, place) = (store.stacks[seed].row, store.stacks[seed].place_in_row);
            if first_row.replace(number) == Some(number) {
                continue;
            }
            let row = &store.rows[number];
            let mut start = place - row[..place].iter().rev().take_while(|&&stack| is_open(stack)).count();
            let mut end = place + row[place..].iter().take_while(|&&stack| is_open(stack)).count();
            match dice.below(8) {
                0 => start = place,
                1 => end = place + 1,
                2 => (start, end) = (place, place + 1),
                _ => {}
            }
            match dice.below(2) {
                0 => self.piece.extend(&row[start..end]),
                _ => self.piece.extend(row[start..end].iter().rev()),
            }
        }
    }

    /// A walk along successors and neighbours, which finds what rows do not: turns, rings, and the
    /// few stacks that may follow.
    fn wander(
        &mut self,
        store: &IndexedBlockStore,
        layout: &StackSequences,
        sku: usize,
        own: (&[usize], &[usize]),
        dice: &mut Dice,
    ) {
        let (before, given) = own;
        let mut last = before.last().copied().or(store.skus[sku].part_filled);
        for _ in 0..=dice.below(2 * DRAWS) {
            let mut draws = (0..DRAWS).map(|_| {
                let neighbours = last.map_or(&[][..], |last| &store.stacks[last].neighbours);
                let successors = store.successors.as_ref().zip(last).map_or(&[][..], |(all, last)| &all[last]);
                match dice.below(4) {
                    0..=2 if !neighbours.is_empty() => neighbours[dice.below(neighbours.len())].stack,
                    _ if !successors.is_empty() => dice.pick(successors),
                    _ => dice.below(store.stacks.len()),
                }
            });
            let is_open = |stack: &usize| {
                (layout.is_free(store, *stack) || given.contains(stack))
                    && store.may_follow(last, *stack)
                    && !self.piece.contains(stack)
            };
            let Some(next) = draws.find(is_open) else { break };
            self.piece.push(next);
            last = Some(next);
        }
    }

    /// Takes a span from another SKU, which gets `given` or free stacks in its place.
    fn exchange(
        &mut self,
        store: &IndexedBlockStore,
        layout: &StackSequences,
        sku: usize,
        given: &[usize],
        dice: &mut Dice,
    ) {
        let other = dice.below(store.skus.len());
        if other == sku {
            return;
        }
        let theirs = layout.sequences[other].chosen(store, other);
        let span = span(store, theirs, dice);
        let sort = dice.below(4);
        if sort != 0 {
            self.piece.extend(given);
        }
        if sort <= 1 {
            self.take_free_runs(store, layout, other, dice);
        }
        let mut piece = std::mem::take(&mut self.piece);
        self.add(store, other, [&theirs[..span.start], &piece, &theirs[span.end..]]);
        piece.clear();
        piece.extend(&theirs[span]);
        self.piece = piece;
    }
}

/// Mostly a run of neighbours or several; sometimes nothing, or any stretch at all.
fn span(store: &IndexedBlockStore, stacks: &[usize], dice: &mut Dice) -> Range<usize> {
    if stacks.is_empty() {
        return 0..0;
    }
    let (mut start, sort) = (dice.below(stacks.len()), dice.below(16));
    let mut end = if sort < 8 { start + 1 } else { start + 1 + dice.below(stacks.len() - start) };
    let joins_previous = |at: usize| store.stacks[stacks[at - 1]].row == store.stacks[stacks[at]].row;
    while sort < 15 && start > 0 && joins_previous(start) {
        start -= 1;
    }
    while sort < 14 && end < stacks.len() && joins_previous(end) {
        end += 1;
    }
    if sort == 0 { end..end } else { start..end }
}
