//! A beam search that visits the SKUs in turn, and lets each keep its arrangement or change it.
//!
//! Every state is a whole layout. It falls short of the bound by its arrangements' lost surplus
//! plus the rent of its idle width. Lost surplus is gone for good, while later SKUs can still fill a
//! gap or clear an overflow, so those count for little at first and in full at the end.

use super::menu::Choice;

pub struct Sweep<'a> {
    /// For each SKU, by rising loss.
    pub menus: &'a [Vec<Choice>],
    pub prices: &'a [f64],
    /// Added to a shelf's price for each millimetre of overflow.
    pub penalty: f64,
    /// The gap that one more SKU can be hoped to close.
    pub reach_mm: f64,
    pub width: usize,
}

/// A choice for each SKU.
#[derive(Clone)]
pub struct Picks {
    pub chosen: Vec<usize>,
    pub free_mm: Vec<i64>,
}

#[derive(Clone, Copy)]
struct State {
    rank: f64,
    loss: f64,
    /// Equal for equal loads.
    key: u64,
    parent: u32,
    choice: u32,
}

impl Sweep<'_> {
    /// Changes only the SKUs of `turns`. Returns the best layout met, a fitting one if any, and the
    /// steps taken.
    pub fn run(&self, from: &Picks, turns: &[usize], must_stop: impl Fn() -> bool) -> (Picks, u64) {
        let shelves = from.free_mm.len();
        let mut states = vec![State { rank: 0.0, loss: 0.0, key: 0, parent: 0, choice: 0 }];
        let mut free_mm = from.free_mm.clone();
        let (mut trail, mut steps) = (Vec::<Vec<(u32, u32)>>::new(), 0);
        let (mut best, mut best_at, mut best_free_mm) = (self.verdict(0.0, &free_mm), (0, 0), free_mm.clone());
        for (turn, &sku) in turns.iter().enumerate().take_while(|_| !must_stop()) {
            let (menu, held) = (&self.menus[sku], &self.menus[sku][from.chosen[sku]]);
            for free_mm in free_mm.chunks_mut(shelves) {
                held.arrangement.rows.iter().for_each(|row| free_mm[row.shelf] += row.length_mm);
            }
            let blur_mm = self.reach_mm * ((turns.len() - turn - 1) as f64).sqrt();
            let next = self.successors(&states, &free_mm, menu, held, blur_mm, &mut steps);
            let mut next_free_mm = Vec::with_capacity(next.len() * shelves);
            for (index, state) in next.iter().enumerate() {
                next_free_mm.extend_from_slice(&free_mm[state.parent as usize * shelves..][..shelves]);
                let own = &mut next_free_mm[index * shelves..];
                menu[state.choice as usize].arrangement.rows.iter().for_each(|row| own[row.shelf] -= row.length_mm);
                let verdict = self.verdict(state.loss, own);
                if verdict < best {
                    (best, best_at) = (verdict, (turn + 1, index));
                    best_free_mm.copy_from_slice(own);
                }
            }
            trail.push(next.iter().map(|state| (state.parent, state.choice)).collect());
            (states, free_mm) = (next, next_free_mm);
        }
        let (mut chosen, (turns_taken, mut index)) = (from.chosen.clone(), best_at);
        for turn in (0..turns_taken).rev() {
            let (parent, choice) = trail[turn][index];
            (chosen[turns[turn]], index) = (choice as usize, parent as usize);
        }
        (Picks { chosen, free_mm: best_free_mm }, steps)
    }

    /// The best `width` states after one more SKU, whose rows `free_mm` leaves out.
    fn successors(
        &self,
        states: &[State],
        free_mm: &[i64],
        menu: &[Choice],
        held: &Choice,
        blur_mm: f64,
        steps: &mut u64,
    ) -> Vec<State> {
        let (mut next, mut worst) = (Vec::with_capacity(3 * self.width), f64::INFINITY);
        let mut waste = vec![0.0; self.prices.len()];
        let keys: Vec<_> = menu.iter().map(|choice| key(choice).wrapping_sub(key(held))).collect();
        for (parent, (state, free_mm)) in states.iter().zip(free_mm.chunks(self.prices.len())).enumerate() {
            waste.iter_mut().enumerate().for_each(|(shelf, waste)| *waste = self.waste(shelf, free_mm[shelf], blur_mm));
            let all_waste: f64 = waste.iter().sum();
            *steps += waste.len() as u64;
            for (index, choice) in menu.iter().enumerate() {
                let loss = state.loss + choice.loss - held.loss;
                if loss >= worst {
                    break;
                }
                *steps += 1;
                let rank = choice.arrangement.rows.iter().fold(loss + all_waste, |rank, row| {
                    rank + self.waste(row.shelf, free_mm[row.shelf] - row.length_mm, blur_mm) - waste[row.shelf]
                });
                if rank < worst {
                    let key = state.key.wrapping_add(keys[index]);
                    next.push(State { rank, loss, key, parent: parent as u32, choice: index as u32 });
                    if next.len() == 3 * self.width {
                        worst = worst.min(self.thin(&mut next));
                    }
                }
            }
        }
        self.thin(&mut next);
        next
    }

    /// Keeps the best state of each load, best first. Returns the rank that a newcomer must beat.
    fn thin(&self, states: &mut Vec<State>) -> f64 {
        states.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        // A table without probing lets a few repeats through, which costs only room in the beam.
        let mut seen = vec![1_u64; (4 * self.width).next_power_of_two()];
        let shift = seen.len().leading_zeros() + 1 + (u64::BITS - usize::BITS);
        states.retain(|state| std::mem::replace(&mut seen[(state.key >> shift) as usize], state.key) != state.key);
        states.truncate(self.width);
        states.get(self.width - 1).map_or(f64::INFINITY, |last| last.rank)
    }

    /// What a shelf's gap or overflow is expected to cost. Well within `blur_mm`, it is nearly free.
    #[inline]
    fn waste(&self, shelf: usize, free_mm: i64, blur_mm: f64) -> f64 {
        let (off_mm, price) = (free_mm.abs() as f64, if free_mm < 0 { self.penalty } else { self.prices[shelf] });
        price * off_mm * off_mm / (off_mm + blur_mm + 1e-9)
    }

    /// Lower is better: first the overflow, then the shortfall against the bound.
    fn verdict(&self, loss: f64, free_mm: &[i64]) -> (i64, f64) {
        let shelves = free_mm.iter().zip(self.prices);
        shelves.fold((0, loss), |(over_mm, shortfall), (&free_mm, price)| {
            (over_mm + (-free_mm).max(0), shortfall + price * free_mm as f64)
        })
    }
}

/// Linear in the lengths, so that a sum of keys depends only on the shelves' loads.
fn key(choice: &Choice) -> u64 {
    let factor = |shelf: usize| 0x9E37_79B9_7F4A_7C15_u64.wrapping_pow(shelf as u32 + 1);
    let rows = choice.arrangement.rows.iter();
    rows.fold(0, |key, row| key.wrapping_add(factor(row.shelf).wrapping_mul(row.length_mm as u64)))
}
