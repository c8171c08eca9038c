//! A site's open plans, and what it remembers of the others.

use std::collections::{BTreeMap, VecDeque};

use jiff::Timestamp;
use reslot_solve::Leg;
use serde::{Deserialize, Serialize};

use super::{Chain, OpenPlan, Promise, Stage};
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::id;
use crate::event::outgoing::{Ending, PlanProposed, TrackRecord, label};
use crate::stock::{Departures, Move};
use crate::tracked::{Parts, Tracked, TrackedMap};

/// What became of an area's plans.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct AreaRecord {
    /// The date of the review that proposed the last plan for a saving.
    pub last_plan: Option<Day>,
    pub saving_rejected_on: Option<Day>,
    pub repair_rejected_on: Option<Day>,
    /// Those of released plans. Each ends where the next begins.
    pub promises: Vec<Promise>,
    pub track_record: TrackRecord,
}

/// A storage list that has no plan yet.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StorageList {
    pub area: String,
    pub list_id: String,
    pub from: String,
    pub time: Timestamp,
    pub items: BTreeMap<SkuIndex, i64>,
}

/// An open move, and where it stands in its plan.
#[derive(Debug, Clone)]
pub struct Step {
    pub plan_id: String,
    /// Its position among the moves of its SKU.
    pub at: usize,
    pub planned: Move,
}

#[derive(Default)]
pub struct Plans {
    pub open: TrackedMap<String, OpenPlan>,
    /// The events that proposed them, until they close. Plans of the first release have none, and so no successors.
    pub proposals: TrackedMap<String, PlanProposed>,
    pub closed: TrackedMap<String, (Day, Ending)>,
    pub areas: TrackedMap<String, AreaRecord>,
    /// The first may wait for its solution.
    pub storage_lists: Tracked<VecDeque<StorageList>>,
}

impl Departures for Plans {
    fn is_leaving(&self, sku: SkuIndex, location: &str) -> bool {
        self.moves_of(sku).any(|step| step.from == location)
    }
}

impl Plans {
    pub fn parts(&mut self) -> Parts<'_> {
        vec![
            ("open_plan", &mut self.open),
            ("proposal", &mut self.proposals),
            ("closed_plan", &mut self.closed),
            ("plan_record", &mut self.areas),
            ("storage_lists", &mut self.storage_lists),
        ]
    }

    /// The id of the plan that an event means, which may have left out the hash.
    pub fn full_id(&self, given: &str) -> String {
        id::complete(given, self.open.keys().chain(self.closed.keys())).into()
    }

    /// The open plans that an id stands for: that one, and those that have taken over its chains.
    pub fn named<'a>(&'a self, id: &'a str) -> impl Iterator<Item = (&'a String, &'a OpenPlan)> {
        self.open.iter().filter(move |(own, plan)| *own == id || plan.continues.contains_key(id))
    }

    /// The id of the plan for which a verdict counts, which may be a successor of the one that it gives.
    pub fn id_for_verdict(&self, given: &str) -> String {
        let id = self.full_id(given);
        self.named(&id).find(|(_, plan)| plan.stage != Stage::Finishing).map_or(id.clone(), |(id, _)| id.clone())
    }

    /// Those of an open plan that nobody has begun, with their costs and without their steps through staging.
    pub fn unbegun_chains(&self, id: &str) -> BTreeMap<usize, Chain> {
        let (mut chains, published) = (BTreeMap::new(), self.proposals.get(id).map_or(&[][..], |plan| &plan.chains));
        for open in self.open.get(id).into_iter().flat_map(|plan| plan.all_moves().filter(|it| !plan.is_begun(it))) {
            let cost_s = published.get(open.chain - 1).map_or(0.0, |chain| chain.cost_s);
            let chain = chains.entry(open.chain).or_insert_with(|| Chain { cost_s, ..Chain::default() });
            chain.steps.push((open.step.clone(), Leg::Direct));
        }
        chains
    }

    /// A plan that can still take a verdict.
    pub fn unclosed(&self, id: &str) -> Result<&OpenPlan, String> {
        match (self.open.get(id).filter(|plan| plan.stage != Stage::Finishing), self.closed.get(id)) {
            (Some(plan), _) => Ok(plan),
            (None, Some((day, ending))) => Err(format!("the plan {id:?} is closed: {} on {day}", label(ending))),
            (None, None) => Err(format!("the plan {id:?} is unknown; `reslot plan list` shows the open ones")),
        }
    }

    pub fn ids(&self, is_wanted: impl Fn(&OpenPlan) -> bool) -> Vec<String> {
        self.open.iter().filter(|(_, plan)| is_wanted(plan)).map(|(id, _)| id.clone()).collect()
    }

    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.open.values().flat_map(OpenPlan::all_moves).map(|open| &open.step)
    }

    pub fn moves_of(&self, sku: SkuIndex) -> impl Iterator<Item = &Move> {
        self.open.values().flat_map(move |plan| plan.moves_of(sku)).map(|open| &open.step)
    }

    /// The unconfirmed moves of an area's open plans, or of those at one stage.
    pub fn count_moves(&self, area: &str, stage: Option<Stage>) -> usize {
        let plans = self.open.values().filter(|plan| plan.area == area && stage.is_none_or(|at| at == plan.stage));
        plans.flat_map(OpenPlan::all_moves).count()
    }

    /// The first open move of a SKU that matches, in the plan named if that is open, or else in one made by `time`.
    pub fn find(
        &self,
        sku: SkuIndex,
        plan_id: Option<&str>,
        time: Timestamp,
        matches: impl Fn(&Move) -> bool,
    ) -> Option<Step> {
        let named = plan_id.filter(|id| self.named(id).next().is_some());
        let mut plans = self.open.iter().filter(|(id, plan)| {
            named.map_or(plan.made_at <= time, |named| named == *id || plan.continues.contains_key(named))
        });
        plans.find_map(|(id, plan)| {
            let (at, open) = plan.moves_of(sku).iter().enumerate().find(|(_, open)| matches(&open.step))?;
            Some(Step { plan_id: id.clone(), at, planned: open.step.clone() })
        })
    }

    /// Adds what an area's promises came to on the days up to `through`, and drops those that have run out.
    pub fn credit(&mut self, area: &str, scored: TrackRecord, through: Option<Day>) {
        if self.areas.get(area).is_some_and(|record| !record.promises.is_empty()) {
            let record = self.areas.edit_or_default(area.into());
            record.track_record.promised_s += scored.promised_s;
            record.track_record.arrived_s += scored.arrived_s;
            record.promises.retain(|promise| through.is_none_or(|day| promise.lasts_beyond(day)));
        }
    }

    /// Layouts are lists of positions, which a new locations file changes.
    pub fn forget_layouts(&mut self) {
        self.areas.edit_all().for_each(|record| record.promises.clear());
        self.open.edit_all().for_each(|plan| plan.promise = None);
    }
}
