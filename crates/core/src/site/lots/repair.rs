//! What an area that keeps lots has done before its check: learning, and mending.

use crate::area::block_stack::BlockStore;
use crate::area::lots::{LotModel, Mending};
use crate::area::{Answer, Status};
use crate::config::{Kind, STAGING};
use crate::demand::{Forecast, SkuIndex};
use crate::event::outgoing::{Cause, Purpose};
use crate::site::check::{Conclusion, Finding};
use crate::site::review::Survey;
use crate::site::{Round, Site};

impl Site {
    pub(in crate::site) fn survey_lots(&mut self, area: usize, forecast: &Forecast, round: &Round) -> Survey {
        if self.settings().area[area].kind == Kind::Scattered {
            self.draw_baskets(area, round.date);
        }
        let lapsed = self.release_promises(area, round.date + 2 - self.settings().plan_expiry_days);
        let lapsed = lapsed.into_iter().map(|(sku, location)| {
            format!(
                "A retrieval of SKU {:?} from {location:?} was never confirmed, and has lapsed.",
                self.names.name(sku)
            )
        });
        let settings = &self.settings().area[area];
        let (scores, Mending { errands, notes, stuck }, doubts) =
            match self.lot_model(area, forecast, round.date, round.effective) {
                Some((model, doubts)) => {
                    let memory = self.areas.get(&settings.id);
                    // A rack's shelves are not free to plan with until its open plan is done.
                    let waits = settings.kind == Kind::Rack && self.awaited_plan(area, round).is_some();
                    let scores = memory.map(|memory| memory.score_lots(round.date, &self.history, model.as_ref()));
                    (scores, if waits { Mending::default() } else { model.repair() }, doubts)
                }
                None => {
                    let (storage, doubts) = self.storage(area, round.effective, &[]);
                    (None, BlockStore::new(storage).repair(), [doubts, self.unlisted_notes(area)].concat())
                }
            };
        let repair = Ok(self.lot_proposal(settings, errands, Purpose::Repair, round.effective));
        Survey { scores, repair, notes: lapsed.chain(doubts).chain(notes).collect(), stuck }
    }

    fn unlisted_notes(&self, area: usize) -> Vec<String> {
        let waits =
            |&sku: &SkuIndex| self.whereabouts(sku).is_some_and(|at| at != STAGING) && self.home_area(sku) == area;
        let names = self.names.by_name().filter(waits).map(|sku| self.names.name(sku));
        names
            .map(|name| format!("SKU {name:?} has stock outside, which gets no stack until a storage list names it."))
            .collect()
    }

    /// No small repair makes room in a rack, so the optimiser must find a planogram or prove that there is none.
    pub(super) fn reset(&self, model: &dyn LotModel, stuck: &str, round: &Round, answer: Option<&Answer>) -> Finding {
        let area = model.storage().area;
        let days = round.effective..round.effective + area.horizon_days;
        let problem = model.problem(days.clone(), true);
        let no_layout = |why: &str| {
            Conclusion::worded(Cause::NoLayout, format!("The rack needs a reset, since {stuck}, but {why}."))
        };
        let answer = match (problem.faults().or(()), answer) {
            (Err(faults), _) => return no_layout(&faults.to_string()).into(),
            (Ok(()), None) => return Finding::Needs(Box::new(problem)),
            (Ok(()), Some(answer)) => answer,
        };
        match (answer.status(), model.verified(&problem, answer, days, true)) {
            (Status::Infeasible, _) => Conclusion::new(Cause::Infeasible, answer.cause().unwrap_or(stuck)),
            (_, Err(broken)) => no_layout(answer.cause().unwrap_or(&broken.0)),
            (_, Ok(change)) => {
                let proposal = self.lot_proposal(area, change.errands, Purpose::Repair, round.effective);
                let proposal = proposal.filter(|_| self.may_repair(&area.id, round));
                Conclusion {
                    proposal,
                    ..Conclusion::worded(Cause::NeedsReset, format!("The rack needs a reset, since {stuck}."))
                }
            }
        }
        .into()
    }
}
