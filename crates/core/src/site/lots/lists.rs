//! What a block store's storage and shipping lists share.

use std::collections::BTreeMap;

use jiff::Timestamp;

use crate::area::lots::whole;
use crate::config::Kind;
use crate::demand::SkuIndex;
use crate::event::incoming::ListLine;
use crate::event::{Bounded, Code};
use crate::pages::fingerprint;
use crate::site::Site;

impl Site {
    /// Checks a list, and returns its block store and its items. `kind` keeps the two kinds of list apart.
    pub(super) fn accept(
        &mut self,
        kind: &str,
        id: &str,
        area: Option<&str>,
        lines: &[ListLine],
        time: Timestamp,
    ) -> Result<(usize, BTreeMap<SkuIndex, i64>), String> {
        let areas = self.settings().area.iter().enumerate().filter(|(_, area)| area.kind == Kind::BlockStack);
        let wanted: Vec<_> = areas.clone().filter(|(_, known)| area.is_none_or(|id| id == known.id)).collect();
        let &[(area, _)] = &wanted[..] else {
            let known: Vec<&String> = areas.map(|(_, area)| &area.id).collect();
            return Err(format!("`area` must name one of the site's block stores, which are {known:?}"));
        };
        let key = fingerprint(&format!(" {kind} list of {}", self.settings().area[area].id), id);
        if self.seen.contains(&key) {
            return Err(format!("the {kind} list {id:?} has been planned already; give further items a new `list_id`"));
        }
        let mut items = BTreeMap::new();
        for line in lines.iter().filter(|line| line.quantity.0 > 0.0) {
            *items.entry(self.names.intern(&line.sku)?).or_default() += whole(line.quantity.0);
        }
        self.seen.insert(key, self.calendar.day_of(time));
        Ok((area, items))
    }

    /// In order of id, and without those that have no items.
    pub(super) fn lines(&self, items: BTreeMap<SkuIndex, i64>) -> Vec<ListLine> {
        let line = |(sku, items): (SkuIndex, i64)| ListLine {
            sku: Code(self.names.name(sku).into()),
            quantity: Bounded((items as f64).min(1e9)),
        };
        let mut lines: Vec<ListLine> = items.into_iter().filter(|&(_, items)| items > 0).map(line).collect();
        lines.sort_by(|a, b| a.sku.cmp(&b.sku));
        lines
    }
}
