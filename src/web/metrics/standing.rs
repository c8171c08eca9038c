//! The metrics that follow from how a site stands now.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use prometheus::{IntGaugeVec, Result};
use reslot_core::day::Day;
use reslot_core::event::outgoing::label;
use reslot_core::plan::Stage;
use reslot_core::site::Site;

use super::registrar::Registrar;
use super::stations::Stations;

/// The last closed day, and how many moves are open. Station loads change little unless one of these does.
type Moment = (Option<Day>, usize);

struct Shown {
    areas: Vec<String>,
    loads_as_of: Option<Moment>,
}

pub struct Standing {
    open_moves: IntGaugeVec,
    begun_chains: IntGaugeVec,
    contradictions: IntGaugeVec,
    stations: Stations,
    sites: Mutex<BTreeMap<String, Shown>>,
}

impl Standing {
    pub fn new(r: &Registrar) -> Result<Self> {
        Ok(Self {
            open_moves: r.levels(
                "open_moves",
                "Moves that are planned and not confirmed.",
                &["site", "area", "stage"],
            )?,
            begun_chains: r.levels(
                "begun_chains",
                "Chains that a crew has begun and not finished.",
                &["site", "area"],
            )?,
            contradictions: r.levels(
                "stock_contradictions",
                "Records of a SKU in a bin that a move has contradicted, until a count.",
                &["site", "area"],
            )?,
            stations: Stations::new(r)?,
            sites: Mutex::default(),
        })
    }

    pub fn show(&self, site: &Site) {
        let (settings, mut all_open) = (site.settings(), 0);
        for (area, stage) in settings
            .area
            .iter()
            .flat_map(|area| [Stage::Proposed, Stage::Released, Stage::Finishing].map(|stage| (area, stage)))
        {
            let open = site.records().plans.count_moves(&area.id, Some(stage));
            self.open_moves.with_label_values(&[&settings.id, &area.id, &label(&stage)]).set(open as i64);
            all_open += open;
        }
        for (index, area) in settings.area.iter().enumerate() {
            let (records, labels) = (site.records(), [&settings.id, &area.id]);
            let plans =
                records.plans.open.values().filter(|plan| plan.area == area.id && !plan.begun_chains.is_empty());
            let begun = plans.map(|plan| plan.chains().intersection(&plan.begun_chains).count()).sum::<usize>();
            self.begun_chains.with_label_values(&labels).set(begun as i64);
            self.contradictions.with_label_values(&labels).set(records.listing().doubts(index).len() as i64);
        }
        // In mid-review the day is closed, and its plan is not yet there.
        let moment = (site.last_closed_day(), all_open);
        let unseen = || Shown { areas: settings.area.iter().map(|area| area.id.clone()).collect(), loads_as_of: None };
        let mut sites = self.shown();
        let shown = sites.entry(settings.id.clone()).or_insert_with(unseen);
        if site.problem().is_none() && shown.loads_as_of.replace(moment) != Some(moment) {
            drop(sites);
            self.stations.show(site);
        }
    }

    pub fn sites(&self) -> BTreeMap<String, Vec<String>> {
        self.shown().iter().map(|(id, shown)| (id.clone(), shown.areas.clone())).collect()
    }

    pub fn forget(&self, site: &str) {
        self.shown().remove(site);
    }

    fn shown(&self) -> std::sync::MutexGuard<'_, BTreeMap<String, Shown>> {
        self.sites.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
