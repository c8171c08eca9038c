//! The site and the options for which rows become events.

use jiff::Timestamp;
use reslot_core::config::SiteSpec;
use reslot_core::demand::Calendar;
use reslot_core::event::{Event, Payload, SpecVersion};

use super::options::Options;
use super::summary::ImportSummary;

const SOURCE: &str = "reslot/import";

/// What a file's rows are read for.
pub struct Task<'a> {
    pub site: &'a SiteSpec,
    pub calendar: Calendar,
    pub options: &'a Options,
    /// When the file was last written, which is when an export without dates was true.
    pub saved: Timestamp,
}

impl Task<'_> {
    /// The id follows from the content alone, so the same rows in any file are the same event.
    ///
    /// Events of one time are applied in order of id, and so of `prefix`: articles, counts, orders.
    pub fn event(&self, prefix: &str, time: Timestamp, payload: Payload) -> Event {
        let site = Some(self.site.settings.id.clone());
        let mut event =
            Event { specversion: SpecVersion::One, id: String::new(), source: SOURCE.into(), time, site, payload };
        let digest = blake3::hash(&serde_json::to_vec(&event).unwrap_or_default());
        event.id = format!("{prefix}-{}", &digest.to_hex()[..32]);
        event
    }

    /// The time of rows that have none of their own.
    pub fn undated(&self, summary: &mut ImportSummary) -> Timestamp {
        self.options.at.unwrap_or_else(|| {
            summary.note("The rows are dated when the file was saved. To go before older orders, they need --at DATE.");
            self.saved
        })
    }
}
