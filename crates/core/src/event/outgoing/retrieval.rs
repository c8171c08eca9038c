//! The `data` of a block store's retrieval order.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::event::Amount;
use crate::event::incoming::ListLine;

/// The order in which to take a shipping list from a block store. A long one comes in parts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RetrievalProposed {
    pub retrieval_id: String,
    pub area: String,
    pub list_id: String,
    /// Counted from 1.
    pub part: usize,
    pub parts: usize,
    /// The items that the store does not have. Only the first part names them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub short: Vec<ListLine>,
    /// For each SKU: its oldest stack first, and a top before the stacks beneath it.
    pub picks: Vec<Pick>,
}

/// Take items from a block stack.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Pick {
    pub sku: String,
    pub location: String,
    pub quantity: Amount,
    /// The items lie on the top level, over `location` and this stack.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub over: Option<String>,
}
