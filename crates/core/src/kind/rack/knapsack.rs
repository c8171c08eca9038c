//! Shares out one shelf: one choice from each product's menu, within its length and its weight limit.

use crate::event::Row;

/// Of ways to fill a shelf so far, which bounds the work on a very long one.
const MOST_STATES: usize = 1000;

/// One way for a product to stand on a shelf.
pub struct Choice {
    pub row: Row,
    pub length_mm: i64,
    pub weight_kg: f64,
    pub gain_s: f64,
}

#[derive(Clone, Copy, Default)]
struct State {
    length_mm: i64,
    /// Counting each product still to come at its lightest.
    weight_kg: f64,
    gain_s: f64,
    before: usize,
    choice: usize,
}

/// It keeps the states that no shorter one beats, which finds the best choices unless weight binds.
pub fn knapsack(menus: &[Vec<Choice>], width_mm: i64, limit_kg: f64) -> Option<Vec<&Choice>> {
    let lightest_kg = |menu: &Vec<Choice>| menu.iter().map(|choice| choice.weight_kg).fold(f64::INFINITY, f64::min);
    let mut stages = vec![vec![State { weight_kg: menus.iter().map(lightest_kg).sum(), ..State::default() }]];
    for menu in menus {
        let (mut next, counted_kg) = (Vec::new(), lightest_kg(menu));
        for (before, state) in stages.last()?.iter().enumerate() {
            let longer = menu.iter().enumerate().map(|(choice, more)| State {
                length_mm: state.length_mm + more.length_mm,
                weight_kg: state.weight_kg + more.weight_kg - counted_kg,
                gain_s: state.gain_s + more.gain_s,
                before,
                choice,
            });
            next.extend(longer.filter(|state| state.length_mm <= width_mm && state.weight_kg <= limit_kg));
        }
        next.sort_by(|a, b| a.length_mm.cmp(&b.length_mm).then(b.gain_s.total_cmp(&a.gain_s)));
        next.dedup_by(|longer, kept| longer.gain_s <= kept.gain_s);
        let stride = next.len().div_ceil(MOST_STATES).max(1);
        stages.push(next.into_iter().step_by(stride).collect());
    }
    let (mut state, mut chosen) = (stages.last()?.len().checked_sub(1)?, Vec::new());
    for (stage, menu) in stages[1..].iter().zip(menus).rev() {
        chosen.push(&menu[stage[state].choice]);
        state = stage[state].before;
    }
    chosen.reverse();
    Some(chosen)
}
