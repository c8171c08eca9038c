//! Opens an export. Its content says whether it is text or a workbook, and its name does not.

use std::io::Read;
use std::path::Path;
use std::time::SystemTime;

use jiff::Timestamp;
use reslot_solve::fault::Fault;

use super::fields::Field;
use super::header::Wanted;
use super::options::Options;
use super::sheet::Sheet;
use super::summary::ImportSummary;
use super::workbook;
use crate::table::find_header;
use crate::text::{self, Text};

/// A file's content, and when it was saved.
pub fn bytes(path: &Path) -> Result<(Vec<u8>, Timestamp), Fault> {
    let read = || -> std::io::Result<(Vec<u8>, SystemTime)> {
        if path != "-" {
            return Ok((std::fs::read(path)?, path.metadata()?.modified()?));
        }
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes)?;
        Ok((bytes, SystemTime::now()))
    };
    let (bytes, saved) = read().map_err(text::unreadable)?;
    let saved = Timestamp::try_from(saved).and_then(|time| Timestamp::from_second(time.as_second()));
    // A file from a machine whose clock is ahead must not close days that have not come.
    Ok((bytes, saved.unwrap_or(Timestamp::MAX).min(Timestamp::now())))
}

pub fn sheet(
    bytes: Vec<u8>,
    fields: &[Field],
    options: &Options,
    summary: &mut ImportSummary,
    on_row: &dyn Fn(),
) -> Result<Sheet, Fault> {
    let wanted = Wanted::new(fields, &options.columns)?;
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::sheet(&bytes, &wanted, options.sheet.as_deref(), summary, on_row);
    }
    let Text { text, encoding, guess } = text::decode(&bytes, options.encoding)?;
    drop(bytes);
    if let Some(guess) = guess {
        summary.note(format!("Check this: {guess}. If that is wrong, name the code page with --encoding."));
    }
    let (header, rows) = find_header(&text, |row| wanted.score(row))
        .ok_or_else(|| Fault::new("the file is empty", "export it again"))?;
    let separators = match rows.separator {
        ',' => "commas",
        ';' => "semicolons",
        '\t' => "tabs",
        _ => "bars",
    };
    summary.form = format!("{} with {separators}, header on line {}", encoding.name(), header.line);
    Sheet::new(&header, rows.inspect(|_| on_row()).map(|row| Ok((row, Vec::new()))), &wanted, summary)
}
