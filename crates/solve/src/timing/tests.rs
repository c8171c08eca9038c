use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

/// The paper's warehouse in small: a layout gives each SKU's distance, and the policy sorts by demand.
#[derive(Debug)]
struct Warehouse {
    picks: Vec<Vec<u32>>,
    per_plan: f64,
    per_move: f64,
    first_allowed: usize,
}

const DISTANCES: [u32; 4] = [1, 2, 4, 7];

impl Horizon for Warehouse {
    type Layout = Vec<u32>;

    fn periods(&self) -> usize {
        self.picks.len()
    }

    fn policy(&self, _: &Vec<u32>, block: Range<usize>) -> Option<Vec<u32>> {
        let mut skus = [0, 1, 2, 3];
        skus.sort_by_key(|&sku| std::cmp::Reverse(self.picks[block.clone()].iter().map(|day| day[sku]).sum::<u32>()));
        let layout = (0..4).map(|sku| DISTANCES[skus.iter().position(|&other| other == sku).unwrap()]);
        (block.start >= self.first_allowed).then(|| layout.collect())
    }

    fn picking_cost(&self, layout: &Vec<u32>, period: usize) -> f64 {
        self.picks[period].iter().zip(layout).map(|(picks, distance)| f64::from(picks * distance)).sum()
    }

    fn reslot_cost(&self, from: &Vec<u32>, to: &Vec<u32>) -> f64 {
        self.per_plan + self.per_move * from.iter().zip(to).filter(|(a, b)| a != b).count() as f64
    }
}

fn cost_of(warehouse: &Warehouse, initial: &[u32], reslots: &[Reslot<Vec<u32>>]) -> f64 {
    let (mut layout, mut cost) = (initial.to_vec(), 0.0);
    for period in 0..warehouse.periods() {
        if let Some(reslot) = reslots.iter().find(|reslot| reslot.block.start == period) {
            cost += warehouse.reslot_cost(&layout, &reslot.layout);
            layout = reslot.layout.clone();
        }
        cost += warehouse.picking_cost(&layout, period);
    }
    cost
}

/// Model (1), with a first block under the initial layout: every set of re-slotting periods.
fn enumeration(warehouse: &Warehouse, initial: &[u32]) -> f64 {
    let periods = warehouse.periods();
    let costs = (0..1_u32 << periods).filter_map(|set| {
        let bounds: Vec<_> = (0..periods).filter(|period| set >> period & 1 == 1).chain([periods]).collect();
        let reslots: Option<Vec<_>> = (bounds.windows(2).map(|pair| pair[0]..pair[1]))
            .map(|block| Some(Reslot { layout: warehouse.policy(&Vec::new(), block.clone())?, block }))
            .collect();
        Some(cost_of(warehouse, initial, &reslots?))
    });
    costs.min_by(f64::total_cmp).unwrap()
}

fn cases(per_move: Range<u32>) -> impl Strategy<Value = (Warehouse, Vec<u32>)> {
    let picks = prop::collection::vec(prop::collection::vec(0..20u32, 4), 0..=10);
    (picks, 0..80u32, per_move, prop_oneof![Just(0), 0..5usize], Just(DISTANCES.to_vec()).prop_shuffle()).prop_map(
        |(picks, per_plan, per_move, first_allowed, initial)| {
            (Warehouse { picks, per_plan: per_plan.into(), per_move: per_move.into(), first_allowed }, initial)
        },
    )
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn under_a_constant_cost_the_programme_equals_enumeration((warehouse, initial) in cases(0..1)) {
        let schedule = best_schedule(&warehouse, initial.clone());
        prop_assert_eq!(schedule.cost, enumeration(&warehouse, &initial));
        prop_assert_eq!(schedule.cost, cost_of(&warehouse, &initial, &schedule.reslots));
    }

    #[test]
    fn with_a_cost_per_move_it_states_its_true_cost_and_never_loses_to_keeping((warehouse, initial) in cases(1..30)) {
        let schedule = best_schedule(&warehouse, initial.clone());
        prop_assert_eq!(schedule.cost, cost_of(&warehouse, &initial, &schedule.reslots));
        prop_assert!(schedule.cost <= cost_of(&warehouse, &initial, &[]));
    }
}

#[test]
fn a_free_reslot_waits_for_the_change_and_is_made_once() {
    let (before, after) = (vec![9, 5, 2, 1], vec![1, 2, 5, 9]);
    let picks = vec![before.clone(), before, vec![0; 4], after.clone(), after];
    let schedule =
        best_schedule(&Warehouse { picks, per_plan: 0.0, per_move: 0.0, first_allowed: 0 }, DISTANCES.to_vec());
    assert_eq!(schedule.reslots.iter().map(|reslot| reslot.block.start).collect::<Vec<_>>(), [3]);
}
