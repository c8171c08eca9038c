//! A first layout: the largest deliveries take the longest rows, preferred ones first.

use super::indexed::IndexedBlockStore;
use super::stack_sequences::StackSequences;

pub fn first_layout(store: &IndexedBlockStore) -> StackSequences {
    let mut rows: Vec<&Vec<usize>> = store.rows.iter().collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.len()));
    let stacks: Vec<usize> = rows.into_iter().flatten().copied().collect();
    let mut layout = StackSequences::new(store);
    for sku in store.largest_first() {
        let preferred = stacks.iter().filter(|&&stack| store.prefers(sku, stack));
        for &stack in preferred.chain(&stacks) {
            if layout.sequences[sku].items_left == 0 {
                break;
            }
            if layout.extend(store, sku, stack) {
                follow_neighbours(store, &mut layout, sku);
            }
        }
        // One pass misses the successors that it has already gone by.
        while let Some((successors, &last)) = store.successors.as_ref().zip(layout.sequences[sku].stacks.last())
            && successors[last].iter().any(|&stack| layout.extend(store, sku, stack))
        {
            follow_neighbours(store, &mut layout, sku);
        }
    }
    layout
}

fn follow_neighbours(store: &IndexedBlockStore, layout: &mut StackSequences, sku: usize) {
    while let Some(&last) = layout.sequences[sku].stacks.last()
        && store.stacks[last].neighbours.iter().any(|neighbour| layout.extend(store, sku, neighbour.stack))
    {}
}
