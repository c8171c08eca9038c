//! The columns of a file that an import uses.

use std::ops::Index;

use reslot_solve::fault::Fault;

use super::column::{Cell, Column};
use super::header::{ColumnChoice, Wanted};
use super::summary::{ImportSummary, Skip, quoted};
use crate::table::{self, Row};

/// The rows whose other columns, such as a price, are searched for the file's decimal mark.
const SAMPLE_ROWS: usize = 1000;

pub struct Sheet {
    /// The line of each row.
    pub lines: Vec<usize>,
    columns: Vec<Column>,
    /// As the columns that are not used show it.
    pub decimal_mark: Option<char>,
}

/// A row, and the positions of the cells that a workbook holds as numbers.
pub type TypedRow = (Row, Vec<usize>);

impl Sheet {
    pub fn new(
        header: &Row,
        rows: impl Iterator<Item = Result<TypedRow, Fault>>,
        wanted: &Wanted,
        summary: &mut ImportSummary,
    ) -> Result<Self, Fault> {
        let choices = wanted.columns(header)?;
        let mut columns = empty_columns(header, wanted, &choices, summary);
        let is_unused = |column: &usize| choices.iter().flatten().all(|choice| choice.column != *column);
        let unused: Vec<usize> = (0..header.cells.len()).filter(is_unused).collect();
        let (mut lines, mut sample) = (Vec::new(), Vec::new());
        for row in rows {
            let (row, numbers) = row?;
            summary.rows += 1;
            if row.cells == header.cells {
                summary.skip(row.line, Skip::on_purpose("the header is repeated", ""));
            } else if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
                let reason = "there are more cells than headers, as when a value holds the separator without quotes";
                summary.skip(row.line, Skip::fault(reason, ""));
            } else {
                if lines.len() < SAMPLE_ROWS {
                    sample.extend(unused.iter().filter(|at| !numbers.contains(at)).map(|&at| row.cell(at).to_owned()));
                }
                lines.push(row.line);
                for (column, at) in
                    columns.iter_mut().zip(&choices).filter_map(|(c, &choice)| Some((c, choice?.column)))
                {
                    column.push(Cell { text: row.cell(at).into(), is_number: numbers.contains(&at) });
                }
            }
        }
        summary.unused =
            unused.iter().map(|&at| header.cell(at)).filter(|name| !name.is_empty()).map(Into::into).collect();
        summary.columns.extend(columns.iter().filter_map(|column| {
            let example = column.cells().next().map_or("", |cell| &cell.text);
            Some((column.field.clone(), column.header.clone()?, example.into()))
        }));
        Ok(Self { lines, columns, decimal_mark: table::decimal_mark(sample.iter().map(String::as_str)) })
    }

    /// What `read` makes of each row. The rows that it refuses go into the account.
    pub fn each_row<T>(&self, summary: &mut ImportSummary, mut read: impl FnMut(usize) -> Result<T, Skip>) -> Vec<T> {
        let rows = self.lines.iter().enumerate();
        rows.filter_map(|(row, &line)| read(row).map_err(|skip| summary.skip(line, skip)).ok()).collect()
    }

    pub fn line_of(&self, column: &Column, text: &str) -> usize {
        self.lines[column.first_row_of(text)]
    }
}

/// By the name of a field that the import has asked for.
impl Index<&str> for Sheet {
    type Output = Column;

    fn index(&self, field: &str) -> &Column {
        self.columns.iter().find(|column| column.field == field).expect("an import reads only its own fields")
    }
}

fn empty_columns(
    header: &Row,
    wanted: &Wanted,
    choices: &[Option<ColumnChoice>],
    summary: &mut ImportSummary,
) -> Vec<Column> {
    let mut columns = Vec::new();
    for (field, choice) in wanted.fields.iter().zip(choices) {
        let (name, factor) = (choice.map(|choice| header.cell(choice.column)), choice.and_then(|choice| choice.factor));
        if let (Some(name), None, [(own, _), (other, _), ..]) = (name, factor, field.units()) {
            let (name, stem) = (quoted(name), field.stem());
            summary.note(format!(
                "{name} names no unit, and is read as {own}. For another: --column {stem}_{other}={name}"
            ));
        }
        columns.push(Column::new(field, name, factor.unwrap_or(1.0)));
    }
    columns
}
