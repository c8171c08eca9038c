//! A block store's storage lists: where arriving items go.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use jiff::Timestamp;
use reslot_solve::words::shortened;
use serde::{Deserialize, Serialize};

use crate::area::block_stack::BlockStore;
use crate::area::lots::{Errand, whole};
use crate::area::{Answer, Broken, Problem};
use crate::config::Kind;
use crate::demand::SkuIndex;
use crate::event::incoming::{ListLine, StorageList};
use crate::event::outgoing::{Cause, Purpose, rounded};
use crate::site::check::{Conclusion, Finding};
use crate::site::stock::NOWHERE;
use crate::site::{Round, Site};

const MOST_NAMED: usize = 10;

/// A storage list that has no plan yet.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Arrival {
    area: String,
    list_id: String,
    from: Option<String>,
    time: Timestamp,
    items: BTreeMap<SkuIndex, i64>,
}

impl Site {
    pub(in crate::site) fn expect(&mut self, list: &StorageList, time: Timestamp) -> Result<(), String> {
        if let Some(from) = list.from.as_deref().filter(|from| self.places.find(from).is_some()) {
            return Err(format!("`from` is {from:?}, a location of an area; name a dock, or leave it out"));
        }
        let (area, items) = self.accept("storage", &list.list_id, list.area.as_deref(), &list.lines, time)?;
        self.close_overtaken_plans(time);
        let (area, from) = (self.settings().area[area].id.clone(), list.from.as_deref().map(String::from));
        self.arrivals.edit().push_back(Arrival { area, list_id: list.list_id.0.clone(), from, time, items });
        Ok(())
    }

    /// A put-away plan is about to be superseded. What it will not finish needs stacks all the same.
    pub(in crate::site) fn expect_again(&mut self, id: &str, broken: &BTreeSet<usize>, time: Timestamp) {
        let plan = &self.plans[id];
        let Some(list_id) = plan.list_id.clone() else { return };
        let mut arrival = Arrival { area: plan.area.clone(), list_id, from: None, time, items: BTreeMap::new() };
        for open in plan
            .transfers
            .iter()
            .filter(|open| broken.contains(&open.chain) || !plan.begun_chains.contains(&open.chain))
        {
            *arrival.items.entry(open.transfer.sku).or_default() += whole(open.transfer.quantity);
            arrival.from.clone_from(&open.transfer.from);
        }
        self.arrivals.edit().push_back(arrival);
    }

    /// Plans the waiting lists until none is left, or until one needs a solution other than `answer`.
    pub(in crate::site) fn put_away(&mut self, mut answer: Option<&Answer>) {
        self.problem = None;
        while let Some(arrival) = self.arrivals.front().cloned() {
            let is_its_store = |area: &crate::config::Area| area.id == arrival.area && area.kind == Kind::BlockStack;
            // A new configuration may have dropped the area meanwhile.
            if let Some(area) = self.settings().area.iter().position(is_its_store) {
                let effective = self.calendar.day_of(arrival.time);
                let date = self.progress.closed.unwrap_or(effective);
                let round = Round {
                    date,
                    effective,
                    time: arrival.time,
                    requested_by: None,
                    areas: VecDeque::new(),
                    prepared: None,
                };
                match self.plan_arrival(area, &arrival, &round, answer.take()) {
                    Finding::Needs(problem) => return self.problem = Some(*problem),
                    Finding::Concluded(conclusion) => {
                        let prepared = self.begin_review(area, date);
                        self.conclude(area, *conclusion, prepared, &round);
                    }
                }
            }
            self.arrivals.edit().pop_front();
        }
    }

    fn plan_arrival(&self, area: usize, arrival: &Arrival, round: &Round, answer: Option<&Answer>) -> Finding {
        let listed: Vec<SkuIndex> = arrival.items.keys().copied().collect();
        let store = BlockStore::new(self.storage(area, round.effective, &listed).0);
        let goods = store.storage.goods.iter().enumerate();
        let list: BTreeMap<usize, i64> =
            goods.filter_map(|(at, goods)| Some((at, *arrival.items.get(&goods.item.sku)?))).collect();
        let problem = store.put_away_problem(&list);
        let from = arrival.from.as_deref().unwrap_or(NOWHERE);
        let (errands, gap) = match (problem.faults().or(()), answer) {
            (Err(faults), _) => (Err(Broken(faults.to_string())), None),
            (Ok(()), None) => return Finding::Needs(Box::new(Problem::BlockStack(problem))),
            (Ok(()), Some(Answer::BlockStack(solution))) => {
                (store.put_away(&problem, solution, from, arrival.time), solution.gap)
            }
            (Ok(()), Some(_)) => (Err(Broken::other_kind()), None),
        };
        let cause =
            answer.and_then(Answer::cause).map(String::from).or_else(|| Some(errands.as_ref().err()?.0.clone()));
        let errands = errands.unwrap_or_default();

        let mut left = arrival.items.clone();
        for transfer in errands.iter().flat_map(Errand::transfers) {
            *left.entry(transfer.sku).or_default() -= whole(transfer.quantity);
        }
        let (items, id) = (arrival.items.values().sum::<i64>(), &arrival.list_id);
        let (stored, left_over) = (items - left.values().sum::<i64>(), self.lines(left));
        let mut conclusion =
            Conclusion::worded(Cause::PutAway, format!("All {items} items of the list {id:?} have a place."));
        if !left_over.is_empty() {
            let why = cause.unwrap_or_else(|| "a SKU has more items than one plan takes".into());
            let reason = format!("Only {stored} of the {items} items of the list {id:?} have a place: {why}.");
            conclusion = Conclusion::worded(Cause::Infeasible, reason);
            let note = |line: &ListLine| format!("{} items of SKU {:?} are left over.", line.quantity.0, line.sku.0);
            let notes = left_over.iter().map(note).collect();
            conclusion.notes = shortened(notes, MOST_NAMED, |more| format!("So are items of {more} more SKUs."));
        }
        conclusion.proposal =
            self.lot_proposal(store.storage.area, errands, Purpose::PutAway, round.effective).map(|mut proposal| {
                let event = &mut proposal.event;
                (event.list_id, event.left_over, event.gap) =
                    (Some(id.clone()), left_over, gap.map(|gap| rounded(gap, 6)));
                proposal
            });
        conclusion.into()
    }
}
