//! One warehouse: it takes an input, and hands it to the part that it is for.

use jiff::Timestamp;
use reslot_solve::Problem;

use crate::config::{self, Execution, SiteSpec};
use crate::day::Day;
use crate::demand::{Calendar, Profile};
use crate::event::incoming::SkuUpdated;
use crate::event::{Event, MessageLimit, Payload, Published};
pub use crate::input::{Handled, Input};
use crate::pages::fingerprint;
use crate::plan::Chain;
use crate::records::Records;
pub use crate::release::Release;
use crate::released::Format1;
use crate::review::{self, Reviews};
use crate::tracked::Parts;
use crate::{execution, kind};

/// Further ahead than this, a date is a mistake, and would be kept in memory for as long.
const FARTHEST_DAYS_AHEAD: i32 = 366;

#[derive(Default)]
pub struct Site {
    records: Records,
    reviews: Reviews,
    format_1: Format1,
}

impl Site {
    /// While `problem` is set, the only input allowed is its solution.
    pub fn apply(&mut self, input: &Input) -> Handled {
        let mut handled = Handled::Applied;
        match input {
            Input::Event(event) => {
                handled =
                    self.reason_to_skip(event).unwrap_or_else(|| self.dispatch(event).unwrap_or_else(Handled::Refused))
            }
            Input::Close { date, review } => self.close(*date, *review),
            Input::Solved(answer) => self.reviews.carry_on(&mut self.records, Some(answer)),
            Input::Configured(spec) => self.configure(spec),
            Input::Release(release) => {
                self.records.outbox.terms.edit().release.clone_from(release);
                self.records.warehouse.progress.edit().began_under_format_1 |= release.is_first();
            }
            Input::Inherited(old) => {
                let outcome = Format1::inherit(old, &mut self.records, &mut self.reviews);
                handled = outcome.map_or_else(|error| Handled::Refused(error.to_string()), |()| Handled::Applied);
            }
            Input::MessageLimit(limit) => self.records.outbox.terms.edit().message_limit = *limit,
        }
        if self.problem().is_none() && !matches!(input, Input::Configured(_) | Input::Release(_) | Input::Inherited(_))
        {
            self.resume();
        }
        handled
    }

    /// What the site is waiting to have solved.
    pub fn problem(&self) -> Option<&Problem> {
        self.reviews.problem.as_ref()
    }

    pub fn take_published(&mut self) -> Vec<Published> {
        std::mem::take(&mut self.records.outbox.published)
    }

    /// The weekday profiles, if they have changed since they were last taken.
    pub fn take_profiles(&mut self) -> Option<Vec<Profile>> {
        let Records { warehouse, history, .. } = &mut self.records;
        history.take_profiles(warehouse.progress.closed?, &warehouse.names)
    }

