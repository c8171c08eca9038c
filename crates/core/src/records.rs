//! The parts of a site that events write and reviews read.

use crate::config::{self, STAGING};
use crate::day::Day;
use crate::demand::{History, SkuIndex};
use crate::event::Event;
use crate::outbox::Outbox;
use crate::pages::fingerprint;
use crate::plan::{Lifecycle, Plans};
use crate::seen::Seen;
use crate::stock::{Bookkeeper, Ledger, Listing, NOWHERE};
use crate::warehouse::{Picking, Warehouse};

#[derive(Default)]
pub struct Records {
    pub warehouse: Warehouse,
    pub history: History,
    pub ledger: Ledger,
    pub plans: Plans,
    pub(crate) outbox: Outbox,
    pub(crate) seen: Seen,
}

impl Records {
    pub fn settings(&self) -> &config::Site {
        self.warehouse.settings()
    }

    /// Whether these are the first release's days, being run again. What later releases have added then stays out.
    pub(crate) fn is_first_release(&self) -> bool {
        self.outbox.terms.release.is_first()
    }

    pub fn listing(&self) -> Listing<'_> {
        Listing { ledger: &self.ledger, warehouse: &self.warehouse, history: &self.history }
    }

    pub(crate) fn bookkeeper(&mut self) -> Bookkeeper<'_> {
        Bookkeeper { ledger: &mut self.ledger, warehouse: &self.warehouse, history: &self.history, plans: &self.plans }
    }

    pub(crate) fn lifecycle(&mut self) -> Lifecycle<'_> {
        Lifecycle { plans: &mut self.plans, warehouse: &self.warehouse, outbox: &mut self.outbox }
    }

    /// Notes an event that is taken in, which may move the clock.
    pub(crate) fn receive(&mut self, event: &Event, day: Day) {
        let Self { warehouse, history, seen, .. } = self;
        seen.insert(fingerprint(&event.source, &event.id), history.window_start().map_or(day, |start| start.max(day)));
        let (window_days, progress) = (warehouse.settings().window_days, warehouse.progress.edit());
        progress.clock = progress.clock.max(Some(event.time));
        if progress.closed.is_none() {
            // The window begins with the first event, so that stray dates cannot pile up before the first close.
            progress.closed = Some(day - 1);
            history.close(day - 1, window_days, std::iter::empty(), 0);
        }
    }

    /// Closes every open day up to `date`, and forgets what leaves the window.
    pub(crate) fn close(&mut self, date: Day) {
        let window_days = self.settings().window_days;
        self.bookkeeper().forget_before(date + 1 - window_days);
        let dead = if self.is_first_release() { Default::default() } else { self.bookkeeper().free_dead_skus(date) };
        let Self { warehouse, history, ledger, plans, seen, .. } = self;
        let without_stock = ledger.skus.iter().filter(|(sku, stock)| stock.is_out(**sku, &warehouse.places, history));
        let is_in_range = |sku: &SkuIndex| !dead.contains(sku) && !warehouse.is_retired(*sku);
        let without_stock = Vec::from_iter(without_stock.map(|(&sku, _)| sku).filter(is_in_range));
        history.close(date, window_days, without_stock.into_iter(), warehouse.names.len());
        plans.closed.retain(|_, &(day, _)| !history.is_before_window(day));
        history.window_start().inspect(|&start| seen.forget_before(start));
        let progress = warehouse.progress.edit();
        (progress.closed, progress.has_closed_a_day) = (Some(date), true);
    }

    /// Each SKU's picks on a day of the window, by index.
    pub fn picks_on(&self, day: Day) -> Vec<u32> {
        self.history.counts_on(day, self.warehouse.names.len())
    }

    /// The location from which a SKU is picked, in areas of pick faces.
    pub fn face(&self, sku: SkuIndex) -> Option<&str> {
        Some(&self.ledger.skus.get(&sku)?.face(sku, &self.warehouse.places, &self.history)?.1.location)
    }

    /// Where a SKU waits that should get a place in its home area, and that no plan deals with.
    pub fn waits_at(&self, sku: SkuIndex) -> Option<&str> {
        let (warehouse, places) = (&self.warehouse, &self.warehouse.places);
        let stock = self.ledger.skus.get(&sku).filter(|_| self.plans.moves_of(sku).next().is_none())?;
        if let Some((face, held)) = stock.face(sku, places, &self.history) {
            return warehouse.is_stranded(sku, face).then_some(&held.location);
        }
        if stock.placed(places).next().is_some() || warehouse.is_retired(sku) {
            return None;
        }
        let is_managed = |at: &str| warehouse.is_managed(at);
        let reserve = places.areas[warehouse.home_area(sku)].rules.reserve.as_ref();
        let waiting = stock.present().filter(|held| {
            (held.has_stock() || held.location == STAGING)
                && held.arrangement.allocated.is_none()
                && (is_managed(&held.location) || Some(&held.location) == reserve)
        });
        let latest =
            waiting.max_by_key(|held| (is_managed(&held.location), held.location != NOWHERE, held.last_heard()));
        latest.map(|held| held.location.as_str())
    }

    /// Like `waits_at`, for one area. What stands outside a block store may be on its way in or out, which only a
    /// list can tell.
    pub fn waits_for(&self, sku: SkuIndex, area: usize) -> Option<&str> {
        let needs_list = self.warehouse.places.areas[area].rules.picking == Picking::ByList;
        self.waits_at(sku).filter(|&at| self.warehouse.home_area(sku) == area && (!needs_list || at == STAGING))
    }
}
