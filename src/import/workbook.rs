//! Reads an xlsx workbook's cells as the text that a clean export of them would have.

use std::cmp::Reverse;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use reslot_solve::fault::Fault;

use super::header::Wanted;
use super::sheet::{Sheet, TypedRow};
use super::summary::{ImportSummary, quoted};
use crate::table::{MOST_TITLE_ROWS, Row, tidy};

/// As many as Excel has.
const MOST_COLUMNS: usize = 16_384;
/// The year 9999, counted in days as workbooks do.
const LAST_SERIAL: f64 = 2_958_465.0;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(error: XlsxError) -> Fault {
    Fault::new(format!("it is not a readable xlsx workbook: {error}"), "unpack it, or save it again as xlsx or CSV")
}

pub fn sheet(
    bytes: &[u8],
    wanted: &Wanted,
    named: Option<&str>,
    summary: &mut ImportSummary,
    on_row: &dyn Fn(),
) -> Result<Sheet, Fault> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (name, header) = choose(&mut book, wanted, named)?;
    summary.form = format!("the sheet {}, header on line {}", quoted(&name), header.line);
    // A workbook's cells cannot slip into their neighbours' columns, so what stands beside the table is harmless.
    let (header_line, width) = (header.line, header.cells.len());
    let rows = rows(&mut book, &name, width)?.inspect(|_| on_row());
    Sheet::new(&header, rows.filter(|row| !row.as_ref().is_ok_and(|(row, _)| row.line <= header_line)), wanted, summary)
}

/// The one sheet that has the columns, and its header.
fn choose(book: &mut Book, wanted: &Wanted, named: Option<&str>) -> Result<(String, Row), Fault> {
    let listed =
        |names: &mut dyn Iterator<Item = &String>| names.map(|n| quoted(n)).collect::<Vec<String>>().join(", ");
    let mut candidates = Vec::new();
    for sheet in book.sheets_metadata().to_vec() {
        let is_meant =
            named.map_or(sheet.visible == SheetVisible::Visible, |name| name.eq_ignore_ascii_case(&sheet.name));
        if is_meant && sheet.typ == SheetType::WorkSheet {
            let top = rows(book, &sheet.name, MOST_COLUMNS)?.take(MOST_TITLE_ROWS).collect::<Result<Vec<_>, _>>()?;
            let header = top.into_iter().map(|(row, _)| row).min_by_key(|row| Reverse(wanted.score(row)));
            candidates.extend(header.map(|header| (sheet.name, header)));
        }
    }
    let fit: Vec<&(String, Row)> = candidates.iter().filter(|(_, header)| wanted.columns(header).is_ok()).collect();
    if fit.len() > 1 {
        let cause = format!("the sheets {} all have the columns", listed(&mut fit.iter().map(|(name, _)| name)));
        return Err(Fault::new(cause, "import one at a time, with --sheet NAME"));
    }
    // If none fits, the nearest one's header will say what it lacks.
    let best =
        fit.first().copied().or_else(|| candidates.iter().min_by_key(|(_, header)| Reverse(wanted.score(header))));
    best.cloned().ok_or_else(|| {
        let cause = named.map_or("the workbook is empty".into(), |name| format!("no sheet {} has rows", quoted(name)));
        Fault::new(cause, format!("its sheets are {}", listed(&mut book.sheet_names().iter())))
    })
}

/// The rows that are not empty within the first `width` columns.
fn rows<'a, 'b>(
    book: &'a mut Book<'b>,
    name: &str,
    width: usize,
) -> Result<impl Iterator<Item = Result<TypedRow, Fault>> + use<'a, 'b>, Fault> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref().map_or("", |f| &f.format_code));
    let formats: Vec<String> = formats.map(String::from).collect();
    let (mut open, mut is_over) = (None::<TypedRow>, false);
    Ok(std::iter::from_fn(move || {
        while !is_over {
            let next = reader.next_cell_with_style_id();
            is_over = !matches!(next, Ok(Some(_)));
            let (cell, style) = match next.transpose() {
                Some(Ok(next)) => next,
                Some(Err(error)) => return Some(Err(damaged(error))),
                None => break,
            };
            let (line, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
            let text = text_of(cell.get_value(), formats.get(style).map_or("", String::as_str));
            if text.is_empty() || column >= width {
                continue;
            }
            let finished = open.take_if(|(row, _)| row.line != line);
            let (row, numbers) = open.get_or_insert_with(|| (Row { line, cells: Vec::new() }, Vec::new()));
            row.cells.resize(row.cells.len().max(column + 1), String::new());
            row.cells[column] = text;
            numbers.extend(matches!(cell.get_value(), DataRef::Float(_)).then_some(column));
            if finished.is_some() {
                return finished.map(Ok);
            }
        }
        open.take().map(Ok)
    }))
}

fn text_of(value: &DataRef, format: &str) -> String {
    match value {
        DataRef::Float(number) => padded(*number, format),
        DataRef::Int(number) => padded(*number as f64, format),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => tidy(text).into(),
        DataRef::SharedString(text) => tidy(text).into(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(time) => stamp(time),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A code such as 00123 is often the number 123 under the format 00000.
fn padded(number: f64, format: &str) -> String {
    let is_padding = number.fract() == 0.0 && number >= 0.0 && format.bytes().all(|byte| byte == b'0');
    format!("{number:0width$}", width = if is_padding { format.len().min(64) } else { 0 })
}

fn stamp(time: &ExcelDateTime) -> String {
    if !(0.0..=LAST_SERIAL).contains(&time.as_f64()) {
        return time.as_f64().to_string();
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let fraction = if milli == 0 { String::new() } else { format!(".{milli:03}") };
    let clock = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
    if time.as_f64() < 1.0 { clock } else { format!("{year:04}-{month:02}-{day:02} {clock}") }
}
