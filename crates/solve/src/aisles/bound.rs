//! A lower bound that holds for any column prices, by weak duality.

use std::ops::Range;

use super::line::Line;

/// No layout's `Line::cost_m` is below this.
pub fn lower_bound_m(line: &Line, prices: &[f64], move_cost_m: f64) -> f64 {
    let mut cheapest = vec![0.0; line.len()];
    fill_cheapest(line, prices, 0..line.len(), 0..line.len(), &mut cheapest);
    let outlay = |row: usize| match line.home[row] {
        Some(home) => (cheapest[row] + move_cost_m).min(line.weight[row] * line.distance_m[home] + prices[home]),
        None => cheapest[row],
    };
    // Subtracting as it goes keeps the running sum, and so its rounding, small.
    (0..line.len()).map(|index| outlay(index) - prices[index]).sum()
}

/// A lighter row's cheapest column is never nearer, so each row halves the work left.
fn fill_cheapest(line: &Line, prices: &[f64], rows: Range<usize>, columns: Range<usize>, cheapest: &mut [f64]) {
    if rows.is_empty() {
        return;
    }
    let row = rows.start + rows.len() / 2;
    let outlays = columns.clone().map(|column| (line.weight[row] * line.distance_m[column] + prices[column], column));
    let Some((outlay, column)) = outlays.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    cheapest[row] = outlay;
    fill_cheapest(line, prices, rows.start..row, columns.start..column + 1, cheapest);
    fill_cheapest(line, prices, row + 1..rows.end, column..columns.end, cheapest);
}
