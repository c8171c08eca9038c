//! From format 1 to today's types.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::Serialize;

use super::format_1 as old;
use crate::config::STAGING;
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::event::outgoing::Purpose;
use crate::input::Input;
use crate::plan::{AreaRecord, Layout, OpenMove, OpenPlan, Promise, Stage, StorageList};
use crate::records::Records;
use crate::release::Release;
use crate::review::{AreaMemory, Prepared, Reviews, Round, Trust};
use crate::stock::{Age, Arrangement, Holding, Ledger, Move, SkuStock, Units};
use crate::tracked::{Parts, TrackedMap};
use crate::warehouse::Progress;

/// A journal's entry, which follows one that `release` handled.
pub fn read_entry(json: &[u8], release: &Release) -> serde_json::Result<Input> {
    // The entry that follows the first release's last is already a later one's.
    let Some(entry) = release.is_first().then(|| serde_json::from_slice(json).ok()).flatten() else {
        return serde_json::from_slice(json);
    };
    Ok(match entry {
        old::Entry::Event(event) => Input::Event(event),
        old::Entry::Close { date, review } => Input::Close { date, review },
        old::Entry::Solved(answer) => Input::Solved(answer),
        old::Entry::Configured(spec) => Input::Configured(spec),
        old::Entry::Release(release) => Input::Release(release),
    })
}

/// The parts that only format 1 has. They may come from a store, a snapshot, an export or a journal topic.
#[derive(Default)]
pub struct Format1 {
    progress: TrackedMap<String, old::Progress>,
    stock: TrackedMap<SkuIndex, old::SkuStock>,
    plans: TrackedMap<String, old::OpenPlan>,
    areas: TrackedMap<String, old::AreaMemory>,
    baskets: TrackedMap<String, old::Basket>,
    arrivals: TrackedMap<String, Vec<old::Arrival>>,
}

impl Format1 {
    pub(crate) fn parts(&mut self) -> Parts<'_> {
        vec![
            ("progress", &mut self.progress),
            ("stock", &mut self.stock),
            ("plan", &mut self.plans),
            ("area", &mut self.areas),
            ("basket", &mut self.baskets),
            ("arrivals", &mut self.arrivals),
        ]
    }

    /// What it holds, for `Input::Inherited`.
    pub(crate) fn records(&self) -> Vec<[String; 3]> {
        fn of<K: Display, V: Serialize>(part: &str, records: &BTreeMap<K, V>) -> Vec<[String; 3]> {
            let json = |value: &V| serde_json::to_string(value).expect("records are plain data, written to memory");
            records.iter().map(|(key, value)| [part.into(), key.to_string(), json(value)]).collect()
        }
        let Self { progress, stock, plans, areas, arrivals, .. } = self;
        [of("progress", progress), of("stock", stock), of("plan", plans), of("area", areas), of("arrivals", arrivals)]
            .concat()
    }

    /// Puts such records in place of a site's stock, plans and trust. An error changes nothing.
    pub(crate) fn inherit(
        inherited: &[[String; 3]],
        records: &mut Records,
        reviews: &mut Reviews,
    ) -> serde_json::Result<()> {
        let mut old = Self::default();
        for [part, key, value] in inherited {
            old.parts()
                .into_iter()
                .filter(|(name, _)| name == part)
                .try_for_each(|(_, part)| part.restore(key, value))?;
        }
        records.ledger.skus.remove_all();
        records.plans.open.remove_all();
        records.plans.areas.remove_all();
        records.plans.storage_lists.edit().clear();
        reviews.areas.remove_all();
        old.convert(records, reviews);
        records.ledger.reindex(&records.warehouse.places);
        Ok(())
    }

    /// The next commit removes the old records and writes the new ones.
    pub(crate) fn convert(&mut self, records: &mut Records, reviews: &mut Reviews) {
        for old::Progress { release, clock, closed, has_closed_a_day, round } in
            self.progress.remove_all().into_values()
        {
            *records.warehouse.progress.edit() =
                Progress { clock, closed, has_closed_a_day, began_under_format_1: true };
            records.outbox.terms.edit().release = release;
            *reviews.round.edit() = round.map(Round::from);
        }
        for (sku, stock) in self.stock.remove_all() {
            records.ledger.skus.insert(sku, stock.into());
        }
        let mut proposed = BTreeMap::new();
        for (id, area) in self.areas.remove_all() {
            let (faces, arrangements) = (area.promises, area.lot_promises);
            proposed.insert(id.clone(), faces.proposed.map(of_faces).or(arrangements.proposed.map(of_arrangements)));
            let standing = faces.standing.into_iter().map(of_faces);
            let promises = standing.chain(arrangements.standing.into_iter().map(of_arrangements)).collect();
            let old::AreaMemory {
                last_plan, saving_rejected_on, repair_rejected_on, track_record, scored_through, ..
            } = area;
            let record = AreaRecord { last_plan, saving_rejected_on, repair_rejected_on, promises, track_record };
            records.plans.areas.insert(id.clone(), record);
            let trials = area.trials.into_iter().map(of_faces).collect();
            let trust =
                Trust { trials, promised_s: area.tried_promised_s, arrived_s: area.tried_arrived_s, scored_through };
            reviews.areas.insert(id, AreaMemory { reviews: area.reviews, trust });
        }
        for (id, plan) in self.plans.remove_all() {
            let mut plan = open_plan(plan, &records.ledger);
            if plan.stage == Stage::Proposed && plan.purpose == Purpose::Saving {
                plan.promise = proposed.remove(&plan.area).flatten();
            }
            records.plans.open.insert(id, plan);
        }
        for old::Arrival { area, list_id, from, time, items } in self.arrivals.remove_all().into_values().flatten() {
            records.plans.storage_lists.edit().push_back(StorageList {
                area,
                list_id,
                from: from.unwrap_or_default(),
                time,
                items,
            });
        }
        self.baskets.remove_all();
    }
}

