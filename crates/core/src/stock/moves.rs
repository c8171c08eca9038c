//! The one move: what a plan asks for, and what a report tells of.

use serde::{Deserialize, Serialize};

use super::{Age, Units};
use crate::demand::SkuIndex;
use crate::event::Row;

/// The location of stock whose whereabouts are not known.
pub const NOWHERE: &str = "";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Move {
    pub sku: SkuIndex,
    pub from: String,
    pub to: String,
    /// `None` for whatever is there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Units>,
    /// It takes all that is at `from`, however much picks have left.
    pub empties: bool,
    /// The other stack beneath the top level that it goes on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub over: Option<String>,
    /// The age of the stack that it begins.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub age: Option<Age>,
    /// Its row on a shelf, before and after.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<[Row; 2]>,
}

impl Move {
    /// Without a quantity, it takes all.
    pub fn new(sku: SkuIndex, from: &str, to: &str, quantity: Option<f64>) -> Self {
        let (from, to, quantity) = (from.into(), to.into(), quantity.map(Units::from));
        Self { sku, from, to, quantity, empties: quantity.is_none(), over: None, age: None, rows: None }
    }

    pub fn units(&self) -> Units {
        self.quantity.unwrap_or_default()
    }

    pub fn row_after(&self) -> Option<Row> {
        self.rows.map(|[_, after]| after)
    }
}
