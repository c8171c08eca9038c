//! The dynamic programme's policy: most of the optimum's saving, in the time of a few sorts.

use std::cmp::Reverse;

use super::assignment::sorted_prices;
use super::line::Line;

/// Each costs a pass over the line. Where more rows are out of place, sorting them does the bulk.
const MOST_EXCHANGES: usize = 48;

/// The bits of what a row loses, which sort as positive numbers do, and the row. The worst is the least.
type Regret = (Reverse<u64>, usize);

/// `budget` limits the rows that leave their homes.
pub fn layout(line: &Line, move_cost_m: f64, budget: usize) -> Vec<usize> {
    if move_cost_m == 0.0 && budget >= line.len() {
        return line.arrange(&vec![false; line.len()]);
    }
    let prices = sorted_prices(&line.weight, &line.distance_m);
    let mut stays: Vec<bool> = line.home.iter().map(Option::is_some).collect();
    let mut layout = line.arrange(&stays);
    let mut misplaced = regrets(line, &prices, &layout, move_cost_m);
    if misplaced.len().min(budget / 2) > MOST_EXCHANGES {
        for &mut (_, row) in worst(&mut misplaced, budget) {
            stays[row] = false;
        }
        let sorted = line.arrange(&stays);
        if line.cost_m(&sorted, move_cost_m) < line.cost_m(&layout, move_cost_m) {
            layout = sorted;
            misplaced = regrets(line, &prices, &layout, move_cost_m);
        }
    }
    let misplaced = worst(&mut misplaced, MOST_EXCHANGES);
    misplaced.sort_unstable();
    exchange(line, &mut layout, misplaced, move_cost_m, budget);
    line.arrange(&line.stayers(&layout))
}

/// The rows that lose more than a move's cost against their place in the plain sort.
fn regrets(line: &Line, prices: &[f64], layout: &[usize], move_cost_m: f64) -> Vec<Regret> {
    let outlay = |row: usize, column: usize| line.weight[row] * line.distance_m[column] + prices[column];
    let regrets = layout.iter().enumerate().map(|(row, &column)| (outlay(row, column) - outlay(row, row), row));
    regrets.filter(|&(regret, _)| regret > move_cost_m).map(|(regret, row)| (Reverse(regret.to_bits()), row)).collect()
}

/// In no particular order.
fn worst(regrets: &mut [Regret], most: usize) -> &mut [Regret] {
    if regrets.len() > most { regrets.select_nth_unstable(most).0 } else { regrets }
}

/// Lets each of `rows` trade places with its best partner, if that pays.
fn exchange(line: &Line, layout: &mut [usize], rows: &[Regret], move_cost_m: f64, budget: usize) {
    let mut spare = budget.saturating_sub(line.departures(layout));
    let mut at_home = line.stayers(layout);
    let mut distance_m: Vec<f64> = layout.iter().map(|&column| line.distance_m[column]).collect();
    for &(_, row) in rows {
        let Some(spare_for_partner) = spare.checked_sub(at_home[row].into()) else { continue };
        let own_cost_m = if at_home[row] { move_cost_m } else { 0.0 };
        let partner_cost_m = [0.0, if spare_for_partner > 0 { move_cost_m } else { f64::INFINITY }];
        let mut best = (own_cost_m, row);
        for (partner, ((weight, partner_m), &is_home)) in line.weight.iter().zip(&distance_m).zip(&at_home).enumerate()
        {
            let gain_m =
                (line.weight[row] - weight) * (distance_m[row] - partner_m) - partner_cost_m[usize::from(is_home)];
            if gain_m > best.0 {
                best = (gain_m, partner);
            }
        }
        if best.1 != row {
            spare = spare_for_partner - usize::from(at_home[best.1]);
            layout.swap(row, best.1);
            distance_m.swap(row, best.1);
            (at_home[row], at_home[best.1]) = (false, false);
        }
    }
}
