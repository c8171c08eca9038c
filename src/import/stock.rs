//! A stock list becomes a count for each SKU and location.

use std::collections::BTreeSet;

use jiff::Timestamp;
use reslot_core::event::incoming::InventoryCounted;
use reslot_core::event::outgoing::rounded;
use reslot_core::event::{Bounded, Code, Event, Payload};
use reslot_solve::fault::Fault;
use reslot_solve::words::counted;

use super::codes::{codes, wanted_sku};
use super::column::Cell;
use super::dates::Times;
use super::fields::{Field, QUANTITY, SKU};
use super::numbers::{LARGEST, numbers};
use super::sheet::Sheet;
use super::snapshots;
use super::summary::{ImportSummary, quoted};
use super::task::Task;
use crate::table::number;

const LOCATION: &str = "location id, location code, location no, location name, pick location, pick face, bin, \
    bin location, bin code, bin id, bin no, storage bin, slot, slot id, loc, lagerplatz, lagerfach, platz, \
    emplacement, ubicación, ubicazione, locatie, storage location, shelf, position";
const ON_HAND: &str = "on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, stock on hand, soh, \
    counted, counted qty, count, stock qty, stock quantity, stock level, stock, in stock, inventory, bestand, \
    lagerbestand, voorraad, available, available qty, qty available, balance";
const DATE: &str = "count date, counted at, counted on, stock date, snapshot date, as of, as of date, timestamp, datum";

pub fn fields() -> Vec<Field> {
    vec![
        Field::required("sku", SKU),
        Field::optional("location", LOCATION),
        Field::optional("quantity", &format!("{ON_HAND}, {QUANTITY}")),
        Field::optional("date", DATE),
        Field::optional("time", ""),
        Field::optional(
            "received_at",
            "received, received on, received date, receipt date, date received, goods receipt date",
        ),
        Field::optional("facings", ""),
        Field::optional("caps", ""),
        Field::optional("orientation", ""),
    ]
}

pub fn events(sheet: &Sheet, task: &Task, summary: &mut ImportSummary) -> Result<Vec<Event>, Fault> {
    let (skus, locations) = (codes(&sheet["sku"], summary), codes(&sheet["location"], summary));
    let quantities = numbers(sheet, "quantity", task, summary)?;
    if locations.column.header.is_none() {
        summary.note(
            "No column names the location, so all of this stock needs a place. If one does: --column location=HEADER",
        );
    }
    if quantities.column.header.is_none() {
        summary.note("No column names the quantity, so each row is one unit. If one does: --column quantity=HEADER");
    }
    let is_dated = sheet["date"].header.is_some() && task.options.at.is_none();
    let times = if is_dated { Ok(Times::new(sheet, "date", task, summary)?) } else { Err(task.undated(summary)) };
    let received = Times::new(sheet, "received_at", task, summary)?;
    let (facings, caps) = (sheet["facings"].read(whole_number), sheet["caps"].read(whole_number));
    let orientations = sheet["orientation"].read(|cell| {
        serde_json::from_value(cell.text.to_lowercase().into()).map_err(|_| "is neither front nor side".into())
    });
    let mut rows = sheet.each_row(summary, |row| {
        let count = InventoryCounted {
            sku: wanted_sku(&skus, row, task)?.clone(),
            location: locations.get(row)?.cloned(),
            quantity: Bounded(quantities.if_present(row)?.copied().unwrap_or(1.0)),
            received_at: received.has(row).then(|| received.instant(row, &task.calendar)).transpose()?,
            facings: facings.get(row)?.copied(),
            caps: caps.get(row)?.copied(),
            orientation: orientations.get(row)?.copied(),
        };
        Ok((times.as_ref().map_or_else(|&time| Ok(time), |times| times.instant(row, &task.calendar))?, count))
    });
    if task.options.complete.is_some() {
        snapshots::check_rows(locations.column.header.is_some(), summary)?;
        // A row's own date is that of its last count, unless all share one. The list as a whole is newer.
        let shared = rows.first().map(|row| row.0).filter(|&time| rows.iter().all(|row| row.0 == time));
        let time =
            shared.unwrap_or_else(|| task.undated(summary).max(rows.iter().map(|row| row.0).max().unwrap_or_default()));
        rows.iter_mut().for_each(|row| row.0 = time);
    }
    let row_count = rows.len();
    add_up(&mut rows);
    if rows.len() < row_count {
        let repeats = counted(row_count - rows.len(), "row");
        summary.note(format!("Rows of one SKU and location, such as lots, are added up: {repeats}."));
    }
    note_unknown_locations(rows.iter().filter_map(|(_, count)| count.location.as_ref()).collect(), task, summary);
    if let Some((complete, &(time, _))) = task.options.complete.as_ref().zip(rows.first()) {
        return snapshots::events(rows.into_iter().map(|(_, count)| count), time, complete, task, summary);
    } else if let Some((first, _)) = rows.first() {
        summary.result = format!("Made {}, dated from {first}.", counted(rows.len(), "count"));
    }
    Ok(rows.into_iter().map(|(time, count)| task.event("count", time, Payload::InventoryCounted(count))).collect())
}

fn whole_number(cell: &Cell) -> Result<u16, String> {
    let whole = number(&cell.text, None).ok().filter(|&value| f64::from(value as u16) == value);
    whole.map(|value| value as u16).ok_or_else(|| format!("is not a whole number from 0 to {}", u16::MAX))
}

/// Leaves one count for each time, SKU and location, in that order. A stack is as old as its oldest lot.
fn add_up(rows: &mut Vec<(Timestamp, InventoryCounted)>) {
    fn key((time, count): &(Timestamp, InventoryCounted)) -> (Timestamp, &Code, Option<&Code>) {
        (*time, &count.sku, count.location.as_ref())
    }
    rows.sort_by(|a, b| key(a).cmp(&key(b)));
    rows.dedup_by(|lot, kept| {
        let is_same = key(lot) == key(kept);
        if is_same {
            kept.1.quantity.0 = rounded(kept.1.quantity.0 + lot.1.quantity.0, 6).clamp(-LARGEST, LARGEST);
            kept.1.received_at = kept.1.received_at.into_iter().chain(lot.1.received_at).min();
        }
        is_same
    });
}

fn note_unknown_locations(mut named: BTreeSet<&Code>, task: &Task, summary: &mut ImportSummary) {
    let known: BTreeSet<&str> = task.site.locations.iter().flatten().map(|location| location.id.as_str()).collect();
    let unmanaged = &task.site.settings.unmanaged_locations;
    named.retain(|id| !known.contains(id.0.as_str()) && !unmanaged.iter().any(|start| id.starts_with(start)));
    if let Some(example) = named.first() {
        summary.note(format!(
            "The site's areas lack {}, such as {}. A review finds that stock a place, unless `unmanaged_locations` covers it.",
            counted(named.len(), "location"),
            quoted(example)
        ));
    }
}
