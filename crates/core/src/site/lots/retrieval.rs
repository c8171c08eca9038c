//! A block store's shipping lists: in which order items leave.

use jiff::Timestamp;

use super::ledger::Word;
use crate::area::block_stack::BlockStore;
use crate::area::lots::{Transfer, whole};
use crate::config::Execution;
use crate::event::Version;
use crate::event::incoming::ShippingList;
use crate::event::outgoing::{Outcome, RetrievalProposed};
use crate::plan;
use crate::site::Site;
use crate::site::stock::NOWHERE;

impl Site {
    pub(in crate::site) fn retrieve(&mut self, list: &ShippingList, time: Timestamp) -> Result<(), String> {
        let (area, mut wanted) = self.accept("shipping", &list.list_id, list.area.as_deref(), &list.lines, time)?;
        let day = self.calendar.day_of(time);
        let store = BlockStore::new(self.storage(area, day, &[]).0);
        let mut picks = Vec::new();
        for (index, goods) in store.storage.goods.iter().enumerate() {
            let Some(items) = wanted.get_mut(&goods.item.sku) else { continue };
            let own = store.retrieve(index, *items as f64);
            *items -= whole(own.iter().map(|pick| pick.quantity.0).sum());
            picks.extend(own.into_iter().map(|pick| (goods.item.sku, pick)));
        }
        for (sku, pick) in &picks {
            match self.settings().execution {
                Execution::Confirmed => self.promise(*sku, &pick.location, pick.quantity.0, time),
                Execution::Assumed => {
                    let taken = Transfer::new(*sku, &pick.location, NOWHERE, pick.quantity.0);
                    self.withdraw(&taken, Word::Assumed, &Version(time, String::new()));
                }
            }
        }
        // Plans that counted on these stacks end first, so that no crew gets two orders for one.
        self.close_overtaken_plans(time);
        let name = format!("{}.retrieval", self.begin_review(area, self.progress.closed.unwrap_or(day)).stem);
        let whole = RetrievalProposed {
            retrieval_id: String::new(),
            area: self.settings().area[area].id.clone(),
            list_id: list.list_id.0.clone(),
            part: 1,
            parts: 1,
            short: self.lines(wanted),
            picks: picks.into_iter().map(|(_, pick)| pick).collect(),
        };
        let parts = plan::split_retrieval(whole, self.progress.message_limit);
        let id = self.id_for(&name, &parts);
        for part in parts {
            let part = Box::new(RetrievalProposed { retrieval_id: id.clone(), ..part });
            self.publish(&name, &part.part.to_string(), time, Outcome::RetrievalProposed(part));
        }
        Ok(())
    }
}
