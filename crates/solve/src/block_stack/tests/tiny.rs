//! Random problems of a few stacks, and their optimum by trying every sequence.

use proptest::prelude::*;

use crate::annealing::Dice;
use crate::block_stack::problem::{Capacity, Location, Neighbours, Problem, Sku};

/// With every feature: rings and branches, capacities by SKU, successors, part-filled stacks anywhere.
pub fn tiny_problem() -> impl Strategy<Value = Problem> {
    any::<u64>().prop_map(|seed| draw(&mut Dice::new(seed, 0), false))
}

/// Only straight rows of empty stacks, and no preferences.
pub fn plain_rows() -> impl Strategy<Value = Problem> {
    any::<u64>().prop_map(|seed| draw(&mut Dice::new(seed, 0), true))
}

fn draw(dice: &mut Dice, is_plain: bool) -> Problem {
    let (stacks, skus) = (3 + dice.below(4), 1 + dice.below(3));
    let stack = |at: usize| format!("S{at}");
    let department = |dice: &mut Dice| dice.pick(&["north", "north", "south"]).to_owned();
    let capacity = |dice: &mut Dice| match dice.below(4) {
        0 => Capacity::BySku((0..3).map(|sku| (format!("P{sku}"), dice.below(6) as i64)).collect()),
        _ => Capacity::Same(1 + dice.below(5) as i64),
    };
    let mut problem = Problem::default();
    for at in 0..stacks {
        problem.locations.push(Location {
            id: stack(at),
            department: department(dice),
            capacity: capacity(dice),
            holds: None,
        });
        for before in 0..at {
            if if before + 1 == at { dice.below(3) > 0 } else { !is_plain && dice.below(8) == 0 } {
                problem.neighbours.push(Neighbours { between: [stack(before), stack(at)], top: capacity(dice) });
            }
        }
    }
    for sku in 0..skus {
        let (id, quantity) = (format!("P{sku}"), 1 + dice.below(4 * stacks / skus) as i64);
        let preferred_departments = (0..dice.below(2)).map(|_| department(dice)).collect();
        problem.skus.push(Sku { id, quantity, preferred_departments });
    }
    if !is_plain {
        problem.preference_weight = dice.pick(&[0.0, 0.125, 0.5, 3.0]);
        for sku in 0..=skus {
            if dice.below(4) == 0 {
                let location = &mut problem.locations[dice.below(stacks)];
                (location.holds, location.capacity) = (Some(format!("P{sku}")), Capacity::Same(2));
            }
        }
        if dice.below(3) == 0 {
            let pairs = (0..stacks * stacks).filter(|_| dice.below(2) == 0);
            problem.successors = Some(pairs.map(|pair| [stack(pair / stacks), stack(pair % stacks)]).collect());
        }
    }
    assert_eq!(problem.faults().or(()), Ok(()));
    problem
}

pub struct Best {
    pub items_left: i64,
    value: f64,
}

impl Best {
    pub fn objective(&self) -> Option<f64> {
        (self.items_left == 0).then_some(self.value)
    }
}

pub fn brute_force(problem: &Problem) -> Best {
    let mut walk = Walk { problem, taken: Vec::new(), best: Best { items_left: i64::MAX, value: 0.0 } };
    walk.begin(0, 0, 0);
    walk.best
}

struct Walk<'a> {
    problem: &'a Problem,
    taken: Vec<&'a String>,
    best: Best,
}

impl<'a> Walk<'a> {
    fn begin(&mut self, sku: usize, items_left: i64, preferred: i64) {
        let problem = self.problem;
        if let Some(next) = problem.skus.get(sku) {
            return self.fill(sku, None, next.quantity, items_left, preferred);
        }
        let empty: Vec<_> =
            problem.locations.iter().filter(|l| l.holds.is_none() && !self.taken.contains(&&l.id)).collect();
        let tops =
            problem.neighbours.iter().filter(|pair| pair.between.iter().all(|id| empty.iter().any(|l| &l.id == id)));
        let room = empty.iter().map(|l| &l.capacity).chain(tops.map(|pair| &pair.top));
        let room: i64 = room.map(|room| ["P0", "P1", "P2"].map(|sku| fits(room, sku)).into_iter().max().unwrap()).sum();
        let value = room as f64 + problem.preference_weight * preferred as f64;
        if (-items_left, value) > (-self.best.items_left, self.best.value) {
            self.best = Best { items_left, value };
        }
    }

    fn fill(&mut self, sku: usize, previous: Option<&String>, left: i64, others_left: i64, preferred: i64) {
        let (problem, Sku { id, preferred_departments, .. }) = (self.problem, &self.problem.skus[sku]);
        let must_resume = previous.is_none() && problem.locations.iter().any(|l| l.holds.as_ref() == Some(id));
        if !must_resume {
            self.begin(sku + 1, others_left + left, preferred);
        }
        for location in problem.locations.iter().filter(|l| left > 0 && l.holds.as_ref() == must_resume.then_some(id)) {
            let pair = previous.map(|previous| [previous.clone(), location.id.clone()]);
            let is_barred =
                problem.successors.as_ref().zip(pair.as_ref()).is_some_and(|(all, pair)| !all.contains(pair));
            if is_barred || self.taken.contains(&&location.id) || fits(&location.capacity, id) == 0 {
                continue;
            }
            let top =
                pair.and_then(|pair| problem.neighbours.iter().find(|n| n.between.iter().all(|id| pair.contains(id))));
            let items = left.min(fits(&location.capacity, id) + top.map_or(0, |pair| fits(&pair.top, id)));
            let gained = if preferred_departments.contains(&location.department) { items } else { 0 };
            self.taken.push(&location.id);
            self.fill(sku, Some(&location.id), left - items, others_left, preferred + gained);
            self.taken.pop();
        }
    }
}

fn fits(capacity: &Capacity, sku: &str) -> i64 {
    match capacity {
        Capacity::Same(items) => *items,
        Capacity::BySku(by_sku) => by_sku.get(sku).copied().unwrap_or(0),
    }
}
