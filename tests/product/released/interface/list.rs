//! An interface as a list of its parts, and what counts as breaking it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aspect {
    /// The kinds of value that an input may have. They may become more.
    Takes,
    /// The kinds of value that an output may have. They may become fewer.
    Gives,
    /// What must be given with an input. It may become less.
    Needs,
    /// What an output is never without, such as fields or labels. It may become more.
    Always,
    /// The words that are known. They may become more.
    Values,
    Default,
    /// An input's bounds, as `maximum=9`. They may widen.
    Limits,
}

type Part = BTreeMap<Aspect, BTreeSet<String>>;

#[derive(Default, Deserialize)]
pub struct List(BTreeMap<String, Part>);

impl List {
    /// Notes that a part exists, and has these words.
    pub fn note(&mut self, part: &str, aspect: Aspect, words: impl IntoIterator<Item = impl ToString>) {
        let part = self.0.entry(part.into()).or_default();
        for word in words {
            part.entry(aspect).or_default().insert(word.to_string());
        }
    }

    /// All that keeps a program which was written for `released` from working with this.
    pub fn breaks_of(&self, released: &Self) -> Vec<String> {
        let mut breaks = Vec::new();
        for (name, then) in &released.0 {
            let Some(now) = self.0.get(name) else {
                breaks.push(format!("{name} is gone"));
                continue;
            };
            for aspect in then.keys().chain(now.keys()).collect::<BTreeSet<_>>() {
                let [then, now] = [then, now].map(|part| part.get(aspect).cloned().unwrap_or_default());
                if !aspect.may_change(&then, &now) {
                    breaks.push(format!("{name}: {aspect:?} was {then:?}, and is {now:?}"));
                }
            }
        }
        breaks
    }
}

impl Aspect {
    fn may_change(self, then: &BTreeSet<String>, now: &BTreeSet<String>) -> bool {
        match self {
            Self::Takes | Self::Always | Self::Values | Self::Default => then.is_subset(now),
            Self::Gives | Self::Needs => now.is_subset(then),
            Self::Limits => now.iter().all(|now| then.iter().any(|then| is_as_wide(now, then))),
        }
    }
}

fn is_as_wide(now: &str, then: &str) -> bool {
    let [(name, now), (same, then)] = [now, then].map(|limit| limit.split_once('=').unwrap());
    let [now, then] = [now, then].map(|bound| bound.parse::<f64>().unwrap());
    name == same && if name.starts_with("min") { now <= then } else { now >= then }
}

/// JSON with one part on each line.
impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |(name, part): (&String, &Part)| format!("{name:?}: {}", serde_json::to_string(part).unwrap());
        writeln!(f, "{{\n{}\n}}", self.0.iter().map(line).collect::<Vec<_>>().join(",\n"))
    }
}
