//! A plan as a person reads it in a terminal.

use std::collections::BTreeMap;
use std::fmt;

use reslot_core::event::outgoing::{Ending, Move, label};
use reslot_core::plan::Plans;
use reslot_solve::words::{counted, duration, printable};
use serde_json::{Value, json};

pub use crate::store::view::PlanView;

impl PlanView {
    pub fn summary(&self) -> Value {
        let plan = &self.proposed;
        json!({
            "plan_id": plan.plan_id, "site": self.site, "area": plan.area, "state": self.state(), "purpose": plan.purpose,
            "effective_date": plan.effective_date, "skus_moved": plan.skus_moved, "cost": plan.cost, "saving": plan.saving,
        })
    }

    pub fn table(plans: &[Self]) -> String {
        let width = plans.iter().map(|plan| plan.proposed.plan_id.len()).max().unwrap_or(0);
        let row = |[id, state, effective, skus, cost, saving]: [String; 6]| {
            format!("{id:<width$}  {state:<10}  {effective:<10}  {skus:>6}  {cost:>9}  {saving:>9}\n")
        };
        let rows = plans.iter().map(|view| {
            let plan = &view.proposed;
            let (cost, saving) = (duration(plan.cost.seconds), duration(plan.saving.seconds));
            [
                plan.plan_id.clone(),
                view.state(),
                plan.effective_date.to_string(),
                plan.skus_moved.to_string(),
                cost,
                saving,
            ]
        });
        [["plan", "state", "effective", "SKUs", "cost", "saving"].map(String::from)]
            .into_iter()
            .chain(rows)
            .map(row)
            .collect()
    }
}

/// A plan, with how far each of its chains has come.
pub struct Progress {
    pub plan: PlanView,
    /// In words, for the chains that have moves left here or in a successor.
    open_chains: BTreeMap<usize, String>,
}

impl Progress {
    pub fn new(plan: PlanView, plans: &Plans) -> Self {
        let (id, mut open_chains) = (&plan.proposed.plan_id, BTreeMap::new());
        for (holder, open) in plans.named(id) {
            let mut moves_left = BTreeMap::<usize, usize>::new();
            open.all_moves().for_each(|step| *moves_left.entry(step.chain).or_default() += 1);
            for (chain, left) in moves_left {
                let (number, words) = match open.continues.get(id).and_then(|numbers| numbers.get(chain - 1)) {
                    Some(&number) => (number, format!("now chain {chain} of {holder}")),
                    None if open.begun_chains.contains(&chain) => {
                        (chain, format!("begun, with {} left", counted(left, "move")))
                    }
                    None => (chain, "not begun".into()),
                };
                open_chains.insert(number, words);
            }
        }
        Self { plan, open_chains }
    }

    pub fn is_open(&self, chain: usize) -> bool {
        self.open_chains.contains_key(&chain)
    }

    pub fn of_chain(&self, chain: usize) -> &str {
        let is_done = self.plan.closed.as_ref().is_none_or(|closed| {
            closed.outcome == Ending::Completed
                || [&closed.finished_chains, &closed.continuing_chains].iter().any(|it| it.contains(&chain))
        });
        self.open_chains
            .get(&chain)
            .map_or(if is_done { "done" } else { "not finished under this plan" }, String::as_str)
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.plan.write(f, Some(self))
    }
}

impl fmt::Display for PlanView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, None)
    }
}

impl PlanView {
    fn write(&self, f: &mut fmt::Formatter<'_>, progress: Option<&Progress>) -> fmt::Result {
        let plan = &self.proposed;
        writeln!(f, "Plan {}, {}, effective {}", plan.plan_id, self.state(), plan.effective_date)?;
        let (cost, saving) = (duration(plan.cost.seconds), duration(plan.saving.seconds));
        writeln!(
            f,
            "It moves {}, for {cost} of work and {saving} saved within {} days.",
            counted(plan.skus_moved, "SKU"),
            plan.horizon_days
        )?;
        if let Some(earlier) = &plan.continues {
            writeln!(f, "It continues {earlier}.")?;
        }
        if let Some(shortfall) = &plan.shortfall {
            writeln!(f, "It is only the nearest plan: {}.", printable(shortfall))?;
        }
        if let Some(by) = self.released.as_ref().and_then(|released| released.approved_by.as_ref()) {
            writeln!(f, "Approved by {}.", printable(by))?;
        }
        if let Some(closed) = &self.closed {
            let by = closed.by.as_ref().map_or(String::new(), |by| format!(" by {}", printable(by)));
            writeln!(f, "Closed{by}: {}", printable(&closed.reason))?;
        }
        for (chain, moves) in plan.chains.iter().zip(plan.moves.chunk_by(|a, b| a.chain == b.chain)) {
            let (cost, saving) = (duration(chain.cost_s), duration(chain.saving_s));
            writeln!(f, "\nChain {}: costs {cost}, saves {saving}. {}", chain.chain, printable(&chain.reason))?;
            if let Some(progress) = progress {
                writeln!(f, "It is {}.", progress.of_chain(chain.chain))?;
            }
            for step in moves {
                let [sku, from, to] = [&step.sku, step.from.as_deref().unwrap_or("?"), &step.to].map(printable);
                writeln!(f, "{}", format!("  {sku:<14} {from:<12} -> {to:<12} {}", how(step)).trim_end())?;
            }
        }
        Ok(())
    }
}

/// What a crew must know of a move that does not simply take all the stock.
fn how(step: &Move) -> String {
    let units = step.quantity.map(|units| format!("× {}", units.0));
    let top = step.over.as_ref().map(|over| format!("on top, over {}", printable(over)));
    let row = step.after.map(|row| match [(row.facings, "facing"), (row.caps, "cap")] {
        [(0, _), _] => "leaves no row".into(),
        counts => {
            let [facings, caps] = counts.map(|(count, thing)| counted(count as usize, thing));
            format!("leaves {facings} and {caps}, {}", label(&row.orientation))
        }
    });
    [units, top, row].into_iter().flatten().collect::<Vec<String>>().join(", ")
}
