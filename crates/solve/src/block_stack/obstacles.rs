//! Reasons, in the warehouse's words, why a list cannot be stored whole. Each is a proof.

use super::indexed::IndexedBlockStore;
use super::knapsack::offers;
use super::problem::{Problem, Sku};

pub fn obstacle(problem: &Problem, store: &IndexedBlockStore) -> Option<String> {
    sku_too_large(problem, store).or_else(|| list_too_large(store)).or_else(|| too_few_stacks(store))
}

fn sku_too_large(problem: &Problem, store: &IndexedBlockStore) -> Option<String> {
    problem.skus.iter().enumerate().find_map(|(number, sku)| {
        let is_reached = reachable(store, number);
        let most: i64 = offers(store, number).filter(|offer| is_reached(offer.stack)).map(|offer| offer.joined).sum();
        let Sku { id, quantity, .. } = sku;
        (most < *quantity)
            .then(|| format!("SKU {id:?} has {quantity} items, and the stacks open to it take at most {most}"))
    })
}

/// Which stacks a SKU can get to from its part-filled stack, along the allowed successors.
fn reachable(store: &IndexedBlockStore, sku: usize) -> impl Fn(usize) -> bool {
    let reached = store.successors.as_ref().zip(store.skus[sku].part_filled).map(|(successors, start)| {
        let (mut reached, mut waiting) = (vec![false; store.stacks.len()], vec![start]);
        while let Some(stack) = waiting.pop() {
            if store.ground(sku, stack) > 0 && !std::mem::replace(&mut reached[stack], true) {
                waiting.extend(&successors[stack]);
            }
        }
        reached
    });
    move |stack| reached.as_ref().is_none_or(|reached| reached[stack])
}

fn list_too_large(store: &IndexedBlockStore) -> Option<String> {
    let items: i64 = store.skus.iter().map(|sku| sku.quantity).sum();
    let beyond_empty_stacks = store.skus.iter().enumerate().filter_map(|(sku, arrival)| {
        let stack = arrival.part_filled?;
        let top = store.stacks[stack].neighbours.iter().map(|pair| pair.top.of(sku)).max().unwrap_or(0);
        Some(arrival.quantity.min(store.ground(sku, stack) + top))
    });
    let most = store.room + beyond_empty_stacks.sum::<i64>();
    (items > most).then(|| format!("the list has {items} items, and the store takes at most {most}"))
}

fn too_few_stacks(store: &IndexedBlockStore) -> Option<String> {
    let in_part_filled = |sku: usize| store.skus[sku].part_filled.map_or(0, |stack| store.ground(sku, stack));
    let needy = (0..store.skus.len()).filter(|&sku| store.skus[sku].quantity > in_part_filled(sku)).count();
    let empty = store.stacks.iter().filter(|stack| stack.room > 0).count();
    (needy > empty).then(|| format!("{needy} SKUs need an empty stack each, and there are only {empty}"))
}
