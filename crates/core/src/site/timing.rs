//! The dynamic programme's word on one floor.

use std::cell::OnceCell;

use reslot_solve::timing::{Horizon, Reslot, best_schedule};

use super::check::Conclusion;
use super::outlook::{Candidate, Outlook};
use super::record::Promise;
use super::{Round, Site};
use crate::area::Model;
use crate::demand::Forecast;
use crate::event::outgoing::{Cause, Programme, rounded};

/// A new layout's expected life, as a share of the time that the last one took to go stale. Under a
/// steady drift the best rhythm of plans comes out at one half; demand that also jumps wants more.
const LIFE_SHARE: f64 = 0.7;
const SHORTEST_TRIAL_DAYS: i32 = 7;

/// The dear part of a check. It is kept while the site waits for its solution, and is never stored.
pub struct Weighing {
    trust: f64,
    pub reslots: Vec<Reslot<Candidate>>,
    pub programme: Programme,
    pub trial: Promise,
}

/// Those of one area's review.
#[derive(Default)]
pub struct Weighings {
    /// Of the floor as any open plan would leave it.
    pub onward: OnceCell<Weighing>,
    /// Of the floor without the open plan.
    pub afresh: OnceCell<Weighing>,
}

pub struct Timing<'a> {
    pub outlook: Outlook<'a>,
    pub weighing: &'a Weighing,
}

impl Timing<'_> {
    pub fn now(&self) -> Option<&Reslot<Candidate>> {
        self.weighing.reslots.first().filter(|reslot| reslot.block.start == 0)
    }

    pub fn conclusion(self, cause: Cause, detail: impl ToString) -> Conclusion {
        let Weighing { programme, trial, .. } = self.weighing;
        Conclusion { programme: Some(programme.clone()), trial: Some(trial.clone()), ..Conclusion::new(cause, detail) }
    }
}

impl Site {
    pub(super) fn timing<'a>(
        &'a self,
        model: &'a dyn Model,
        forecast: &'a Forecast,
        round: &Round,
        known: &'a OnceCell<Weighing>,
    ) -> Timing<'a> {
        let memory = self.areas.get(&model.floor().area.id);
        let last_plan = memory.and_then(|memory| memory.last_plan);
        let age_working_days = self.history.working_days(round.date).filter(|&day| Some(day) > last_plan).count();
        let age_days = (7 * age_working_days) as f64 / forecast.working_weekdays().max(1) as f64;
        let life_days = (LIFE_SHARE * age_days).round() as i32;
        let mut outlook = Outlook::new(model, forecast, &self.settings().rules, round.effective, life_days);
        let trust = |promised_s: f64| memory.map_or(1.0, |memory| memory.trust(promised_s));
        let weighing = known.get_or_init(|| weigh(&mut outlook, trust));
        outlook.trust = weighing.trust;
        Timing { outlook, weighing }
    }
}

/// `trust` gives the share to believe of a forecast saving.
fn weigh(outlook: &mut Outlook, trust: impl Fn(f64) -> f64) -> Weighing {
    let (model, standing, all) = (outlook.model, outlook.standing.clone(), 0..outlook.periods());
    let at_face_value = model.quick_layout(&standing.layout, &outlook.demand(all.clone()), outlook.bar_per_move_s());
    outlook.trust = trust(all.clone().map(|period| outlook.usual_saving_s(&at_face_value, period)).sum());

    let schedule = best_schedule(outlook, standing.clone());
    let now = schedule.reslots.first().filter(|reslot| reslot.block.start == 0).map(|reslot| reslot.layout.clone());
    let now = now.unwrap_or(Candidate { layout: at_face_value.into(), effective: Some(outlook.periods[0].days.start) });
    let programme = Programme {
        horizon_days: model.floor().area.horizon_days,
        layout_life_days: outlook.life_days,
        trust: rounded(outlook.trust, 3),
        keep_s: rounded(all.clone().map(|period| outlook.picking_cost(&standing, period)).sum(), 1),
        best_s: rounded(schedule.cost, 1),
        reslot_dates: schedule.reslots.iter().filter_map(|reslot| reslot.layout.effective).collect(),
        now_saving_s: rounded(all.clone().map(|period| outlook.believed_saving_s(&now.layout, period)).sum(), 1),
        now_cost_s: rounded(outlook.reslot_cost(&standing, &now), 1),
        now_moves: standing.layout.relocations(&now.layout).count(),
    };
    let mut trial = outlook.promise(&now.layout, all.end, |period| outlook.usual_saving_s(&now.layout, period));
    trial.days.truncate(outlook.life_days.max(SHORTEST_TRIAL_DAYS) as usize);
    Weighing { trust: outlook.trust, reslots: schedule.reslots, programme, trial }
}
