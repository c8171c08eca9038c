//! Delimited text as people save it: any usual separator, title rows, padding and empty rows.

use crate::fault::Fault;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// How far down a header is looked for.
const MOST_TITLE_ROWS: usize = 30;

pub struct Table {
    pub header_line: usize,
    /// In lower case, with `_` for spaces and hyphens.
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Table {
    /// Takes as the header the row, under whichever separator, that names most of `wanted`.
    pub fn parse(text: &str, wanted: &[&str]) -> Result<Self, Fault> {
        let named = |row: &Row| wanted.iter().filter(|&&name| row.cells.iter().any(|c| column_name(c) == name)).count();
        let mut best = (0, b',', 0);
        for separator in SEPARATORS {
            for (position, row) in rows(text, separator).take(MOST_TITLE_ROWS).enumerate() {
                if named(&row) > best.0 {
                    best = (named(&row), separator, position);
                }
            }
        }
        let (found, separator, position) = best;
        let mut rows = rows(text, separator).skip(position);
        let header = rows.next().filter(|_| found > 0).ok_or_else(|| {
            Fault::new("there is no header row", format!("begin the file with {}", wanted.join(","))).on_line(1)
        })?;
        let columns = header.cells.iter().map(|cell| column_name(cell)).collect();
        Ok(Self { header_line: header.line, columns, rows: rows.collect() })
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Text in memory, read with flexible row lengths, has no way to fail.
    let rows = reader.into_records().flatten().map(|record| {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        // The reader counts a record from the blank lines before it.
        let blank_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { line: line + blank_lines, cells: record.iter().map(unpadded).collect() }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

/// Padding before a quote hides it from the reader, which then leaves the quotes on.
fn unpadded(cell: &str) -> String {
    let trimmed = cell.trim();
    let quoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| !cell.starts_with('"'));
    quoted.unwrap_or(trimmed).to_owned()
}

fn column_name(cell: &str) -> String {
    cell.to_lowercase().replace([' ', '-'], "_")
}

/// The decimal mark that a column's cells show, if they agree on one.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>) -> Option<char> {
    let mut shown = cells.filter_map(|cell| match (number_with(cell, '.'), number_with(cell, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    });
    shown.next().filter(|&first| shown.all(|mark| mark == first))
}

/// Reads a number. `mark` settles spellings such as 1,400, which are otherwise refused.
pub fn number(cell: &str, mark: Option<char>) -> Result<f64, &'static str> {
    match (number_with(cell, '.'), number_with(cell, ','), mark) {
        (Some(point), Some(comma), _) if point == comma => Ok(point),
        (Some(value), None, _) | (None, Some(value), _) => Ok(value),
        (Some(value), _, Some('.')) | (_, Some(value), Some(_)) => Ok(value),
        (Some(_), Some(_), _) => Err("could have a decimal mark or a thousands separator"),
        (None, None, _) => Err("is not a number"),
    }
}

fn number_with(cell: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}']).collect();
    let lead = groups[0].trim_start_matches(['-', '+']);
    let is_grouped =
        (1..=3).contains(&lead.len()) && !lead.starts_with('0') && groups[1..].iter().all(|g| g.len() == 3);
    if groups.len() > 1 && !is_grouped {
        return None;
    }
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{}{point}{fraction}", groups.concat()).parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_header_is_found_under_titles_and_any_separator() {
        let table =
            Table::parse("Locations, March\n\n ID ;Distance m\n;\n\n007; \"4,5\" \n", &["id", "distance_m"]).unwrap();
        assert_eq!((table.header_line, table.column("distance_m")), (3, Some(1)));
        assert_eq!((table.rows[0].line, table.rows[0].cell(0), table.rows[0].cell(1)), (6, "007", "4,5"));
    }

    #[test]
    fn numbers_are_read_in_any_spelling_that_leaves_no_doubt() {
        for (cell, value) in
            [("4,5", 4.5), ("0.950", 0.95), ("1.234,5", 1234.5), ("1 400", 1400.0), ("1.4E+03", 1400.0)]
        {
            assert_eq!(number(cell, None), Ok(value), "{cell}");
        }
        for cell in ["1,400", "1.400", "NaN", "inf", "", "1,2,3", "12 m"] {
            assert!(number(cell, None).is_err(), "{cell}");
        }
    }

    #[test]
    fn the_rest_of_a_column_settles_a_doubtful_number() {
        assert_eq!(number("1,400", decimal_mark(["1,400", "2.5"].into_iter())), Ok(1400.0));
        assert_eq!(number("1,400", decimal_mark(["1,400", "2,5"].into_iter())), Ok(1.4));
    }
}
