//! Splits text into rows and cells.
//!
//! The csv crate cannot do this job: it splits inside quotes that follow a space, and lets one stray
//! quote swallow the rows after it without a word.

use std::borrow::Cow;

#[derive(Debug, Clone, Default)]
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// The rows that are not empty, of text with `\n` line ends.
#[derive(Clone)]
pub struct Rows<'a> {
    rest: &'a str,
    line: usize,
    pub separator: char,
    /// The separators of the last row.
    usual_separators: usize,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: char) -> Self {
        Self { rest: text, line: 1, separator, usual_separators: 0 }
    }

    /// Whether what quotes have joined into one row is several, as when two rows have a stray quote each.
    fn is_several_rows(&self, text: &str) -> bool {
        let is_full = |line: &str| line.matches(self.separator).count() >= self.usual_separators;
        self.usual_separators > 0
            && text.lines().nth(1).is_some()
            && text.lines().filter(|l| !l.is_empty()).all(is_full)
    }

    /// The cells of the first row, and its length.
    fn split(&self, text: &str) -> (Vec<String>, usize) {
        let (mut cells, mut rest) = (Vec::with_capacity(self.usual_separators + 1), text);
        loop {
            let (cell, after) = self.quoted(rest).unwrap_or_else(|| {
                let end = memchr::memchr2(self.separator as u8, b'\n', rest.as_bytes()).unwrap_or(rest.len());
                (Cow::from(&rest[..end]), &rest[end..])
            });
            cells.push(tidy(&cell).to_owned());
            match after.strip_prefix(self.separator) {
                Some(next) => rest = next,
                None => return (cells, text.len() - after.len().saturating_sub(1)),
            }
        }
    }

    /// A cell that is quoted from its start to its end, and what follows it. Any other quote is only a character.
    fn quoted<'t>(&self, text: &'t str) -> Option<(Cow<'t, str>, &'t str)> {
        let is_skipped = |c: char| c != self.separator && c != '\n' && is_padding(c);
        let inner = text.trim_start_matches(is_skipped).strip_prefix('"')?;
        let mut end = inner.find('"')?;
        while inner[end + 1..].starts_with('"') {
            end += 2 + inner[end + 2..].find('"')?;
        }
        let after = inner[end + 1..].trim_start_matches(is_skipped);
        let ends_cell = after.is_empty() || after.starts_with([self.separator, '\n']);
        ends_cell.then(|| (inner[..end].replace("\"\"", "\"").into(), after))
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        while !self.rest.is_empty() {
            let (mut cells, mut length) = self.split(self.rest);
            if self.is_several_rows(&self.rest[..length]) {
                (cells, length) = self.split(self.rest.split_inclusive('\n').next()?);
            }
            let ((taken, rest), line) = (self.rest.split_at(length), self.line);
            (self.rest, self.line) = (rest, line + memchr::memchr_iter(b'\n', taken.as_bytes()).count());
            // A table that was copied from a chat brings its code fence along.
            if cells.iter().any(|cell| !cell.is_empty()) && !(cells.len() == 1 && cells[0].starts_with("```")) {
                self.usual_separators = cells.len() - 1;
                return Some(Row { line, cells });
            }
        }
        None
    }
}

/// Fixed-width exports pad with NULs, joined files have byte-order marks within, and web pages zero-width spaces.
fn is_padding(c: char) -> bool {
    c.is_whitespace() || c.is_control() || c == '\u{feff}' || c == '\u{200b}'
}

/// A cell without its padding, and without the `="007"` that keeps a spreadsheet from dropping zeros.
pub fn tidy(cell: &str) -> &str {
    let cell = cell.trim_matches(is_padding);
    let guarded = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).filter(|text| !text.contains('"'));
    guarded.map_or(cell, str::trim)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn cells(text: &str) -> Vec<Vec<String>> {
        Rows::new(text, ',').map(|row| row.cells).collect()
    }

    #[test]
    fn quotes_hold_after_padding_and_across_lines() {
        let text = "a,b,c\n1, \"x, y\" ,=\"007\"\n2,\"two\nlines\",\"7\"\" pot\"\n3,,\0";
        assert_eq!(cells(text)[1..], [["1", "x, y", "007"], ["2", "two\nlines", "7\" pot"], ["3", "", ""]]);
        assert_eq!(Rows::new(text, ',').map(|row| row.line).collect::<Vec<usize>>(), [1, 2, 3, 5]);
    }

    #[test]
    fn a_stray_quote_swallows_no_row() {
        for last in ["plain", "7\"", "\"whole, quoted\""] {
            let rows = cells(&format!("a,b,c\n1,\"open,x\n2,mid,y\n3,{last},z\n"));
            assert_eq!(rows.iter().map(|row| row[2].as_str()).collect::<String>(), "cxyz", "{last}");
        }
    }

    proptest! {
        #![proptest_config(reslot_core::testing::seeded(256))]
        #[test]
        fn what_the_csv_crate_writes_is_read_back(rows in prop::collection::vec(["[a-zü\"][a-z,;\" ]{0,4}[a-z\"]"; 3], 1..6)) {
            let mut writer = csv::Writer::from_writer(Vec::new());
            rows.iter().for_each(|row| writer.write_record(row).unwrap());
            prop_assert_eq!(cells(str::from_utf8(&writer.into_inner().unwrap()).unwrap()), rows);
        }
    }
}
