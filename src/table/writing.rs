//! CSV that a spreadsheet opens as it is meant.

use std::io::Write;

/// It begins with a byte-order mark, without which Excel takes it for a code page.
pub fn csv_writer<W: Write>(mut output: W) -> std::io::Result<csv::Writer<W>> {
    output.write_all("\u{feff}".as_bytes())?;
    Ok(csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(output))
}

/// An apostrophe keeps a spreadsheet from taking text for a formula. One that expects semicolons or
/// tabs begins a cell after each of those, whatever the quotes say.
pub fn inert(name: &str) -> String {
    let guarded = |cell: &str| {
        let is_formula = cell
            .trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(|c| "=+-@＝＋－＠".contains(c));
        format!("{}{cell}", if is_formula { "'" } else { "" })
    };
    name.split_inclusive([';', '\t', '\r', '\n']).map(guarded).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_begins_a_formula_under_any_separator() {
        let names = ["A-1", "=1+1", "-2", " @x", "a;=1", "a\t\"+1"].map(inert);
        assert_eq!(names, ["A-1", "'=1+1", "'-2", "' @x", "a;'=1", "a\t'\"+1"]);
    }
}
