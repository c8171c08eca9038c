//! On "now": asks for the optimiser's layout and, given it, sees whether a plan still pays.

use reslot_solve::timing::Horizon;
use reslot_solve::{Answer, Broken};

use super::conclusion::{Conclusion, Finding, read, solved};
use super::outlook::Outlook;
use super::programme::Weighing;
use crate::demand::Demand;
use crate::event::outgoing::{Purpose, rounded};
use crate::kind::Offer;
use crate::plan::{Chain, Proposal};

/// The moves join those of a `repair`, if one is due, and then need only pay for themselves.
pub fn optimise(outlook: &Outlook, weighing: &Weighing, repair: &[Chain], answer: Option<&Answer>) -> Finding {
    let (model, now) = (outlook.model, &weighing.now);
    let solved = solved(model.problem(&outlook.demand_to_optimise(now.block.end), outlook.bar_per_move_s()), answer)?;
    // A layout for a promotion may pay only until the re-slot that is scheduled to follow it.
    let spans = [Some(outlook.periods()), weighing.next];
    let mut notes = Vec::new();
    let mut priced = |offer: &dyn Fn(&Demand) -> Result<Option<Offer>, Broken>| {
        for periods in spans.into_iter().flatten() {
            let demand = outlook.demand(0..periods);
            let Some(offer) = offer(&demand)? else { continue };
            notes = Vec::from_iter(offer.shortfall.clone());
            if let Some(proposal) = proposal(outlook, offer, repair, periods, &demand) {
                return Ok(Some(proposal));
            }
        }
        Ok::<_, Broken>(None)
    };
    let optimised =
        priced(&|demand| read(&solved, |problem, answer| model.verified(problem, answer, demand)).map(Some));
    let (broken, quick) = (optimised.as_ref().err().cloned(), priced(&|demand| Ok(model.quick_offer(demand))));
    let gain_s = |proposal: &Proposal| proposal.event.saving.seconds - proposal.event.cost.seconds;
    let best = [quick, optimised].into_iter().flatten().flatten().max_by(|a, b| gain_s(a).total_cmp(&gain_s(b)));
    let second_best =
        |demand: &Demand| read(&solved, |problem, _| Ok(model.second_best(problem, &now.layout.sketch.layout, demand)));
    Ok(match (best.or_else(|| priced(&second_best).ok().flatten()), broken) {
        (Some(proposal), broken) => {
            let mut notes = Vec::from_iter(proposal.event.shortfall.clone());
            notes.extend(broken.map(|broken| format!("The optimiser found no layout: {broken}.")));
            Conclusion::priced(model, Some(proposal), notes)
        }
        (None, Some(broken)) => Conclusion::no_layout(broken),
        (None, None) => Conclusion::priced(model, None, notes),
    })
}

/// The plan of those chains that pay, if it pays itself over the first `periods`, which have `demand`.
fn proposal(outlook: &Outlook, offer: Offer, repair: &[Chain], periods: usize, demand: &Demand) -> Option<Proposal> {
    let (model, floor, standing) = (outlook.model, outlook.model.floor(), &outlook.standing.sketch.layout);
    let Offer { mut chains, layout, gap, shortfall } = offer;
    let forecast_s = Some(model.picking_s(standing, demand) - model.picking_s(&layout, demand)).filter(|&s| s > 0.0)?;
    let believed = (outlook.believed_saving_s(&layout, 0..periods) / forecast_s).clamp(0.0, 1.0);
    chains.iter_mut().for_each(|chain| chain.saving_s *= believed);
    chains.retain(|chain| chain.saving_s > chain.cost_s);
    Chain::sort_by_payback(&mut chains);

    let (layout, effective) = (standing.after(&chains, floor.places), outlook.periods[0].days.start);
    let gain_s =
        |period| outlook.picking_cost(&outlook.standing, period) - outlook.aged_picking_s(&layout, effective, period);
    let (purpose, organising_s) =
        if repair.is_empty() { (Purpose::Saving, floor.area.cost.per_plan_s) } else { (Purpose::Repair, 0.0) };
    let (saving_s, cost_s) = (Chain::saving_s(&chains), organising_s + Chain::moving_s(&chains));
    if saving_s <= cost_s || repair.is_empty() && (0..periods).map(gain_s).sum::<f64>() <= cost_s {
        return None;
    }
    // The chains' savings are what is published, so the days are made to add up to the same.
    let scale = saving_s / outlook.believed_saving_s(&layout, 0..periods);
    let promise =
        outlook.promise(&layout, periods, |period| scale * outlook.believed_saving_s(&layout, period..period + 1));
    let mut proposal =
        Proposal::new(&floor.records.warehouse, floor.area_index, purpose, effective, &[repair, &chains].concat())?;
    (proposal.event.gap, proposal.event.shortfall) = (gap.map(|gap| rounded(gap, 6)), shortfall);
    Some(proposal.promising(promise, cost_s))
}
