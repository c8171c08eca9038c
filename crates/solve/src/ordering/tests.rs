use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn relocations(from: &[usize], to: &[usize]) -> Vec<Relocation> {
    let pairs = from.iter().zip(to).enumerate().filter(|(_, (from, to))| from != to);
    pairs.map(|(item, (&from, &to))| Relocation { item, from: Some(from), to }).collect()
}

/// Orders and walks the chains, last first to show that they are independent. Returns the fullest cart.
fn walk(from: &[usize], to: &[usize], widths: &[f64], capacities: &[f64]) -> usize {
    let mut places: Vec<_> = from.iter().copied().map(Some).collect();
    let load = |places: &[Option<usize>], at| {
        (0..widths.len()).filter(|&item| places[item] == Some(at)).map(|item| widths[item]).sum::<f64>()
    };
    let mut room: Vec<_> =
        capacities.iter().enumerate().map(|(at, capacity)| [capacity - load(&places, at), 0.0]).collect();
    let groups = connected(&relocations(from, to), capacities.len(), |_| false);
    let chains: Vec<_> =
        groups.iter().map(|group| working_order(group, &mut room, &|item, _| [widths[item], 0.0]).unwrap()).collect();
    let mut fullest = 0;
    for steps in chains.iter().rev() {
        for &(moved, leg) in steps {
            assert_eq!(places[moved.item], moved.from.filter(|_| leg != Leg::FromStaging));
            places[moved.item] = Some(moved.to).filter(|_| leg != Leg::ToStaging);
            assert!(load(&places, moved.to) <= capacities[moved.to]);
            fullest = fullest.max(places.iter().filter(|place| place.is_none()).count());
        }
        assert!(places.iter().all(Option::is_some), "a chain leaves stock in staging");
    }
    assert_eq!(places.into_iter().flatten().collect::<Vec<_>>(), to);
    fullest
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn with_one_sku_a_location_staging_never_holds_two(to in Just((0..12).collect::<Vec<usize>>()).prop_shuffle(), skus in 1..=12usize) {
        let from: Vec<_> = (0..skus).collect();
        prop_assert!(walk(&from, &to[..skus], &vec![1.0; skus], &[1.0; 12]) <= 1);
    }

    #[test]
    fn no_shelf_overflows_at_any_step(items in prop::collection::vec((0..5usize, 0..5usize, 1..9u32), 1..25)) {
        let (from, to): (Vec<_>, Vec<_>) = items.iter().map(|item| (item.0, item.1)).unzip();
        let widths: Vec<_> = items.iter().map(|item| f64::from(item.2)).collect();
        let load = |layout: &[usize], at| layout.iter().zip(&widths).filter(|(place, _)| **place == at).map(|(_, w)| w).sum::<f64>();
        let tightest: Vec<_> = (0..5).map(|at| load(&from, at).max(load(&to, at))).collect();
        prop_assert!(walk(&from, &to, &widths, &tightest) < items.len().max(2));
    }
}

#[test]
fn a_run_that_ends_in_a_free_location_needs_no_staging() {
    assert_eq!(walk(&[0, 1, 2], &[1, 2, 3], &[1.0; 3], &[1.0; 4]), 0);
}

#[test]
fn a_layout_that_cannot_fit_is_refused() {
    assert!(working_order(&relocations(&[0], &[1]), &mut [[0.0; 2]; 2], &|_, _| [1.0, 0.0]).is_err());
}
