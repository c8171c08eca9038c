//! Columns of SKUs, orders and locations. A code is text, so its leading zeros stay.

use reslot_core::event::Code;

use super::column::{Cell, Column, Values};
use super::summary::{ImportSummary, Skip, quoted};
use super::task::Task;

/// It leaves room for a date after an order's code, within what an event may hold.
const LONGEST_CODE: usize = 500;
/// A spreadsheet's numbers have no more significant digits.
const MOST_DIGITS: usize = 15;
const SUMS: [&str; 7] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt"];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a spreadsheet has taken a long code for a number, and kept only its first digits.
fn is_rounded(cell: &Cell) -> bool {
    let is_scientific = cell
        .text
        .to_ascii_uppercase()
        .split_once("E+")
        .is_some_and(|(digits, exponent)| is_digits(exponent) && digits.splitn(2, ['.', ',']).all(is_digits));
    is_scientific || cell.is_number && cell.text.trim_start_matches('0').len() > MOST_DIGITS
}

pub fn codes<'a>(column: &'a Column, summary: &mut ImportSummary) -> Values<'a, Code> {
    // A column of whole numbers that has passed through a data frame with gaps comes out as 1001.0, 1002.0.
    let without_point = |text: &'_ str| text.strip_suffix(".0").filter(|whole| is_digits(whole)).map(String::from);
    let is_number = |cell: &&Cell| cell.text.splitn(2, '.').all(is_digits) && !cell.text.starts_with('0');
    let mut numbers = column.cells().filter(is_number);
    let example = numbers.clone().next().filter(|_| numbers.all(|cell| without_point(&cell.text).is_some()));
    if let Some(cell) = example {
        summary.note(format!(
            "Every number under {} ends in .0, as {} does, which is dropped.",
            column.field,
            quoted(&cell.text)
        ));
    }
    column.read(|cell| match cell {
        _ if is_rounded(cell) => Err("has lost digits in a spreadsheet; export the column as text".into()),
        _ if cell.text.len() > LONGEST_CODE => Err(format!("is over {LONGEST_CODE} bytes long")),
        _ if cell.text.contains('\n') => Err("has a line break in it".into()),
        _ => Ok(Code(example.and_then(|_| without_point(&cell.text)).unwrap_or_else(|| cell.text.clone()))),
    })
}

/// A row's SKU, unless the row is none of our business.
pub fn wanted_sku<'a>(skus: &'a Values<Code>, row: usize, task: &Task) -> Result<&'a Code, Skip> {
    let sku = skus.need(row)?;
    if SUMS.iter().any(|word| sku.trim_end_matches(':').eq_ignore_ascii_case(word)) {
        return Err(Skip::on_purpose("the row is a sum of others", sku));
    }
    if task.options.skipped_skus.contains(&sku.0) {
        return Err(Skip::on_purpose("--skip-sku names the SKU", sku));
    }
    Ok(sku)
}
