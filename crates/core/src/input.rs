//! What a site is given, and what becomes of it.

use reslot_solve::Answer;
use serde::{Deserialize, Serialize};

use crate::config::SiteSpec;
use crate::day::Day;
use crate::event::{Event, MessageLimit};
use crate::release::Release;

/// Everything that can change a site. The journal is the list of these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Input {
    Event(Event),
    /// Closes every open day up to `date`.
    Close {
        date: Day,
        review: bool,
    },
    /// The answer to `Site::problem`.
    Solved(Answer),
    Configured(Box<SiteSpec>),
    /// The reslot that handles the inputs from here on.
    Release(Release),
    /// The stock, plans and trust that the first release has left, as part, key and value of its own records. A re-run
    /// keeps stock by today's rules, and needs these to go on from just where the site did.
    Inherited(Vec<[String; 3]>),
    /// What the topics take from here on.
    MessageLimit(MessageLimit),
}

/// What became of an event.
#[derive(Debug, Clone, PartialEq)]
pub enum Handled {
    Applied,
    Duplicate,
    /// Its day has left the window.
    TooOld,
    /// A later event has already said otherwise, or the same.
    Outdated,
    /// With the cause. It changed nothing.
    Refused(String),
}

impl Handled {
    pub(crate) fn applied_if(is_news: bool) -> Self {
        if is_news { Self::Applied } else { Self::Outdated }
    }
}
