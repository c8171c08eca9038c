//! Columns of numbers, whose decimal mark the whole file may be needed to settle.

use reslot_core::event::outgoing::rounded;
use reslot_solve::fault::Fault;

use super::column::{Cell, Column, Values};
use super::sheet::Sheet;
use super::summary::{ImportSummary, quoted};
use super::task::Task;
use crate::table::{decimal_mark, number};

/// The most that an event may hold.
pub const LARGEST: f64 = 1e9;
const PIECES: [(&str, f64); 5] = [("pcs", 1.0), ("pc", 1.0), ("ea", 1.0), ("units", 1.0), ("stk", 1.0)];

pub fn numbers<'a>(
    sheet: &'a Sheet,
    field: &str,
    task: &Task,
    summary: &mut ImportSummary,
) -> Result<Values<'a, f64>, Fault> {
    let column = &sheet[field];
    let texts = column.cells().filter(|cell| !cell.is_number).map(|cell| without_unit(column, cell).0);
    let mut mark = task.options.decimal_mark.or_else(|| decimal_mark(texts.clone()));
    let is_doubtful = |text: &&str| number(text, None).is_err() && number(text, Some('.')).is_ok();
    if let Some(doubtful) = texts.clone().find(is_doubtful).filter(|_| mark.is_none()) {
        let Some((likely, reason)) = likely_mark(sheet, column, doubtful) else {
            let cause = format!("the {field} {} could have a decimal mark or a thousands separator", quoted(doubtful));
            return Err(
                Fault::new(cause, "pass --decimal point or --decimal comma").on_line(sheet.line_of(column, doubtful))
            );
        };
        mark = Some(likely);
        let (value, other) =
            (number(doubtful, mark).unwrap_or_default(), if likely == '.' { "comma" } else { "point" });
        summary
            .note(format!("The {field} {} is read as {value}, {reason}. If not: --decimal {other}", quoted(doubtful)));
    }
    Ok(column.read(|cell| {
        let (digits, factor) = without_unit(column, cell);
        let value = factor * number(digits, if cell.is_number { Some('.') } else { mark })?;
        if value.abs() <= LARGEST { Ok(rounded(value, 6)) } else { Err(format!("is over {LARGEST}")) }
    }))
}

/// A cell's number, and what to multiply it by. A unit in the cell overrules the header's.
fn without_unit<'a>(column: &Column, cell: &'a Cell) -> (&'a str, f64) {
    let (digits, word) = cell.text.split_at(cell.text.trim_end_matches(char::is_alphabetic).len());
    let units = if column.units.is_empty() { &PIECES } else { column.units };
    let unit = units.iter().find(|(unit, _)| word.eq_ignore_ascii_case(unit));
    unit.map_or((&cell.text, column.factor), |&(_, factor)| (digits.trim_end(), factor))
}

/// For a column whose own cells do not show it.
fn likely_mark(sheet: &Sheet, column: &Column, doubtful: &str) -> Option<(char, &'static str)> {
    if let Some(mark) = sheet.decimal_mark {
        return Some((mark, "as the file's other numbers suggest"));
    }
    let plain: Vec<f64> = column.cells().filter_map(|cell| number(without_unit(column, cell).0, None).ok()).collect();
    let is_count = ["quantity", "picks", "target_stock"].contains(&column.field.as_str());
    (is_count && !plain.is_empty() && plain.iter().all(|value| value.fract() == 0.0))
        .then_some((if doubtful.contains(',') { '.' } else { ',' }, "since the others are whole numbers"))
}
