//! The problem with numbers in place of names, and its stacks arranged in rows.

use std::collections::BTreeMap;

use super::problem::{Capacity, Problem};

pub struct IndexedBlockStore {
    pub stacks: Vec<Stack>,
    pub skus: Vec<Delivery>,
    /// Chains of neighbours within one department. Every stack is in exactly one; where neighbours
    /// branch, form a ring or cross a border, some pairs are in none.
    pub rows: Vec<Vec<usize>>,
    /// For each stack, those that may follow it, sorted.
    pub successors: Option<Vec<Vec<usize>>>,
    pub preference_weight: f64,
    /// The room before anything is stored.
    pub room: i64,
}

pub struct Stack {
    capacity: Items,
    /// What it counts for while it stays empty.
    pub room: i64,
    pub is_empty: bool,
    pub department: usize,
    /// Sorted by stack.
    pub neighbours: Vec<Neighbour>,
    pub row: usize,
    pub place_in_row: usize,
}

pub struct Neighbour {
    pub stack: usize,
    pub top: Items,
    /// What the top counts for while both stacks stay empty; 0 if either is part-filled.
    pub room: i64,
}

pub struct Delivery {
    pub quantity: i64,
    pub part_filled: Option<usize>,
    /// Sorted.
    preferred_departments: Vec<usize>,
}

#[derive(Clone)]
pub enum Items {
    Same(i64),
    /// Sorted by SKU.
    BySku(Vec<(usize, i64)>),
}

impl Items {
    fn new(capacity: &Capacity, skus: &BTreeMap<&str, usize>) -> (Self, i64) {
        match capacity {
            Capacity::Same(items) => (Self::Same(*items), *items),
            Capacity::BySku(by_name) => {
                let known = by_name.iter().filter_map(|(sku, &items)| Some((*skus.get(sku.as_str())?, items)));
                let mut by_sku: Vec<_> = known.collect();
                by_sku.sort_unstable();
                (Self::BySku(by_sku), by_name.values().copied().max().unwrap_or(0))
            }
        }
    }

    #[inline]
    pub fn of(&self, sku: usize) -> i64 {
        match self {
            Self::Same(items) => *items,
            Self::BySku(items) => items.binary_search_by_key(&sku, |entry| entry.0).map_or(0, |at| items[at].1),
        }
    }
}

impl IndexedBlockStore {
    /// The problem must have no faults.
    pub fn new(problem: &Problem) -> Self {
        let sku_numbers = numbered(problem.skus.iter().map(|sku| &sku.id));
        let stack_numbers = numbered(problem.locations.iter().map(|location| &location.id));
        let departments = numbered(problem.locations.iter().map(|location| &location.department));
        let numbers_of = |pair: &[String; 2]| pair.each_ref().map(|id| stack_numbers[id.as_str()]);

        let mut skus = Vec::new();
        for sku in &problem.skus {
            let known = sku.preferred_departments.iter().filter_map(|name| departments.get(name.as_str()));
            let mut preferred_departments: Vec<usize> = known.copied().collect();
            preferred_departments.sort_unstable();
            skus.push(Delivery { quantity: sku.quantity, part_filled: None, preferred_departments });
        }
        let mut stacks = Vec::new();
        for location in &problem.locations {
            let (mut capacity, mut room) = Items::new(&location.capacity, &sku_numbers);
            if let Some(held) = &location.holds {
                let sku = sku_numbers.get(held.as_str()).copied();
                sku.iter().for_each(|&sku| skus[sku].part_filled = Some(stacks.len()));
                (capacity, room) = (Items::BySku(sku.iter().map(|&sku| (sku, capacity.of(sku))).collect()), 0);
            }
            let (is_empty, department) = (location.holds.is_none(), departments[location.department.as_str()]);
            stacks.push(Stack {
                capacity,
                room,
                is_empty,
                department,
                neighbours: Vec::new(),
                row: 0,
                place_in_row: 0,
            });
        }
        let mut room = stacks.iter().map(|stack| stack.room).sum();
        for pair in &problem.neighbours {
            let [a, b] = numbers_of(&pair.between);
            let (top, largest) = Items::new(&pair.top, &sku_numbers);
            let top_room = if stacks[a].is_empty && stacks[b].is_empty { largest } else { 0 };
            stacks[a].neighbours.push(Neighbour { stack: b, top: top.clone(), room: top_room });
            stacks[b].neighbours.push(Neighbour { stack: a, top, room: top_room });
            room += top_room;
        }
        stacks.iter_mut().for_each(|stack| stack.neighbours.sort_by_key(|neighbour| neighbour.stack));
        let successors = problem.successors.as_ref().map(|pairs| {
            let mut after = vec![Vec::new(); stacks.len()];
            pairs.iter().map(numbers_of).for_each(|[before, next]| after[before].push(next));
            after.iter_mut().for_each(|list| list.sort_unstable());
            after
        });
        let rows = arrange_in_rows(&mut stacks);
        Self { stacks, skus, rows, successors, preference_weight: problem.preference_weight, room }
    }

