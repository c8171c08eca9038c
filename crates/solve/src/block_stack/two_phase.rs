//! The first phase of the paper's matheuristic (Algorithm 1): groups of SKUs are stored one after
//! another, each in the stacks that the earlier ones have left.

use super::exact::Exact;
use super::indexed::IndexedBlockStore;
use super::problem::Formulation;
use super::stack_sequences::StackSequences;
use crate::{Effort, proving};

/// The paper's Λ.
const GROUPS: i64 = 5;
/// The paper's better setting: 40 minutes of 60.
const TIME_SHARE: f64 = 2.0 / 3.0;

pub fn first_phase(
    store: &IndexedBlockStore,
    formulation: Formulation,
    effort: &Effort,
) -> Result<StackSequences, String> {
    let mut layout = StackSequences::new(store);
    let mut items_left = items(store, &store.largest_first());
    let kept_for_second_phase = items_left * (1.0 / TIME_SHARE - 1.0);
    for (number, group) in groups(store).iter().enumerate() {
        let time_share = items(store, group) / (items_left + kept_for_second_phase);
        items_left -= items(store, group);
        let failure = |cause: &str| format!("the first phase failed at group {}: {cause}", number + 1);
        let exact = Exact::new(store, &layout, group, formulation);
        let outcome = proving::run_within(&exact.programme, effort, time_share).map_err(|cause| failure(&cause))?;
        layout = exact.layout(&outcome).ok_or_else(|| failure("CBC found no plan"))?;
    }
    Ok(layout)
}

fn items(store: &IndexedBlockStore, skus: &[usize]) -> f64 {
    skus.iter().map(|&sku| store.skus[sku].quantity).sum::<i64>() as f64
}

/// The SKUs from the largest down, cut into groups of about equal numbers of items.
pub fn groups(store: &IndexedBlockStore) -> Vec<Vec<usize>> {
    let total: i64 = store.skus.iter().map(|sku| sku.quantity).sum();
    let (mut groups, mut before) = (vec![Vec::new(); GROUPS as usize], 0);
    for sku in store.largest_first() {
        // A SKU belongs to the group in which its middle item falls.
        let quantity = store.skus[sku].quantity;
        groups[((before + quantity / 2) * GROUPS / total) as usize].push(sku);
        before += quantity;
    }
    groups.retain(|group| !group.is_empty());
    groups
}
