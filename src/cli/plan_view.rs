//! A plan as a person reads it in a terminal.

use std::fmt;

use reslot_core::event::outgoing::{Move, label};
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

impl fmt::Display for PlanView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plan = &self.proposed;
        writeln!(f, "Plan {}, {}, effective {}", plan.plan_id, self.state(), plan.effective_date)?;
        let (cost, saving) = (duration(plan.cost.seconds), duration(plan.saving.seconds));
        writeln!(
            f,
            "It moves {}, for {cost} of work and {saving} saved within {} days.",
            counted(plan.skus_moved, "SKU"),
            plan.horizon_days
        )?;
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
