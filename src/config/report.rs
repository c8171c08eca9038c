//! The faults of a configuration, each on the line of its key.

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::fault::{Fault, Faults};

/// Collects faults by the path of their key, such as `site.0.area.1.kind`.
pub struct Report {
    pub faults: Faults,
    lines: BTreeMap<String, usize>,
    faulty: BTreeSet<String>,
}

impl Report {
    pub fn new(lines: BTreeMap<String, usize>) -> Self {
        Self { faults: Faults::default(), lines, faulty: BTreeSet::new() }
    }

    /// A key gets one fault at most: a second would only be about the default that replaced it.
    pub fn add(&mut self, path: &str, cause: impl Into<String>, remedy: impl Into<String>) {
        if self.is_sound(path) {
            let line = ancestors(path).find_map(|path| self.lines.get(path)).copied().unwrap_or(1);
            self.faults.push(Fault::new(cause, remedy).on_line(line));
            self.faulty.insert(path.to_owned());
        }
    }

    pub fn is_sound(&self, path: &str) -> bool {
        ancestors(path).all(|path| !self.faulty.contains(path))
    }
}

fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |path| Some(path.rsplit_once('.')?.0))
}