    pub fn parts(&mut self) -> Parts<'_> {
        let Records { warehouse, history, ledger, plans, outbox, seen } = &mut self.records;
        let single: Parts = vec![
            ("ledger", &mut ledger.skus),
            ("bin_snapshot", &mut ledger.snapshots),
            ("terms", &mut outbox.terms),
            ("seen", &mut seen.pages.0),
        ];
        let parts =
            [single, warehouse.parts(), history.parts(), plans.parts(), self.reviews.parts(), self.format_1.parts()];
        parts.into_iter().flatten().collect()
    }

    /// Rebuilds what is not stored, after the parts are restored. The inputs that it returns bring
    /// the site up to date with this release and configuration; apply them, then call `resume`.
    pub fn restored(&mut self, spec: &SiteSpec) -> Vec<Input> {
        let inherited = self.format_1.records();
        self.format_1.convert(&mut self.records, &mut self.reviews);
        self.derive();
        self.records.seen.reindex();
        self.records.history.reindex();
        let release = (!self.release().is_this()).then(|| Input::Release(Release::this()));
        let configured = (*self.records.warehouse.spec != *spec).then(|| Input::Configured(Box::new(spec.clone())));
        let inherited = (self.release().is_first() && !inherited.is_empty()).then_some(Input::Inherited(inherited));
        [inherited, release, configured].into_iter().flatten().collect()
    }

    /// Carries on with a review or a storage list that a stop interrupted.
    pub fn resume(&mut self) {
        self.reviews.carry_on(&mut self.records, None);
    }

    /// Moves stock at once and without a plan, as a backtest's other strategies do.
    pub fn assume(&mut self, chains: &[Chain], effective: Day) {
        let time = self.calendar().start_of(effective);
        execution::assume(&mut self.records, chains.iter().flat_map(Chain::moves), time, Some(effective));
    }

    pub fn records(&self) -> &Records {
        &self.records
    }

    pub fn settings(&self) -> &config::Site {
        self.records.settings()
    }

    /// The reslot that handles its inputs.
    pub fn release(&self) -> &Release {
        &self.records.outbox.terms.release
    }

    pub fn message_limit(&self) -> MessageLimit {
        self.records.outbox.terms.message_limit
    }

    pub fn calendar(&self) -> &Calendar {
        &self.records.warehouse.calendar
    }

    /// How far the site's time has come, by events or by closed days.
    pub fn clock(&self) -> Option<Timestamp> {
        self.records.warehouse.progress.clock.max(self.first_open_day().map(|day| self.calendar().start_of(day)))
    }

    pub fn first_open_day(&self) -> Option<Day> {
        self.records.warehouse.progress.closed.map(|closed| closed + 1)
    }

    pub fn last_closed_day(&self) -> Option<Day> {
        self.records.warehouse.progress.last_closed_day()
    }

    /// Why the event would change nothing, so that it need not be journalled or move the clock.
    pub fn reason_to_skip(&self, event: &Event) -> Option<Handled> {
        if self.records.seen.contains(&fingerprint(&event.source, &event.id)) {
            return Some(Handled::Duplicate);
        }
        let is_too_old = match &event.payload {
            Payload::DemandObserved(totals) if self.records.history.is_before_window(totals.date) => true,
            _ => self.is_before_window(event) && !execution::is_still_news(&self.records, event),
        };
        is_too_old.then_some(Handled::TooOld)
    }

    pub fn is_before_window(&self, event: &Event) -> bool {
        self.records.history.is_before_window(self.calendar().day_of(event.time))
    }

    /// Whether the event only asks for a plan, which is of no use once its day has passed.
    pub fn is_moot_in_a_backlog(&self, event: &Event) -> bool {
        match event.payload {
            Payload::ReviewRequested(_) => true,
            // Where plans are taken as carried out, the lists are all that tells of the stock.
            Payload::InventoryExpected(_) | Payload::InventoryRequested(_) => {
                self.settings().execution == Execution::Confirmed
            }
            _ => false,
        }
    }

    fn dispatch(&mut self, event: &Event) -> Result<Handled, String> {
        let day = self.calendar().day_of(event.time);
        self.records.receive(event, day);
        let within = |field: &str, date: Day, most_days: i32| match date - day {
            ahead if ahead > most_days => Err(format!("`{field}` {date} lies {ahead} days after the event's own time")),
            _ => Ok(()),
        };
        let (records, time) = (&mut self.records, event.time);
        let (history, names) = (&mut records.history, &mut records.warehouse.names);
        match &event.payload {
            Payload::OrderPlaced(order) => {
                within("pick_date", order.pick_date.unwrap_or(day), FARTHEST_DAYS_AHEAD)?;
                history.place(order, event.version(), day, names)?;
            }
            Payload::OrderCancelled(order) => history.cancel(order, event.version(), day, names)?,
            Payload::DemandObserved(totals) => {
                within("date", totals.date, 1)?;
                history.observe(totals, time, names)?;
            }
            Payload::DemandForecast(forecast) => {
                within("from", forecast.from, FARTHEST_DAYS_AHEAD)?;
                history.announce(forecast, event.version(), names.intern(&forecast.sku)?);
            }
            Payload::SkuUpdated(data) => return self.describe(&data.sku, Some(data), event),
            Payload::SkuRetired(retired) => return self.describe(&retired.sku, None, event),
            Payload::InventoryCounted(count) => return execution::count(records, count, &event.version()),
            Payload::InventorySnapshot(all) => return execution::snapshot(records, all, &event.version()),
            Payload::InventoryMoved(moved) => return execution::moved(records, moved, &event.version()),
            Payload::InventoryExpected(list) => review::expect(records, list, time)?,
            Payload::InventoryRequested(list) => {
                let date = records.warehouse.progress.closed.unwrap_or(day);
                review::retrieve(records, list, time, |records, area| self.reviews.number(records, area, date))?;
            }
            Payload::LocationUpdated(update) => return execution::block(records, update, event.version()),
            // The close itself is an input of its own, which comes just before this one.
            Payload::DayClosed(closed) => within("date", closed.date, 0)?,
            Payload::ReviewRequested(request) => {
                request.area.as_deref().map(|area| records.warehouse.area(area)).transpose()?;
                let today = records.warehouse.today();
                self.reviews.begin(records, Some(request), today, time);
            }
            Payload::PlanApproved(verdict) => execution::approve(records, verdict, time)?,
            Payload::PlanRejected(verdict) => records.lifecycle().reject(verdict, time)?,
            Payload::ChainCancelled(word) => return execution::cancel(records, word, time),
        }
        Ok(Handled::Applied)
    }

    fn describe(&mut self, name: &str, data: Option<&SkuUpdated>, event: &Event) -> Result<Handled, String> {
        let (sku, is_news) = self.records.warehouse.describe(name, data, event.version())?;
        if data.is_none() {
            self.records.bookkeeper().retire(sku, event.time);
        }
        Ok(Handled::applied_if(is_news))
    }

    fn derive(&mut self) {
        let Records { warehouse, ledger, outbox, .. } = &mut self.records;
        warehouse.derive(kind::survey);
        ledger.reindex(&warehouse.places);
        outbox.site.clone_from(&warehouse.settings().id);
    }

    fn configure(&mut self, spec: &SiteSpec) {
        if self.records.warehouse.spec.locations != spec.locations {
            self.records.plans.forget_layouts();
            self.reviews.forget_layouts();
        }
        *self.records.warehouse.spec.edit() = spec.clone();
        self.derive();
        let time = self.clock().unwrap_or_default();
        execution::close_plans_without_area(&mut self.records, time);
    }

    fn close(&mut self, date: Day, review: bool) {
        self.records.close(date);
        if review {
            let time = self.calendar().start_of(date + 1);
            self.reviews.begin(&mut self.records, None, date, time);
        }
    }
}
