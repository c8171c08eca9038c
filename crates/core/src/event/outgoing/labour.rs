//! Labour, as events show it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::rounded;

/// An amount of labour.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Labour {
    pub seconds: f64,
    pub hours: f64,
    /// Present if the site has a labour rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
}

impl Labour {
    pub fn new(seconds: f64, rate_per_hour: Option<f64>) -> Self {
        let hours = seconds / 3600.0;
        Self {
            seconds: rounded(seconds, 1),
            hours: rounded(hours, 2),
            money: rate_per_hour.map(|r| rounded(r * hours, 2)),
        }
    }
}
