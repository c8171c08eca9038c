//! State that remembers what changed, so that the core can be saved without knowing about storage.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Deref;
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// One stored record that is new, different or gone.
#[derive(Debug, Clone, PartialEq)]
pub struct Change {
    pub part: &'static str,
    pub key: String,
    /// JSON, or `None` to delete the record.
    pub value: Option<String>,
}

/// A part of the state that is stored as keyed JSON records.
pub trait Persistent {
    /// Reports each record changed since the last call or the last `forget_changes`.
    fn take_changes(&mut self, part: &'static str, changes: &mut Vec<Change>) -> serde_json::Result<()>;
    fn forget_changes(&mut self);
    /// Takes back one stored record. They come in the order of their keys as text.
    fn restore(&mut self, key: &str, value: &str) -> serde_json::Result<()>;
}

/// The persistent parts of something, each under the name that it has in the store.
pub type Parts<'a> = Vec<(&'static str, &'a mut dyn Persistent)>;

/// A value stored as one record.
#[derive(Debug, Default)]
pub struct Tracked<T> {
    value: T,
    changed: bool,
}

impl<T> Tracked<T> {
    pub fn edit(&mut self) -> &mut T {
        self.changed = true;
        &mut self.value
    }
}

impl<T> Deref for Tracked<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Serialize + DeserializeOwned> Persistent for Tracked<T> {
    fn take_changes(&mut self, part: &'static str, changes: &mut Vec<Change>) -> serde_json::Result<()> {
        if std::mem::take(&mut self.changed) {
            changes.push(Change { part, key: String::new(), value: Some(serde_json::to_string(&self.value)?) });
        }
        Ok(())
    }

    fn forget_changes(&mut self) {
        self.changed = false;
    }

    fn restore(&mut self, _: &str, value: &str) -> serde_json::Result<()> {
        self.value = serde_json::from_str(value)?;
        Ok(())
    }
}

/// A map stored as one record for each entry.
#[derive(Debug)]
pub struct TrackedMap<K, V> {
    entries: BTreeMap<K, V>,
    /// Whether the store has a record for each changed key; if not, a removal needs no write.
    changed: BTreeMap<K, bool>,
}

impl<K, V> Default for TrackedMap<K, V> {
    fn default() -> Self {
        Self { entries: BTreeMap::new(), changed: BTreeMap::new() }
    }
}

impl<K: Ord + Clone, V> TrackedMap<K, V> {
    pub fn insert(&mut self, key: K, value: V) {
        let existed = self.entries.insert(key.clone(), value).is_some();
        self.changed.entry(key).or_insert(existed);
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let value = self.entries.remove(key)?;
        self.changed.entry(key.clone()).or_insert(true);
        Some(value)
    }

    pub fn edit(&mut self, key: &K) -> Option<&mut V> {
        let value = self.entries.get_mut(key)?;
        self.changed.entry(key.clone()).or_insert(true);
        Some(value)
    }

    pub fn edit_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.changed.entry(key.clone()).or_insert_with(|| self.entries.contains_key(&key));
        self.entries.entry(key).or_default()
    }

    pub fn edit_all(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.iter_mut().map(|(key, value)| {
            self.changed.entry(key.clone()).or_insert(true);
            value
        })
    }

    pub fn remove_all(&mut self) -> BTreeMap<K, V> {
        self.edit_all().for_each(drop);
        std::mem::take(&mut self.entries)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
        self.entries.retain(|key, value| {
            keep(key, value) || {
                self.changed.entry(key.clone()).or_insert(true);
                false
            }
        });
    }
}

impl<K, V> Deref for TrackedMap<K, V> {
    type Target = BTreeMap<K, V>;
    fn deref(&self) -> &Self::Target {
        &self.entries
    }
}

impl<K: Ord + Display + FromStr, V: Serialize + DeserializeOwned> Persistent for TrackedMap<K, V> {
    fn take_changes(&mut self, part: &'static str, changes: &mut Vec<Change>) -> serde_json::Result<()> {
        for (key, is_stored) in std::mem::take(&mut self.changed) {
            let value = self.entries.get(&key).map(serde_json::to_string).transpose()?;
            if is_stored || value.is_some() {
                changes.push(Change { part, key: key.to_string(), value });
            }
        }
        Ok(())
    }

    fn forget_changes(&mut self) {
        self.changed.clear();
    }

    fn restore(&mut self, key: &str, value: &str) -> serde_json::Result<()> {
        let key = key.parse().map_err(|_| serde::de::Error::custom("the key is malformed"))?;
        self.entries.insert(key, serde_json::from_str(value)?);
        Ok(())
    }
}
