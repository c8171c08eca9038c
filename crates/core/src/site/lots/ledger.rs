//! Takes units out of lots and puts them in.

use crate::area::PlaceIndex;
use crate::area::lots::{Age, LotState, Transfer, whole};
use crate::config::{Kind, STAGING};
use crate::demand::SkuIndex;
use crate::event::{Row, Version};
use crate::site::Site;
use crate::site::stock::{Holding, NOWHERE};

/// How reslot has come to know of a transfer.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    /// A plan's move is taken as made.
    Assumed,
    /// A plan's move was reported. A later count has it in already.
    Confirmed,
    Unplanned,
}

impl Site {
    pub(in crate::site) fn lot_kind(&self, location: &str) -> Option<Kind> {
        self.places.find(location).map(|place| self.places.all[place].kind).filter(|kind| kind.keeps_lots())
    }

    pub(super) fn is_stack(&self, location: &str) -> bool {
        self.lot_kind(location) == Some(Kind::BlockStack)
    }

    pub(super) fn lots_of(&self, sku: SkuIndex) -> impl Iterator<Item = (PlaceIndex, &Holding)> {
        self.stock.skus.get(&sku).into_iter().flat_map(|stock| stock.lots(&self.places))
    }

    pub(super) fn newest_age(&self, sku: SkuIndex) -> Option<Age> {
        let ages = self.lots_of(sku).map(|(_, held)| held.lot().age);
        ages.chain(self.transfers_of(sku).filter_map(|transfer| transfer.age)).max()
    }

    pub(super) fn make(&mut self, transfer: &Transfer, word: Word, version: &Version) {
        let (sku, from, to) = (transfer.sku, transfer.from.as_deref().unwrap_or(NOWHERE), transfer.to.as_str());
        let source = self.stock.holding(sku, from).filter(|held| held.lot.is_some() || self.lot_kind(from).is_some());
        let source = source.map(Holding::lot);
        let is_shipped = to != STAGING && (self.is_stack(from) || source.is_some_and(|lot| lot.promised.is_some()));
        self.withdraw(transfer, word, version);
        if self.lot_kind(to).is_some() {
            self.deposit(transfer, source, word, version);
        } else if self.places.find(to).is_some() {
            self.arrive(sku, to, transfer.quantity, version);
            self.note_arrival(sku, to, version);
        } else if !is_shipped {
            // What leaves a block store has been shipped. Other stock waits outside, or is a rack's reserve.
            let known = self.stock.holding(sku, to).map_or(0.0, |held| held.quantity);
            let lot = source.filter(|_| to == STAGING).map(|lot| {
                Box::new(LotState {
                    age: lot.age,
                    promised: lot.promised.map(|(_, day)| (known + transfer.quantity, day)),
                    ..LotState::default()
                })
            });
            self.stock.put(sku, to, Holding { quantity: known + transfer.quantity, version: version.clone(), lot });
        }
    }

    pub(super) fn withdraw(&mut self, transfer: &Transfer, word: Word, version: &Version) {
        let (sku, from) = (transfer.sku, transfer.from.as_deref().unwrap_or(NOWHERE));
        let (Some(mut held), kind) = (self.stock.holding(sku, from).cloned(), self.lot_kind(from)) else { return };
        let is_counted_since = kind.is_some() && word != Word::Assumed && held.version.0 > version.0;
        if !is_counted_since {
            held.quantity = if transfer.empties { 0.0 } else { (held.quantity - transfer.quantity).max(0.0) };
        }
        if held.quantity == 0.0 && (kind != Some(Kind::Rack) || transfer.empties) {
            match kind {
                Some(_) => self.stock.empty_lot(sku, from, version.0),
                None => self.leave(sku, from, version, self.calendar.day_of(version.0)),
            }
            return;
        }
        if kind.is_some() {
            let lot = held.lot();
            let taken = if is_counted_since { 0.0 } else { transfer.quantity };
            held.lot = Some(Box::new(LotState {
                moved_at: lot.moved_at.max(version.0),
                is_opened: true,
                promised: lot.promised_after(taken),
                row: transfer.rows.map(|[_, after]| after).or(lot.row),
                ..lot
            }));
        }
        self.stock.put(sku, from, held);
    }

    /// `source` is the lot that the units come from, whose age they keep.
    fn deposit(&mut self, transfer: &Transfer, source: Option<LotState>, word: Word, version: &Version) {
        let (sku, to, kind) = (transfer.sku, transfer.to.as_str(), self.lot_kind(&transfer.to));
        self.evict(sku, to, |held| held.quantity == 0.0);
        let known = self.stock.holding(sku, to);
        let quantity = match known {
            None => transfer.quantity,
            Some(counted) if word != Word::Assumed && counted.version.0 > version.0 => counted.quantity,
            // Picks do not lower the known quantity, so refills must not keep raising it.
            Some(known) if word == Word::Unplanned && source.is_none() && !self.is_stack(to) => {
                known.quantity.max(transfer.quantity)
            }
            Some(known) => known.quantity + transfer.quantity,
        };
        let lot = known.map(Holding::lot).unwrap_or_else(|| LotState {
            age: transfer
                .age
                .or(source.map(|lot| lot.age))
                .unwrap_or_else(|| Age::after(self.newest_age(sku), version.0)),
            is_opened: source.is_some_and(|lot| lot.is_opened),
            row: (kind == Some(Kind::Rack)).then(|| Row { facings: whole(quantity).max(1), ..Row::default() }),
            ..LotState::default()
        });
        let row = transfer.rows.map(|[_, after]| after).or(lot.row);
        let lot = Some(Box::new(LotState { moved_at: lot.moved_at.max(version.0), row, ..lot }));
        let version = known.map(|known| known.version.clone()).unwrap_or_default();
        self.stock.put(sku, to, Holding { quantity, version, lot });
    }

    /// Forgets the other SKUs in a location made for one, if they are stale and no plan is about to move them.
    pub(super) fn evict(&mut self, sku: SkuIndex, location: &str, is_stale: impl Fn(&Holding) -> bool) {
        let stale =
            self.rivals(sku, location).filter(|&(rival, held)| is_stale(held) && !self.is_leaving(rival, location));
        for rival in stale.map(|(rival, _)| rival).collect::<Vec<SkuIndex>>() {
            self.stock.take(rival, location);
        }
    }

    pub(super) fn edit_lot(&mut self, sku: SkuIndex, location: &str, change: impl FnOnce(&mut LotState)) {
        if let Some(held) = self.stock.skus.edit(&sku).and_then(|stock| stock.holdings.get_mut(location)) {
            let mut lot = held.lot();
            change(&mut lot);
            held.lot = Some(Box::new(lot));
        }
    }
}