    /// 0 if the SKU may not enter the stack.
    #[inline]
    pub fn ground(&self, sku: usize, stack: usize) -> i64 {
        self.stacks[stack].capacity.of(sku)
    }

    #[inline]
    pub fn pair(&self, a: usize, b: usize) -> Option<&Neighbour> {
        let neighbours = &self.stacks[a].neighbours;
        neighbours.binary_search_by_key(&b, |neighbour| neighbour.stack).ok().map(|at| &neighbours[at])
    }

    /// What fits over `stack` when it is filled after `previous`.
    #[inline]
    pub fn top(&self, sku: usize, previous: Option<usize>, stack: usize) -> i64 {
        previous.and_then(|previous| self.pair(previous, stack)).map_or(0, |pair| pair.top.of(sku))
    }

    #[inline]
    pub fn may_follow(&self, previous: Option<usize>, stack: usize) -> bool {
        let allowed = self.successors.as_ref().zip(previous);
        allowed.is_none_or(|(successors, previous)| successors[previous].binary_search(&stack).is_ok())
    }

    #[inline]
    pub fn prefers(&self, sku: usize, stack: usize) -> bool {
        self.skus[sku].preferred_departments.binary_search(&self.stacks[stack].department).is_ok()
    }

    /// The SKUs that have items, largest quantity first.
    pub fn largest_first(&self) -> Vec<usize> {
        let mut skus: Vec<usize> = (0..self.skus.len()).filter(|&sku| self.skus[sku].quantity > 0).collect();
        skus.sort_by_key(|&sku| -self.skus[sku].quantity);
        skus
    }

    /// The size of a typical stack, which sets the scale of temperatures and prices.
    pub fn mean_stack_room(&self) -> f64 {
        let rooms = self.stacks.iter().map(|stack| stack.room).filter(|&room| room > 0);
        (rooms.clone().sum::<i64>() as f64 / rooms.count().max(1) as f64).max(1.0)
    }
}

fn numbered<'a>(names: impl Iterator<Item = &'a String>) -> BTreeMap<&'a str, usize> {
    names.enumerate().map(|(number, name)| (name.as_str(), number)).collect()
}

fn arrange_in_rows(stacks: &mut [Stack]) -> Vec<Vec<usize>> {
    let (mut rows, mut is_in_row) = (Vec::new(), vec![false; stacks.len()]);
    for seed in 0..stacks.len() {
        if std::mem::replace(&mut is_in_row[seed], true) {
            continue;
        }
        let mut row = vec![seed];
        // The seed may lie in mid-row, so the row grows at both ends.
        for _ in 0..2 {
            row.reverse();
            let department = stacks[seed].department;
            while let Some(next) = (stacks[row[row.len() - 1]].neighbours.iter().map(|neighbour| neighbour.stack))
                .find(|&next| !is_in_row[next] && stacks[next].department == department)
            {
                is_in_row[next] = true;
                row.push(next);
            }
        }
        for (place, &stack) in row.iter().enumerate() {
            (stacks[stack].row, stacks[stack].place_in_row) = (rows.len(), place);
        }
        rows.push(row);
    }
    rows
}
