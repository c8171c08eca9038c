//! What a review would work with, for those who ask afterwards.

use reslot_solve::Problem;

use crate::demand::{Demand, Forecast};
use crate::floor::{Floor, View, floor};
use crate::kind::{self, Driver};
use crate::records::Records;

/// An area for a plan made on the last closed day, and the demand within which that must pay.
fn ahead(records: &Records, area: usize) -> Option<(Floor<'_>, Demand)> {
    let date = records.warehouse.progress.closed?;
    let effective = date + 1 + records.settings().lead_days();
    let horizon = effective..effective + records.settings().area.get(area)?.horizon_days;
    let forecast = Forecast::new(&records.history, date, &records.warehouse.names);
    Some((floor(records, area, effective, View::AsItStands), forecast.expected(horizon)))
}

/// What the optimiser would be given for the whole horizon. A block store has problems only for its lists.
pub fn problem_as_it_stands(records: &Records, area: usize) -> Option<Problem> {
    let (floor, demand) = ahead(records, area)?;
    let planner = kind::planner(floor, &demand);
    let Driver::Demand(model) = planner.driver() else { return None };
    model.problem(&demand, model.floor().typical_move_s()).ok()
}

/// The SKUs of an area, with their forecast picks over its horizon.
pub fn expected_picks(records: &Records, area: usize) -> Vec<(String, f64)> {
    let Some((floor, demand)) = ahead(records, area) else { return Vec::new() };
    floor.items.iter().map(|item| (item.id.to_owned(), demand.picks(item.sku))).collect()
}
