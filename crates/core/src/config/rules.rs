//! A site's rules, which hold in every kind of area.

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::day::Day;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Rules {
    /// The most SKUs that one plan may move.
    #[schemars(range(min = 1, max = 10_000_000))]
    pub max_moves: Option<usize>,
    /// The most moves in one chain. Steps through staging count.
    #[schemars(range(min = 1, max = 10_000_000))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_chain_moves: Option<usize>,
    /// The weekdays on which a plan may take effect, such as ["mon", "thu"].
    #[schemars(length(min = 1))]
    pub move_weekdays: Vec<Weekday>,
    /// The days from one move of a SKU to the earliest next one.
    #[schemars(range(min = 0, max = 3650))]
    pub rest_days: i32,
    /// SKUs that never move.
    pub pinned: BTreeSet<String>,
    /// Locations that are emptied and never filled.
    pub blocked: BTreeSet<String>,
    /// Where SKUs with a tag may stand, each under `[[site.rules.tag]]`.
    pub tag: Vec<TagRule>,
}

impl Default for Rules {
    fn default() -> Self {
        use Weekday::*;
        Self {
            max_moves: None,
            max_chain_moves: None,
            move_weekdays: vec![Mon, Tue, Wed, Thu, Fri, Sat, Sun],
            rest_days: 3,
            pinned: BTreeSet::new(),
            blocked: BTreeSet::new(),
            tag: Vec::new(),
        }
    }
}

impl Rules {
    pub fn longest_chain(&self) -> usize {
        self.max_chain_moves.unwrap_or(usize::MAX)
    }

    pub fn allows_moves_on(&self, day: Day) -> bool {
        self.move_weekdays.iter().any(|&weekday| weekday as usize == day.weekday())
    }

    pub fn next_day_with_moves(&self, earliest: Day) -> Day {
        Day::each(earliest..earliest + 7).find(|&day| self.allows_moves_on(day)).unwrap_or(earliest)
    }

    pub fn names_location_tag(&self, tag: &String) -> bool {
        let mut named = self.tag.iter().flat_map(|rule| rule.only_in.iter().chain(&rule.never_in));
        named.any(|named| has_tag(std::slice::from_ref(tag), named))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Weekday {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}

/// Tags are compared without regard to case.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["name", "skus"]))]
pub struct TagRule {
    /// The rule's name in messages, such as "cold chain".
    #[schemars(length(min = 1))]
    pub name: String,
    /// The tag of the SKUs that the rule is about, such as "chilled".
    #[schemars(length(min = 1))]
    pub skus: String,
    /// They stand only in locations with this tag.
    pub only_in: Option<String>,
    /// They never stand in locations with this tag.
    pub never_in: Option<String>,
    /// Whether the `only_in` locations are closed to all other SKUs.
    pub exclusive: bool,
}

impl TagRule {
    pub fn allows(&self, sku_tags: &[String], location_tags: &[String]) -> bool {
        let is_in = |tag: &Option<String>| tag.as_ref().map(|tag| has_tag(location_tags, tag));
        if has_tag(sku_tags, &self.skus) {
            is_in(&self.only_in) != Some(false) && is_in(&self.never_in) != Some(true)
        } else {
            !self.exclusive || is_in(&self.only_in) != Some(true)
        }
    }
}

pub fn has_tag(tags: &[String], wanted: &str) -> bool {
    fn folded(tag: &str) -> impl Iterator<Item = char> {
        tag.trim().chars().flat_map(char::to_lowercase)
    }
    tags.iter().any(|tag| folded(tag).eq(folded(wanted)))
}
