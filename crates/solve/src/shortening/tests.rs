use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

const ONE: fn(usize, PlaceIndex) -> Room = |_, _| [1.0, 0.0];

#[test]
fn a_crew_stops_only_where_its_cart_is_empty() {
    let moved = Relocation { item: 0, from: None, to: 0 };
    let order = [Leg::Direct, Leg::ToStaging, Leg::Direct, Leg::FromStaging].map(|leg| (moved, leg));
    assert_eq!([1, 2, 3, 4].map(|most| steps_to_an_empty_cart(&order[..most])), [1, 1, 1, 4]);
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Item `n` stands at place `n`, and the last places are empty.
    #[test]
    fn short_chains_keep_the_limit_gain_something_and_leave_one_item_in_a_place(
        targets in Just(Vec::from_iter(0..14_usize)).prop_shuffle(),
        picks in prop::collection::vec(0..50_u32, 12),
        most in 1..7_usize,
    ) {
        let group = (0..12).filter(|&item| targets[item] != item);
        let group = Vec::from_iter(group.map(|item| Relocation { item, from: Some(item), to: targets[item] }));
        let mut room = Vec::from_iter((0..14).map(|place| [f64::from(place >= 12), 0.0]));
        let gain = |chain: &[Relocation]| -> f64 {
            chain.iter().map(|moved| f64::from(picks[moved.item]) * (moved.item as f64 - moved.to as f64)).sum()
        };
        let chains = short_chains(&group, most, &mut room, &ONE, |chain| Some(gain(chain)));
        let mut layout = Vec::from_iter(0..12);
        for chain in &chains {
            let is_cycle = chain.iter().all(|moved| moved.to < 12);
            prop_assert!(chain.len() + usize::from(is_cycle) <= most && gain(chain) > 0.0);
            chain.iter().for_each(|moved| layout[moved.item] = moved.to);
            prop_assert_eq!(BTreeSet::from_iter(&layout).len(), 12);
        }
        let best_swap = group.iter().filter(|moved| moved.to < 12 && targets[moved.to] != moved.to).map(|moved| {
            gain(&[*moved, Relocation { item: moved.to, from: Some(moved.to), to: moved.item }])
        });
        prop_assert!(most < 3 || chains.iter().map(|chain| gain(chain)).sum::<f64>() >= best_swap.fold(0.0, f64::max));
    }
}
