//! A site's settings and locations, as a shell has read and checked them.

mod kind;
mod kind_settings;
mod location;
mod pick_loop;
mod rules;
mod site;

pub use kind::Kind;
pub use kind_settings::{BlockStack, Rack, Scattered};
pub use location::{Location, listed};
pub use pick_loop::{Balance, MaxDeviation, PickLoop};
pub use rules::{Rules, TagRule, has_tag};
use serde::{Deserialize, Serialize};
pub use site::{Area, Clock, Cost, Counts, Execution, Site};

/// The place through which a cycle of moves passes: the cart of the crew on that chain.
pub const STAGING: &str = "STAGING";

/// All that a site's decisions take from the configuration. It holds no secret, and is journalled.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SiteSpec {
    pub settings: Site,
    /// The locations of each area in `settings`, in order of id.
    pub locations: Vec<Vec<Location>>,
}
