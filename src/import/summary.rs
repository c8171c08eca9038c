//! What an import understood, assumed and skipped.

use std::fmt;

use indexmap::IndexMap;
use reslot_solve::words::{counted, grouped, printable};

const MOST_EXAMPLES: usize = 3;

/// Why a row is left out.
#[derive(Debug, Clone)]
pub struct Skip {
    pub reason: String,
    pub value: String,
    /// The row could not be read, as opposed to being read and found to be no demand.
    pub is_fault: bool,
}

impl Skip {
    pub fn fault(reason: impl Into<String>, value: &str) -> Self {
        Self { reason: reason.into(), value: value.into(), is_fault: true }
    }

    pub fn on_purpose(reason: &str, value: &str) -> Self {
        Self { is_fault: false, ..Self::fault(reason, value) }
    }
}

#[derive(Default)]
pub struct ImportSummary {
    /// How the file is laid out.
    pub form: String,
    /// Each field, with the header of its column and a value from it.
    pub columns: Vec<(String, String, String)>,
    pub unused: Vec<String>,
    notes: Vec<String>,
    pub rows: usize,
    /// For each reason, how many rows, and the first few.
    skipped: IndexMap<String, (usize, Vec<String>)>,
    pub faulty_rows: usize,
    /// What the rows have become.
    pub result: String,
}

impl ImportSummary {
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub fn skip(&mut self, line: usize, skip: Skip) {
        self.faulty_rows += usize::from(skip.is_fault);
        let (count, examples) = self.skipped.entry(skip.reason).or_default();
        *count += 1;
        if examples.len() < MOST_EXAMPLES {
            let value = if skip.value.is_empty() { String::new() } else { format!(" {}", quoted(&skip.value)) };
            examples.push(format!("line {line}{value}"));
        }
    }
}

/// A cell as a message shows it.
pub fn quoted(value: &str) -> String {
    let end = value.floor_char_boundary(40);
    format!("\"{}{}\"", printable(&value[..end]), if end < value.len() { "…" } else { "" })
}

impl fmt::Display for ImportSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, {}", self.form, counted(self.rows, "row"))?;
        let field_width = self.columns.iter().map(|column| column.0.len()).max().unwrap_or(0);
        let header_width = self.columns.iter().map(|column| quoted(&column.1).chars().count()).max().unwrap_or(0);
        for (field, header, example) in &self.columns {
            writeln!(
                f,
                "  {field:<field_width$}  from {:<header_width$}  such as {}",
                quoted(header),
                quoted(example)
            )?;
        }
        if !self.unused.is_empty() {
            writeln!(f, "  Not used: {}", printable(&self.unused.join(", ")))?;
        }
        for note in &self.notes {
            writeln!(f, "  {note}")?;
        }
        if !self.skipped.is_empty() {
            writeln!(f, "Skipped {}:", counted(self.skipped.values().map(|(count, _)| count).sum(), "row"))?;
        }
        for (reason, (count, examples)) in &self.skipped {
            let more = if *count > examples.len() { ", …" } else { "" };
            writeln!(f, "  {}: {reason} ({}{more})", grouped(*count), examples.join(", "))?;
        }
        f.write_str(&self.result)
    }
}
