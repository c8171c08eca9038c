//! A plan's moves, to print and as CSV.

use std::collections::BTreeMap;

use reslot_core::event::outgoing::{Move, label};
use serde_json::{Value, json};

use super::frame::Frame;
use crate::store::view::PlanView;
use crate::table::{csv_writer, inert};
use crate::web::html;

const COLUMNS: [&str; 10] =
    ["step", "chain", "sku", "from", "to", "quantity", "over", "orientation", "facings", "caps"];

pub fn page(plan: &PlanView, frame: &Frame) -> Result<String, minijinja::Error> {
    let mut steps: BTreeMap<usize, Vec<(usize, &Move)>> = BTreeMap::new();
    (1..).zip(&plan.proposed.moves).for_each(|step| steps.entry(step.1.chain).or_default().push(step));
    let chains = plan
        .proposed
        .chains
        .iter()
        .map(|chain| json!({"chain": chain, "steps": steps.remove(&chain.chain).unwrap_or_default()}));
    let context = json!({
        "frame": frame,
        "site": plan.site,
        "area": plan.proposed.area,
        "plan": plan.proposed,
        "state": plan.state(),
        "released": plan.released,
        "closed": plan.closed,
        "has_quantities": plan.proposed.moves.iter().any(|step| step.quantity.is_some()),
        "chains": chains.collect::<Vec<Value>>(),
    });
    html::render("plan.html", &context)
}

pub fn csv(moves: &[Move]) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv_writer(Vec::new())?;
    writer.write_record(COLUMNS)?;
    for (number, step) in (1..).zip(moves) {
        let [sku, from, to, over] = [Some(&step.sku), step.from.as_ref(), Some(&step.to), step.over.as_ref()]
            .map(|name| name.map(|name| inert(name)));
        let row = step.after.map(|row| (label(&row.orientation), row.facings, row.caps));
        let (orientation, facings, caps) =
            row.map_or((None, None, None), |(way, facings, caps)| (Some(way), Some(facings), Some(caps)));
        writer.serialize((number, step.chain, sku, from, to, step.quantity, over, orientation, facings, caps))?;
    }
    Ok(writer.into_inner()?)
}
