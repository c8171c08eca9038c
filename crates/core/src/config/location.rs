//! A row of an area's locations file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Location {
    pub id: String,
    /// The values of its kind's numeric columns, by column.
    pub measures: BTreeMap<String, f64>,
    /// The cells of its kind's columns of text that are not empty, by column.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_weight_kg: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<String>,
}

impl Location {
    /// One of the measures of this location's kind, which loading has made sure of.
    pub fn measure(&self, column: &str) -> f64 {
        self.measures.get(column).copied().unwrap_or_default()
    }

    pub fn label(&self, column: &str) -> Option<&str> {
        self.labels.get(column).map(String::as_str)
    }

    /// Whether it holds stock for refills, so that nobody picks there.
    pub fn is_reserve(&self) -> bool {
        self.label("role").is_some_and(|role| role.eq_ignore_ascii_case("reserve"))
    }

    /// The block stacks that may be filled after this one.
    pub fn successors(&self) -> impl Iterator<Item = &str> {
        listed(self.label("successors").unwrap_or_default())
    }
}

/// The items of a cell that holds a list.
pub fn listed(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| c.is_whitespace() || ",;|".contains(c)).filter(|word| !word.is_empty())
}
