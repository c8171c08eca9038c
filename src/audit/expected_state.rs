//! The records and profiles that a store would hold of a re-run.

use std::collections::BTreeMap;

use reslot_core::engine::is_engine_part;
use reslot_core::tracked::Change;

use super::difference::{self, differ};
use super::rerun::Rerun;
use crate::store::{ProfileRow, Snapshot, profile_rows};

type Records = BTreeMap<(String, String), String>;

pub struct ExpectedState {
    records: Records,
    profiles: Vec<ProfileRow>,
}

impl ExpectedState {
    pub fn new(start: Snapshot) -> Self {
        Self { records: site_records(start.records.into_iter()), profiles: start.profiles }
    }

    /// Holds `stored`, which goes by `name`, against the re-run: its profiles and, if asked, its records.
    pub fn compare(
        &mut self,
        rerun: &mut Rerun,
        stored: &Snapshot,
        with_records: bool,
        name: &str,
    ) -> anyhow::Result<()> {
        self.catch_up(rerun)?;
        if let Some((sku, how)) = difference::in_maps(&by_sku(&stored.profiles), &by_sku(&self.profiles)) {
            differ!("in {name}, the profile of the SKU {sku:?}: {how}");
        }
        let records = site_records(stored.records.iter().cloned());
        match difference::in_maps(&records, &self.records).filter(|_| with_records) {
            Some(((part, key), how)) => differ!("in {name}, the state record {part}/{key}: {how}"),
            None => Ok(()),
        }
    }

    fn catch_up(&mut self, rerun: &mut Rerun) -> serde_json::Result<()> {
        rerun.update_profiles();
        if let Some(profiles) = &rerun.profiles {
            self.profiles = profile_rows(profiles)?;
        }
        let mut changes = Vec::new();
        for (name, part) in rerun.site.parts() {
            part.take_changes(name, &mut changes)?;
        }
        for Change { part, key, value } in changes {
            match value {
                Some(value) => self.records.insert((part.into(), key), value),
                None => self.records.remove(&(part.into(), key)),
            };
        }
        Ok(())
    }
}

/// Without the events that wait at the site's door, which are not in the journal yet.
fn site_records(records: impl Iterator<Item = [String; 3]>) -> Records {
    records.filter(|[part, ..]| !is_engine_part(part)).map(|[part, key, value]| ((part, key), value)).collect()
}

fn by_sku(rows: &[ProfileRow]) -> BTreeMap<&str, String> {
    let json = |days, picks, units| format!(r#"{{"days":{days},"picks":{picks},"units":{units}}}"#);
    rows.iter().map(|[sku, days, picks, units]| (sku.as_str(), json(days, picks, units))).collect()
}
