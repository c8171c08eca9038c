//! A block store's daily check: do moves free room that is worth their labour?

use crate::area::block_stack::{BlockStore, Housekeeping};
use crate::day::Day;
use crate::event::outgoing::{Cause, Purpose};
use crate::site::check::Conclusion;
use crate::site::{Round, Site, duration};

impl Site {
    /// `pause` is the conclusion if a plan would pay, but one was rejected a short while ago.
    pub(super) fn check_housekeeping(&self, area: usize, round: &Round, pause: Option<Conclusion>) -> Conclusion {
        let store = BlockStore::new(self.storage(area, round.effective, &[]).0);
        if store.storage.lots.is_empty() {
            return Conclusion::new(Cause::NoStock, "");
        }
        let Housekeeping { whole_room, room_left, room_freed, is_tight, errands } = match store.housekeeping() {
            Ok(housekeeping) => housekeeping,
            Err(broken) => return Conclusion::new(Cause::NoLayout, broken),
        };
        let (settings, moves) = (store.storage.area, errands.len());
        let left = format!("There is room for {room_left} more items, of {whole_room} in all.");
        let Some(proposal) = self.lot_proposal(settings, errands, Purpose::Housekeeping, round.effective) else {
            let why = if is_tight { "No move would free room worth its cost." } else { "That is enough." };
            return Conclusion::worded(Cause::DoesNotPay, format!("{left} {why}"));
        };
        let worth_s = room_freed as f64 * settings.block_stack.clone().unwrap_or_default().room_worth_s;
        let (cost, worth) = (duration(proposal.event.cost.seconds), duration(worth_s));
        let figures =
            format!("{left} Moving {moves} stacks costs {cost}, and frees room for {room_freed}, worth {worth}.");
        let rules = &self.settings().rules;
        match (pause, Day::each(round.effective..round.effective + 7).find(|&day| rules.allows_moves_on(day))) {
            _ if worth_s <= proposal.event.cost.seconds => Conclusion::worded(Cause::DoesNotPay, figures),
            (Some(pause), _) => pause,
            (None, Some(day)) if day > round.effective => Conclusion::new(Cause::PaysLater, day),
            (None, _) => Conclusion { proposal: Some(proposal), ..Conclusion::worded(Cause::Pays, figures) },
        }
    }
}
