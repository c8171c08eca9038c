//! Each SKU's sequence of stacks, with the room and the shortfall that follow from them.

use super::indexed::IndexedBlockStore;
use super::problem::Problem;
use super::report::Placement;

/// One SKU's stacks in filling order. It keeps every rule, but may be too short.
#[derive(Debug, Clone, Default)]
pub struct Sequence {
    pub stacks: Vec<usize>,
    pub items_left: i64,
    pub preferred_items: i64,
}

impl Sequence {
    /// Starts again, with only the SKU's part-filled stack.
    #[inline]
    pub fn restart(&mut self, store: &IndexedBlockStore, sku: usize) {
        self.stacks.clear();
        (self.items_left, self.preferred_items) = (store.skus[sku].quantity, 0);
        if let Some(stack) = store.skus[sku].part_filled {
            self.fill(store, sku, stack);
        }
    }

    /// Fills `stack` next, if it is needed and the rules allow.
    #[inline]
    pub fn fill(&mut self, store: &IndexedBlockStore, sku: usize, stack: usize) -> bool {
        let (previous, ground) = (self.stacks.last().copied(), store.ground(sku, stack));
        if self.items_left == 0 || ground == 0 || !store.may_follow(previous, stack) {
            return false;
        }
        let items = self.items_left.min(ground + store.top(sku, previous, stack));
        self.items_left -= items;
        self.preferred_items += if store.prefers(sku, stack) { items } else { 0 };
        self.stacks.push(stack);
        true
    }

    /// The stacks that were empty, which are the ones that a search may change.
    #[inline]
    pub fn chosen(&self, store: &IndexedBlockStore, sku: usize) -> &[usize] {
        &self.stacks[usize::from(store.skus[sku].part_filled.is_some())..]
    }
}

#[derive(Debug, Clone)]
pub struct StackSequences {
    pub sequences: Vec<Sequence>,
    /// The SKU that has chosen each stack. Part-filled stacks are not chosen, and have none.
    pub owners: Vec<Option<usize>>,
    pub room: i64,
    pub items_left: i64,
    pub preferred_items: i64,
}

impl StackSequences {
    /// Only the part-filled stacks are filled.
    pub fn new(store: &IndexedBlockStore) -> Self {
        let mut sequences = vec![Sequence::default(); store.skus.len()];
        sequences.iter_mut().enumerate().for_each(|(sku, sequence)| sequence.restart(store, sku));
        Self {
            owners: vec![None; store.stacks.len()],
            room: store.room,
            items_left: sequences.iter().map(|sequence| sequence.items_left).sum(),
            preferred_items: sequences.iter().map(|sequence| sequence.preferred_items).sum(),
            sequences,
        }
    }

    pub fn objective(&self, store: &IndexedBlockStore) -> f64 {
        self.room as f64 + store.preference_weight * self.preferred_items as f64
    }

    /// Storing more comes before any objective.
    pub fn beats(&self, other: &Self, store: &IndexedBlockStore) -> bool {
        (-self.items_left, self.objective(store)) > (-other.items_left, other.objective(store))
    }

    #[inline]
    pub fn is_free(&self, store: &IndexedBlockStore, stack: usize) -> bool {
        self.owners[stack].is_none() && store.stacks[stack].is_empty
    }

    /// Adds a stack to the end of a SKU's sequence, if it is free and needed and the rules allow.
    pub fn extend(&mut self, store: &IndexedBlockStore, sku: usize, stack: usize) -> bool {
        let Sequence { items_left, preferred_items, .. } = self.sequences[sku];
        if !(self.is_free(store, stack) && self.sequences[sku].fill(store, sku, stack)) {
            return false;
        }
        self.items_left += self.sequences[sku].items_left - items_left;
        self.preferred_items += self.sequences[sku].preferred_items - preferred_items;
        self.room -= self.room_at(store, stack);
        self.owners[stack] = Some(sku);
        true
    }

    /// Trades the SKUs' sequences for these, which must use only their stacks and free ones.
    /// Trading again undoes it.
    #[inline]
    pub fn trade(&mut self, store: &IndexedBlockStore, changes: &mut [(usize, Sequence)]) {
        for (sku, new) in changes.iter_mut() {
            std::mem::swap(&mut self.sequences[*sku], new);
            let (old, new) = (&*new, &self.sequences[*sku]);
            self.items_left += new.items_left - old.items_left;
            self.preferred_items += new.preferred_items - old.preferred_items;
            for &stack in old.chosen(store, *sku) {
                self.owners[stack] = None;
                self.room += self.room_at(store, stack);
            }
        }
        for &(sku, _) in changes.iter() {
            for &stack in self.sequences[sku].chosen(store, sku) {
                debug_assert!(self.is_free(store, stack));
                self.room -= self.room_at(store, stack);
                self.owners[stack] = Some(sku);
            }
        }
    }

    /// The room that is lost by entering a free stack.
    #[inline]
    pub fn room_at(&self, store: &IndexedBlockStore, stack: usize) -> i64 {
        let stack = &store.stacks[stack];
        let tops = stack.neighbours.iter().map(|pair| if self.owners[pair.stack].is_none() { pair.room } else { 0 });
        stack.room + tops.sum::<i64>()
    }

    pub fn placements(&self, problem: &Problem, store: &IndexedBlockStore) -> Vec<Placement> {
        let mut placements = Vec::new();
        for (sku, sequence) in self.sequences.iter().enumerate() {
            let (mut left, mut previous) = (store.skus[sku].quantity, None);
            for &stack in &sequence.stacks {
                let quantity = left.min(store.ground(sku, stack));
                let on_top = (left - quantity).min(store.top(sku, previous, stack));
                let (sku, location) = (problem.skus[sku].id.clone(), problem.locations[stack].id.clone());
                placements.push(Placement { sku, location, quantity, on_top });
                (left, previous) = (left - quantity - on_top, Some(stack));
            }
        }
        placements
    }
}
