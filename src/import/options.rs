//! The options of an import.

use std::collections::BTreeSet;

use encoding_rs::Encoding;
use jiff::Timestamp;

use super::header::Mapping;
use super::stamp::DateOrder;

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
    /// For a stock list that is all the stock there is.
    pub complete: Option<Complete>,
}

#[derive(Default, Clone)]
pub struct Complete {
    /// The locations that hold stock in the site's records, if its store is at hand.
    pub stocked: Option<BTreeSet<String>>,
    pub may_empty_many: bool,
}
