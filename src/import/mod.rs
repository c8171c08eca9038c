//! Turns the exports of a warehouse system into events.
//!
//! A file becomes a `Sheet` of the columns that matter. Each column is then read as a whole, because
//! only the whole can settle a date order or a decimal mark. Last, rows become events.

mod codes;
mod column;
mod dates;
mod fields;
mod header;
mod numbers;
mod options;
mod orders;
mod sheet;
mod skus;
mod snapshots;
mod source;
mod stamp;
mod stock;
mod summary;
mod task;
mod workbook;

use std::path::Path;

pub use dates::time_given;
pub use header::Mapping;
pub use options::{Complete, Options};
use reslot_core::config::SiteSpec;
use reslot_core::demand::Calendar;
use reslot_core::event::Event;
use reslot_solve::fault::{Fault, Faults};
pub use stamp::DateOrder;

use self::summary::ImportSummary;
use self::task::Task;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Kind {
    /// Order lines
    Orders,
    /// Master data, a row for each SKU
    Skus,
    /// What stands in each location
    Stock,
}

pub struct Import {
    /// In the order in which they are to be applied.
    pub events: Vec<Event>,
    pub summary: ImportSummary,
}

/// `-` is standard input. `on_row` is called for each row that is read.
pub fn import(
    kind: Kind,
    path: &Path,
    site: &SiteSpec,
    options: &Options,
    on_row: &dyn Fn(),
) -> Result<Import, Faults> {
    let read = || -> Result<Import, Fault> {
        let fields = match kind {
            Kind::Orders => orders::fields(),
            Kind::Skus => skus::fields(),
            Kind::Stock => stock::fields(),
        };
        let mut summary = ImportSummary::default();
        let (bytes, saved) = source::bytes(path)?;
        let sheet = source::sheet(bytes, &fields, options, &mut summary, on_row)?;
        let task = Task { site, calendar: Calendar::new(&site.settings), options, saved };
        let mut events = match kind {
            Kind::Orders => orders::events(&sheet, &task, &mut summary),
            Kind::Skus => skus::events(&sheet, &task, &mut summary),
            Kind::Stock => stock::events(&sheet, &task, &mut summary),
        }?;
        events.sort_by(|a, b| (a.time, &a.id).cmp(&(b.time, &b.id)));
        Ok(Import { events, summary })
    };
    read().map_err(|fault| Faults::from(fault).in_file(path))
}
