//! An area's locations file.

use std::collections::{BTreeMap, BTreeSet};

use reslot_core::config::{Location, STAGING, listed};
use reslot_core::kind::Registration;
use reslot_solve::fault::{Fault, Faults};

use crate::table::{self, Row, Table};

const LARGEST_MEASURE: f64 = 1e7;
const WHOLE_NUMBERS: [&str; 4] = ["station", "aisle", "capacity", "top"];
const LONGEST_ID: usize = 512;

/// Reads the locations in order of id. `taken` holds the site's ids so far, with where each stands.
pub fn parse(
    text: &str,
    kind: &Registration,
    file: &str,
    taken: &mut BTreeMap<String, String>,
) -> Result<Vec<Location>, Faults> {
    let required: Vec<&str> = ["id"].iter().chain(kind.measures).copied().collect();
    let table = Table::parse(text, &required)?;
    let optional = [&["max_weight_kg", "tags"], kind.optional_measures, kind.labels].concat();
    let mut faults = header_faults(&table, &required, &optional);
    let mut numbers = |name: &str, is_required: bool| read_numbers(&table, name, is_required, &mut faults);
    let names = kind.measures.iter().chain(kind.optional_measures);
    let measures: Vec<Vec<Option<f64>>> = names.clone().map(|name| numbers(name, required.contains(name))).collect();
    let weights = numbers("max_weight_kg", false);

    let mut locations = Vec::new();
    for (index, row) in table.rows.iter().enumerate() {
        let Some(id) = table.column("id").map(|column| row.cell(column)) else { break };
        if let Some(fault) = row_fault(&table, row, id, taken) {
            faults.push(fault.on_line(row.line));
        }
        taken.entry(id.to_owned()).or_insert_with(|| format!("{file}:{}", row.line));
        let values = names.clone().zip(&measures);
        let cell = |name: &str| table.column(name).map_or("", |column| row.cell(column));
        let labels = kind.labels.iter().filter(|name| !cell(name).is_empty());
        locations.push(Location {
            id: id.to_owned(),
            measures: values.filter_map(|(&name, column)| Some((name.to_owned(), column[index]?))).collect(),
            labels: labels.map(|&name| (name.to_owned(), cell(name).to_owned())).collect(),
            max_weight_kg: weights[index],
            tags: listed(cell("tags")).map(str::to_lowercase).collect(),
        });
    }
    faults.append(link_faults(&locations, &table.rows));
    if !locations.is_empty() && locations.iter().all(Location::is_reserve) {
        let remedy = "give some the role pick, or add these rows to another area's file";
        faults.push(Fault::new("every location has the role reserve", remedy).on_line(table.header_line));
    }
    locations.sort_by(|a, b| a.id.cmp(&b.id));
    faults.or(locations)
}

/// Block stacks name each other as neighbours and successors.
fn link_faults(locations: &[Location], rows: &[Row]) -> Faults {
    let known: BTreeSet<&str> = locations.iter().map(|location| location.id.as_str()).collect();
    let mut faults = Faults::default();
    for (location, row) in locations.iter().zip(rows) {
        let neighbour = location.label("next_to").map(|id| ("next_to", id));
        for (column, id) in neighbour.into_iter().chain(location.successors().map(|id| ("successors", id))) {
            if id == location.id || !known.contains(id) {
                let cause = format!("`{column}` names {id:?}, which is no other location of this file");
                faults.push(Fault::new(cause, "check its spelling").on_line(row.line));
            }
        }
    }
    faults
}

fn header_faults(table: &Table, required: &[&str], optional: &[&str]) -> Faults {
    let mut faults = Faults::default();
    let mut report = |cause: String, remedy: String| faults.push(Fault::new(cause, remedy).on_line(table.header_line));
    for name in required.iter().chain(optional) {
        match table.columns.iter().filter(|column| column == name).count() {
            0 if required.contains(name) => {
                report(format!("the column `{name}` is missing"), format!("this kind needs {}", required.join(", ")));
            }
            0 | 1 => {}
            _ => report(format!("the column `{name}` appears twice"), "remove one".into()),
        }
    }
    if table.rows.is_empty() {
        report("there are no locations".into(), "add one row for each".into());
    }
    faults
}

fn row_fault(table: &Table, row: &Row, id: &str, taken: &BTreeMap<String, String>) -> Option<Fault> {
    if row.cells.iter().skip(table.columns.len()).any(|cell| !cell.is_empty()) {
        Some(Fault::new("the row has more cells than the header", "put quotes around a value that holds the separator"))
    } else if id.is_empty() || id.len() > LONGEST_ID || id.contains('\n') {
        Some(Fault::new(
            "the `id` is empty or overlong",
            format!("name the location in up to {LONGEST_ID} bytes, on one line"),
        ))
    } else if ["total", "totals", "grand total", "sum"].contains(&id.to_lowercase().trim_end_matches(':')) {
        Some(Fault::new(format!("the row {id:?} looks like a sum of the others"), "remove it, or rename the location"))
    } else if id == STAGING {
        Some(Fault::new(format!("{STAGING} is the name of the crew's cart in plans"), "rename the location"))
    } else {
        let first = taken.get(id)?;
        Some(Fault::new(format!("location {id:?} is already listed at {first}"), "use each id once in a site"))
    }
}

/// No walk is thousands of metres long, no shelf is measured to the micrometre, and counts are whole.
fn plausible_mark(column: &str, cell: &str) -> Option<char> {
    let (own, other) = if cell.contains(',') { (',', '.') } else { ('.', ',') };
    column
        .ends_with("_m")
        .then_some(own)
        .or((column.ends_with("_mm") || WHOLE_NUMBERS.contains(&column)).then_some(other))
}

fn read_numbers(table: &Table, name: &str, is_required: bool, faults: &mut Faults) -> Vec<Option<f64>> {
    let Some(column) = table.column(name) else { return vec![None; table.rows.len()] };
    let mark = table::decimal_mark(table.rows.iter().map(|row| row.cell(column)));
    let read = |row: &Row| {
        let cell = row.cell(column);
        let cause = match table::number(cell, mark.or_else(|| plausible_mark(name, cell))) {
            _ if cell.is_empty() && !is_required => return None,
            Ok(value) if WHOLE_NUMBERS.contains(&name) && value.fract() != 0.0 => "is not a whole number",
            Ok(value) if name == "distance_mm" && value < 1.0 => "is no reach at all",
            Ok(value) if (0.0..=LARGEST_MEASURE).contains(&value) => return Some(value),
            Ok(_) => "is out of range",
            Err(cause) => cause,
        };
        let remedy = format!("write a plain number of up to {LARGEST_MEASURE}, such as 1400");
        faults.push(Fault::new(format!("`{name}` {cell:?} {cause}"), remedy).on_line(row.line));
        None
    };
    table.rows.iter().map(read).collect()
}
