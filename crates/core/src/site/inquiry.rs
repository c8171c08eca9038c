//! Questions about a site that change nothing.

use std::ops::Range;

use super::Site;
use super::floor::View;
use crate::area::{self, Problem};
use crate::day::Day;
use crate::demand::Forecast;
use crate::plan::typical_move_s;

impl Site {
    /// The last closed day, its forecast, and the days within which a plan made on it must pay.
    fn ahead(&self, area: usize) -> Option<(Day, Forecast, Range<Day>)> {
        let date = self.progress.closed?;
        let effective = date + 1 + self.settings().lead_days();
        let horizon = effective..effective + self.settings().area.get(area)?.horizon_days;
        Some((date, Forecast::new(&self.history, date, &self.names), horizon))
    }

    /// What the optimiser would be given for the whole horizon. A block store has problems only for its lists.
    pub fn problem_as_it_stands(&self, area: usize) -> Option<Problem> {
        let (date, forecast, horizon) = self.ahead(area)?;
        if self.settings().area[area].kind.keeps_lots() {
            return Some(self.lot_model(area, &forecast, date, horizon.start)?.0.problem(horizon, false));
        }
        let model = area::model(self.floor(area, horizon.start, View::AsItStands).0);
        Some(model.problem(&forecast.expected(horizon), typical_move_s(model.as_ref())))
    }

    /// The SKUs of an area, with their forecast picks over its horizon.
    pub fn expected_picks(&self, area: usize) -> Vec<(String, f64)> {
        let Some((_, forecast, horizon)) = self.ahead(area) else { return Vec::new() };
        let items = match self.settings().area[area].kind.keeps_lots() {
            true => self.storage(area, horizon.start, &[]).0.goods.into_iter().map(|goods| goods.item).collect(),
            false => self.floor(area, horizon.start, View::AsItStands).0.items,
        };
        let demand = forecast.expected(horizon);
        items.iter().map(|item| (item.id.to_owned(), demand.picks(item.sku))).collect()
    }
}
