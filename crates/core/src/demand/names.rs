//! SKU names as small numbers.

use std::cell::OnceCell;
use std::fmt;
use std::str::FromStr;

use compact_str::CompactString;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::tracked::{Change, Persistent};

/// Numbered by first arrival, so no result may depend on their order: use `SkuNames::by_name`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SkuIndex(pub(super) u32);

impl SkuIndex {
    pub const FIRST: Self = Self(0);

    pub fn get(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for SkuIndex {
    /// Padded, so that stored keys sort as their numbers do.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:07}", self.0)
    }
}

impl FromStr for SkuIndex {
    type Err = std::num::ParseIntError;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

#[derive(Debug, Default)]
pub struct SkuNames {
    names: Vec<CompactString>,
    /// Only ever asked about one entry, so its order has no effect.
    indexes: HashMap<CompactString, SkuIndex>,
    by_name: OnceCell<Vec<SkuIndex>>,
    stored: usize,
}

impl SkuNames {
    /// Memory grows with SKUs times days, so a producer that invents SKUs must be stopped somewhere.
    const MOST: usize = 500_000;

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn find(&self, name: &str) -> Option<SkuIndex> {
        self.indexes.get(name).copied()
    }

    #[inline]
    pub fn intern(&mut self, name: &str) -> Result<SkuIndex, String> {
        self.find(name).map_or_else(|| self.add(name), Ok)
    }

    #[cold]
    fn add(&mut self, name: &str) -> Result<SkuIndex, String> {
        if self.len() >= Self::MOST {
            return Err(format!("SKU {name:?} would pass the limit of {} SKUs in a site", Self::MOST));
        }
        self.by_name.take();
        let sku = SkuIndex(self.len() as u32);
        self.names.push(name.into());
        self.indexes.insert(name.into(), sku);
        Ok(sku)
    }

    pub fn name(&self, sku: SkuIndex) -> &str {
        self.names.get(sku.get()).map_or("", CompactString::as_str)
    }

    pub fn by_name(&self) -> impl Iterator<Item = SkuIndex> {
        let sort = || {
            let mut skus: Vec<SkuIndex> = (0..self.len() as u32).map(SkuIndex).collect();
            skus.sort_unstable_by_key(|&sku| self.name(sku));
            skus
        };
        self.by_name.get_or_init(sort).iter().copied()
    }
}

impl Persistent for SkuNames {
    fn take_changes(&mut self, part: &'static str, changes: &mut Vec<Change>) -> serde_json::Result<()> {
        for (index, name) in self.names.iter().enumerate().skip(self.stored) {
            changes.push(Change {
                part,
                key: SkuIndex(index as u32).to_string(),
                value: Some(serde_json::to_string(name)?),
            });
        }
        self.forget_changes();
        Ok(())
    }

    fn forget_changes(&mut self) {
        self.stored = self.len();
    }

    fn restore(&mut self, key: &str, value: &str) -> serde_json::Result<()> {
        let (next, name) = (SkuIndex(self.len() as u32), serde_json::from_str::<String>(value)?);
        if key.parse() != Ok(next) || self.intern(&name) != Ok(next) {
            return Err(serde::de::Error::custom("the SKUs are not numbered in one unbroken run"));
        }
        self.forget_changes();
        Ok(())
    }
}
