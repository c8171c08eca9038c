//! Delimited text as people save it: any usual separator, title rows, padding and empty rows.

mod numbers;
mod rows;
mod writing;

pub use numbers::{decimal_mark, number};
use reslot_solve::fault::Fault;
pub use rows::{Row, Rows, tidy};
pub use writing::{csv_writer, inert};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// How far down a header is looked for.
pub const MOST_TITLE_ROWS: usize = 30;

pub struct Table {
    pub header_line: usize,
    /// In lower case, with `_` between words.
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

impl Table {
    /// Takes as the header the row, under whichever separator, that names most of `wanted`.
    pub fn parse(text: &str, wanted: &[&str]) -> Result<Self, Fault> {
        let as_wanted = |cell: &String| wanted.iter().find(|name| squashed(name) == squashed(cell));
        let (header, rows) = find_header(text, |row| row.cells.iter().filter_map(as_wanted).count())
            .filter(|(header, _)| header.cells.iter().any(|cell| as_wanted(cell).is_some()))
            .ok_or_else(|| {
                Fault::new("there is no header row", format!("begin the file with {}", wanted.join(","))).on_line(1)
            })?;
        let name = |cell: &String| as_wanted(cell).map_or_else(|| column_name(cell), |&name| name.to_owned());
        // Joined exports repeat their header.
        let rows = rows.filter(|row| row.cells != header.cells).collect();
        Ok(Self { header_line: header.line, columns: header.cells.iter().map(name).collect(), rows })
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| squashed(column) == squashed(name))
    }
}

/// The first row with the best score, under whichever separator, and the rows after it.
pub fn find_header<S: Ord>(text: &str, score: impl Fn(&Row) -> S) -> Option<(Row, Rows<'_>)> {
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        let mut rows = Rows::new(text, separator);
        std::iter::from_fn(move || Some((rows.next()?, rows.clone()))).take(MOST_TITLE_ROWS)
    });
    candidates.min_by_key(|(row, _)| std::cmp::Reverse(score(row)))
}

/// A header's letters and digits in lower case, so that "Order #", "order_no" and "OrderNo." are one name.
pub fn squashed(name: &str) -> String {
    name.replace('#', "no").chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn column_name(cell: &str) -> String {
    let words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<&str>>().join("_").to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_header_is_found_under_titles_and_any_separator() {
        let text = "Locations, March\n\n ID ;Distance (m);MaxWeightKg\n;\n\n007; \"4,5\" \nID;Distance (m);MaxWeightKg";
        let table = Table::parse(text, &["id", "distance_m"]).unwrap();
        assert_eq!(
            (table.header_line, table.column("distance_m"), table.column("max_weight_kg")),
            (3, Some(1), Some(2))
        );
        assert_eq!((table.rows[0].line, table.rows[0].cell(0), table.rows[0].cell(1)), (6, "007", "4,5"));
        assert_eq!(table.rows.len(), 1);
    }
}
