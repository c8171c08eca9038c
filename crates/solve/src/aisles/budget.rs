//! The best layout found within a budget of moves, with a Lagrangian bound.
//!
//! A surcharge on each move brings the exact optimum under the budget. Every surcharge tried
//! proves a bound, and what is left of the budget is then spent on exchanges.

use super::assignment::optimum;
use super::bound::lower_bound_m;
use super::line::Line;
use crate::Effort;

/// The search for the surcharge ends by itself long before this.
const MOST_SURCHARGES: usize = 60;

pub struct Bounded {
    pub layout: Vec<usize>,
    pub bound_m: f64,
    /// The last one tried.
    pub surcharge_m: f64,
}

/// `budget` limits the rows that leave their homes.
pub fn best_within(line: &Line, move_cost_m: f64, budget: usize, effort: &Effort) -> Bounded {
    let solve_with = |surcharge_m: f64| {
        let found = optimum(line, move_cost_m + surcharge_m);
        let bound_m = lower_bound_m(line, &found.prices, move_cost_m + surcharge_m);
        Bounded { layout: found.layout, bound_m: bound_m - surcharge_m * budget as f64, surcharge_m }
    };
    let Bounded { layout: mut over, mut bound_m, mut surcharge_m } = solve_with(0.0);
    if line.departures(&over) <= budget {
        return Bounded { layout: over, bound_m, surcharge_m };
    }
    let mut under = line.arrange(&line.home.iter().map(Option::is_some).collect::<Vec<bool>>());
    for _ in 0..MOST_SURCHARGES {
        if effort.is_out_of_time() {
            break;
        }
        // The surcharge at which the two layouts tie: either a third beats both there, or none can.
        let (fewest, most) = (line.departures(&under), line.departures(&over));
        let saving_m = line.cost_m(&under, move_cost_m) - line.cost_m(&over, move_cost_m);
        let between = solve_with((saving_m / (most - fewest) as f64).max(0.0));
        (bound_m, surcharge_m) = (bound_m.max(between.bound_m), between.surcharge_m);
        match line.departures(&between.layout) {
            moves if moves <= fewest || moves >= most => break,
            moves if moves <= budget => under = between.layout,
            _ => over = between.layout,
        }
        if line.departures(&under) == budget {
            break;
        }
    }
    let grown = spend_rest(line, under, move_cost_m, budget, effort);
    let trimmed =
        spend_rest(line, trim(line, over, budget, effort).unwrap_or(grown.clone()), move_cost_m, budget, effort);
    let is_trimmed_better = line.cost_m(&trimmed, move_cost_m) < line.cost_m(&grown, move_cost_m);
    Bounded { layout: if is_trimmed_better { trimmed } else { grown }, bound_m, surcharge_m }
}

/// The extra walk when rows `a` and `b` trade columns.
fn exchange_m(line: &Line, layout: &[usize], a: usize, b: usize) -> f64 {
    (line.weight[a] - line.weight[b]) * (line.distance_m[layout[b]] - line.distance_m[layout[a]])
}

/// Sends home the rows that lose least by it, until the budget holds or the time is up.
fn trim(line: &Line, mut layout: Vec<usize>, budget: usize, effort: &Effort) -> Option<Vec<usize>> {
    let mut occupant = vec![0; line.len()];
    while line.departures(&layout) > budget {
        if effort.is_out_of_time() {
            return None;
        }
        for (row, &column) in layout.iter().enumerate() {
            occupant[column] = row;
        }
        let away = (0..line.len()).filter(|&row| line.leaves_home(row, layout[row]));
        let exchanges = away.filter_map(|row| Some((row, occupant[line.home[row]?])));
        let loss_m = |&(a, b): &(usize, usize)| exchange_m(line, &layout, a, b);
        let (a, b) = exchanges.min_by(|x, y| loss_m(x).total_cmp(&loss_m(y)))?;
        layout.swap(a, b);
    }
    Some(line.arrange(&line.stayers(&layout)))
}

/// Makes the best exchange that pays and fits the budget, until there is none.
fn spend_rest(line: &Line, mut layout: Vec<usize>, move_cost_m: f64, budget: usize, effort: &Effort) -> Vec<usize> {
    while !effort.is_out_of_time() {
        let spare = (budget - line.departures(&layout)) as i64;
        let away = |row: usize, column: usize| i64::from(line.leaves_home(row, column));
        let mut best = (-1e-12 * line.cost_m(&layout, move_cost_m), None);
        for a in 0..line.len() {
            for b in a + 1..line.len() {
                let extra = away(a, layout[b]) + away(b, layout[a]) - away(a, layout[a]) - away(b, layout[b]);
                let change_m = exchange_m(line, &layout, a, b) + move_cost_m * extra as f64;
                if extra <= spare && change_m < best.0 {
                    best = (change_m, Some((a, b)));
                }
            }
        }
        let Some((a, b)) = best.1 else { break };
        layout.swap(a, b);
        layout = line.arrange(&line.stayers(&layout));
    }
    layout
}
