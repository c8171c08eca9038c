//! The dynamic programme's word on one floor.

use reslot_solve::timing::{Horizon, Reslot, best_schedule};

use super::Trust;
use super::conclusion::Conclusion;
use super::outlook::{Candidate, Outlook};
use crate::event::outgoing::{Programme, rounded};
use crate::plan::Promise;

const SHORTEST_TRIAL_DAYS: i32 = 7;

/// The dear part of a check. It is kept while the site waits for its solution, and is never stored.
pub struct Weighing {
    pub trust: f64,
    pub says_now: bool,
    /// The re-slot that it asks for now, or else the one for the whole horizon.
    pub now: Reslot<Candidate>,
    /// Whether that would pay if the plan cost nothing beyond its moves.
    pub pays_for_its_moves: bool,
    /// The period in which the re-slot after `now` is scheduled.
    pub next: Option<usize>,
    pub programme: Programme,
    pub trial: Promise,
}

impl Weighing {
    pub fn new(outlook: &mut Outlook, trust: &Trust) -> Self {
        let (standing, all) = (outlook.standing.clone(), 0..outlook.periods());
        let at_face_value = outlook.candidate(&standing, all.clone());
        outlook.trust = trust
            .in_saving(all.clone().map(|period| outlook.usual_saving_s(&at_face_value.sketch.layout, period)).sum());

        let schedule = best_schedule(outlook, standing.clone());
        let first = schedule.reslots.first().filter(|reslot| reslot.block.start == 0);
        let now = first.map_or(&at_face_value, |reslot| &reslot.layout);
        let layout = &now.sketch.layout;
        let programme = Programme {
            horizon_days: outlook.model.floor().area.horizon_days,
            layout_life_days: outlook.life_days,
            trust: rounded(outlook.trust, 3),
            keep_s: rounded(all.clone().map(|period| outlook.picking_cost(&standing, period)).sum(), 1),
            best_s: rounded(schedule.cost, 1),
            reslot_dates: schedule.reslots.iter().filter_map(|reslot| reslot.layout.effective).collect(),
            now_saving_s: rounded(outlook.believed_saving_s(layout, all.clone()), 1),
            now_cost_s: rounded(outlook.reslot_cost(&standing, now), 1),
            now_moves: now.sketch.skus_moved,
        };
        let mut trial = outlook.promise(layout, all.end, |period| outlook.usual_saving_s(layout, period));
        trial.days.truncate(outlook.life_days.max(SHORTEST_TRIAL_DAYS) as usize);
        let (says_now, pays_for_its_moves) = (first.is_some(), programme.now_saving_s > now.sketch.moving_s);
        let now = Reslot { block: first.map_or(all, |reslot| reslot.block.clone()), layout: now.clone() };
        let next = schedule.reslots.get(1).filter(|_| says_now).map(|reslot| reslot.block.start);
        Self { trust: outlook.trust, says_now, now, pays_for_its_moves, next, programme, trial }
    }

    pub fn supporting(&self, conclusion: Conclusion) -> Conclusion {
        Conclusion { programme: Some(self.programme.clone()), trial: Some(self.trial.clone()), ..conclusion }
    }
}
