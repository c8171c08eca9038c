//! The navigation and the warning around each page.

use std::collections::BTreeMap;

use serde::Serialize;

/// What every page shows around its content.
#[derive(Serialize)]
pub struct Frame {
    /// The way up to the first page. Links are relative, so that a proxy may serve them under any path.
    pub root: &'static str,
    /// The areas of each site that this process runs.
    pub sites: BTreeMap<String, Vec<String>>,
    pub trouble: Option<String>,
}
