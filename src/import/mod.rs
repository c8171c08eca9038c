//! Turns the exports of a warehouse system into events.
//!
//! A file becomes a `Sheet` of the columns that matter. Each column is then read as a whole, because
//! only the whole can settle a date order or a decimal mark. Last, rows become events.

mod account;
mod codes;
mod column;
mod dates;
mod fields;
mod header;
mod numbers;
mod orders;
mod sheet;
mod skus;
mod source;
mod stamp;
mod stock;
mod workbook;

use std::path::Path;

pub use dates::time_given;
use encoding_rs::Encoding;
pub use header::Mapping;
use jiff::Timestamp;
use reslot_core::config::SiteSpec;
use reslot_core::demand::Calendar;
use reslot_core::event::{Event, Payload, SpecVersion};
use reslot_solve::fault::{Fault, Faults};
pub use stamp::DateOrder;

use self::account::Account;

const SOURCE: &str = "reslot/import";

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Kind {
    /// Order lines
    Orders,
    /// Master data, a row for each SKU
    Skus,
    /// What stands in each location
    Stock,
}

/// What the user has said about a file.
#[derive(Default, Clone)]
pub struct Options {
    pub columns: Vec<Mapping>,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<char>,
    pub encoding: Option<&'static Encoding>,
    pub sheet: Option<String>,
    pub skipped_skus: Vec<String>,
    /// The time of stock and master data, whatever the file says.
    pub at: Option<Timestamp>,
}

pub struct Import {
    /// In the order in which they are to be applied.
    pub events: Vec<Event>,
    pub account: Account,
}

/// What a file's rows are read for.
struct Task<'a> {
    site: &'a SiteSpec,
    calendar: Calendar,
    options: &'a Options,
    /// When the file was last written, which is when an export without dates was true.
    saved: Timestamp,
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
        let mut account = Account::default();
        let (bytes, saved) = source::bytes(path)?;
        let sheet = source::sheet(bytes, &fields, options, &mut account, on_row)?;
        let task = Task { site, calendar: Calendar::new(&site.settings), options, saved };
        let mut events = match kind {
            Kind::Orders => orders::events(&sheet, &task, &mut account),
            Kind::Skus => skus::events(&sheet, &task, &mut account),
            Kind::Stock => stock::events(&sheet, &task, &mut account),
        }?;
        events.sort_by(|a, b| (a.time, &a.id).cmp(&(b.time, &b.id)));
        Ok(Import { events, account })
    };
    read().map_err(|fault| Faults::from(fault).in_file(path))
}

impl Task<'_> {
    /// The id follows from the content alone, so the same rows in any file are the same event.
    ///
    /// Events of one time are applied in order of id, and so of `prefix`: articles, counts, orders.
    fn event(&self, prefix: &str, time: Timestamp, payload: Payload) -> Event {
        let site = Some(self.site.settings.id.clone());
        let mut event =
            Event { specversion: SpecVersion::One, id: String::new(), source: SOURCE.into(), time, site, payload };
        let digest = blake3::hash(&serde_json::to_vec(&event).unwrap_or_default());
        event.id = format!("{prefix}-{}", &digest.to_hex()[..32]);
        event
    }

    /// The time of rows that have none of their own.
    fn undated(&self, account: &mut Account) -> Timestamp {
        self.options.at.unwrap_or_else(|| {
            account.note("The rows are dated when the file was saved. To go before older orders, they need --at DATE.");
            self.saved
        })
    }
}