impl From<old::Round> for Round {
    fn from(round: old::Round) -> Self {
        let old::Round { date, effective, time, requested_by, areas, prepared } = round;
        let prepared = prepared.map(|old::Prepared { stem, repair_plan_id, notes, stuck }| Prepared {
            is_repair_due: false,
            stem,
            repair_plan_id,
            notes,
            stuck,
        });
        Self { date, effective, time, requested_by, areas: areas.into(), prepared }
    }
}

impl From<old::SkuStock> for SkuStock {
    fn from(stock: old::SkuStock) -> Self {
        let gone = |(location, time): (String, _)| Holding {
            location,
            settled: Version(time, String::new()),
            ..Holding::default()
        };
        let mut holdings: BTreeMap<String, Holding> =
            stock.emptied.into_iter().map(|it| (it.0.clone(), gone(it))).collect();
        for (location, old::Holding { quantity, version: (time, id), lot }) in stock.holdings {
            let arrangement =
                lot.as_ref().map_or(Arrangement { age: Age(time, 0), ..Arrangement::default() }, |lot| Arrangement {
                    is_refilled: false,
                    age: Age(lot.age.0, lot.age.1),
                    is_opened: lot.is_opened,
                    allocated: lot.promised.map(|(items, day)| (items.into(), day)),
                    row: lot.row,
                });
            // A remainder too small for a millionth was still stock.
            let quantity = Units::from(if quantity > 0.0 { quantity.max(1e-6) } else { 0.0 });
            let moved = lot.map(|lot| lot.moved_at).filter(|&moved_at| moved_at > time);
            let settled = moved.map_or(Version(time, id), |moved_at| Version(moved_at, String::new()));
            let held = Holding {
                quantity,
                estimate: quantity,
                opening: quantity,
                is_kept: quantity.is_zero(),
                settled,
                arrangement,
                ..Holding::default()
            };
            holdings.insert(location.clone(), Holding { location, ..held });
        }
        let (known_since, moved_on) = (stock.departure.map(|(time, _)| time), stock.moved_on);
        Self { holdings: holdings.into_values().collect(), known_since, moved_on, ..Self::default() }
    }
}

fn open_plan(plan: old::OpenPlan, ledger: &Ledger) -> OpenPlan {
    let mut moves = BTreeMap::<SkuIndex, Vec<OpenMove>>::new();
    for (sku, old::OpenMove { chain, from, to }) in plan.moves {
        let is_staged = plan.begun_chains.contains(&chain) && ledger.holds(sku, STAGING);
        let from = if is_staged { STAGING.into() } else { from.unwrap_or_default() };
        moves.entry(sku).or_default().push(OpenMove { chain, step: Move::new(sku, &from, &to, None) });
    }
    let made_at =
        plan.transfers.iter().filter_map(|open| Some(open.source_version.as_ref()?.0)).max().unwrap_or_default();
    for old::OpenTransfer { chain, transfer, .. } in plan.transfers {
        let old::Transfer { sku, from, to, quantity, empties, over, age, rows } = transfer;
        let step = Move::new(sku, &from.unwrap_or_default(), &to, Some(quantity));
        let (empties, age) = (empties || step.from == STAGING, age.map(|(time, turn)| Age(time, turn)));
        moves.entry(sku).or_default().push(OpenMove { chain, step: Move { empties, over, age, rows, ..step } });
    }
    let stage = match plan.stage {
        old::Stage::Proposed => Stage::Proposed,
        old::Stage::Released => Stage::Released,
        old::Stage::Finishing => Stage::Finishing,
    };
    let old::OpenPlan { area, purpose, effective, list_id, begun_chains, skus_moved, closes, .. } = plan;
    OpenPlan {
        area,
        purpose,
        made_at,
        effective,
        stage,
        moves,
        list_id,
        promise: None,
        begun_chains,
        skus_moved,
        closes,
        approved_by: None,
        continues: BTreeMap::new(),
    }
}

fn promise<Old>(old: old::Promise<Old>, layout: impl Fn(Old) -> Layout) -> Promise {
    Promise { before: layout(old.before), after: layout(old.after), first_day: old.first_day, days: old.days }
}

fn of_faces(old: old::Promise<old::Faces>) -> Promise {
    promise(old, |faces| Layout::of(faces.into_iter().map(|(sku, face)| (sku, face.map(|place| (place, 0))))))
}

fn of_arrangements(old: old::Promise<old::Arrangement>) -> Promise {
    promise(old, |arrangement| Layout::of(arrangement.into_iter()))
}
