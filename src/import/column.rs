//! One column of a file. It keeps each distinct cell once, so a year of dates is parsed in no time.

use indexmap::IndexSet;

use super::fields::Field;
use super::summary::Skip;

/// How databases, spreadsheets and people write that there is no value.
const NO_VALUE: [&str; 8] = ["", "-", "null", "(null)", "\\n", "nan", "n/a", "#n/a"];
/// What a spreadsheet shows for a formula that failed.
const ERRORS: [&str; 6] = ["#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!"];

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Cell {
    pub text: String,
    /// A workbook holds it as a number, so a point in it is a decimal point.
    pub is_number: bool,
}

impl Cell {
    fn is_one_of(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.text.eq_ignore_ascii_case(word))
    }
}

/// A column that the file lacks has no cells, and reads as empty in every row.
#[derive(Default)]
pub struct Column {
    pub field: String,
    pub header: Option<String>,
    /// Turns its numbers into the field's unit.
    pub factor: f64,
    /// The units that a cell may name after its number, with their factors.
    pub units: &'static [(&'static str, f64)],
    distinct: IndexSet<Cell>,
    rows: Vec<u32>,
}

impl Column {
    pub fn new(field: &Field, header: Option<&str>, factor: f64) -> Self {
        Self {
            field: field.name.clone(),
            units: field.units(),
            header: header.map(String::from),
            factor,
            ..Self::default()
        }
    }

    pub fn push(&mut self, cell: Cell) {
        self.rows.push(self.distinct.insert_full(cell).0 as u32);
    }

    /// Its distinct values, in the order of their first rows.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.distinct.iter().filter(|cell| !cell.is_one_of(&NO_VALUE))
    }

    pub fn text(&self, row: usize) -> &str {
        self.rows.get(row).map_or("", |&at| &self.distinct[at as usize].text)
    }

    /// `text` may leave out a unit.
    pub fn first_row_of(&self, text: &str) -> usize {
        let is_it = |row: usize| {
            self.text(row).strip_prefix(text).is_some_and(|rest| !rest.contains(|c: char| c.is_ascii_digit()))
        };
        (0..self.rows.len()).position(is_it).unwrap_or(0)
    }

    /// `parse` says what is wrong with a cell in words that follow the field's name.
    pub fn read<T>(&self, parse: impl Fn(&Cell) -> Result<T, String>) -> Values<'_, T> {
        let value = |cell: &Cell| match cell {
            _ if cell.is_one_of(&NO_VALUE) => Ok(None),
            _ if cell.is_one_of(&ERRORS) => Err("is a spreadsheet's error".into()),
            _ => parse(cell).map(Some),
        };
        Values { column: self, values: self.distinct.iter().map(value).collect() }
    }
}

pub struct Values<'a, T> {
    pub column: &'a Column,
    values: Vec<Result<Option<T>, String>>,
}

impl<T> Values<'_, T> {
    pub fn get(&self, row: usize) -> Result<Option<&T>, Skip> {
        match self.column.rows.get(row).map(|&at| &self.values[at as usize]) {
            None => Ok(None),
            Some(Ok(value)) => Ok(value.as_ref()),
            Some(Err(cause)) => Err(self.fault(row, cause)),
        }
    }

    pub fn need(&self, row: usize) -> Result<&T, Skip> {
        self.get(row)?.ok_or_else(|| self.fault(row, "is missing"))
    }

    /// Needs a value in each row, if the file has the column at all.
    pub fn if_present(&self, row: usize) -> Result<Option<&T>, Skip> {
        self.column.header.as_ref().map(|_| self.need(row)).transpose()
    }

    pub fn fault(&self, row: usize, cause: &str) -> Skip {
        Skip::fault(format!("the {} {cause}", self.column.field), self.column.text(row))
    }
}
