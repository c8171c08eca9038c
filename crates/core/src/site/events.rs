//! Sends each event to the part of the state that it is about.

use super::{Master, Site};
use crate::config::Execution;
use crate::day::Day;
use crate::event::incoming::{InventoryMoved, ReviewRequested, SkuUpdated};
use crate::event::{Code, Event, Payload};
use crate::pages::fingerprint;

/// Further ahead than this, a date is a mistake, and would be kept in memory for as long.
const FARTHEST_DAYS_AHEAD: i32 = 366;

/// What became of an event.
#[derive(Debug, Clone, PartialEq)]
pub enum Handled {
    Applied,
    Duplicate,
    /// Its day has left the window.
    TooOld,
    /// A later event has already said otherwise, or the same.
    Outdated,
    /// With the cause. It changed nothing.
    Refused(String),
}

impl Site {
    /// Why the event would change nothing, so that it need not be journalled or move the clock.
    pub fn reason_to_skip(&self, event: &Event) -> Option<Handled> {
        if self.seen.contains(&fingerprint(&event.source, &event.id)) {
            return Some(Handled::Duplicate);
        }
        let day = self.calendar.day_of(event.time);
        let is_about_the_past =
            matches!(&event.payload, Payload::DemandObserved(totals) if self.history.is_before_window(totals.date));
        (is_about_the_past || self.history.is_before_window(day)).then_some(Handled::TooOld)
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

    pub(super) fn handle(&mut self, event: &Event) -> Handled {
        if let Some(skipped) = self.reason_to_skip(event) {
            return skipped;
        }
        let day = self.calendar.day_of(event.time);
        self.seen.insert(fingerprint(&event.source, &event.id), day);
        let progress = self.progress.edit();
        progress.clock = progress.clock.max(Some(event.time));
        if progress.closed.is_none() {
            // The window begins with the first event, so that stray dates cannot pile up before the first close.
            progress.closed = Some(day - 1);
            self.history.close(day - 1, self.spec.settings.window_days, std::iter::empty(), 0);
        }
        self.dispatch(event, day).unwrap_or_else(Handled::Refused)
    }

    fn dispatch(&mut self, event: &Event, day: Day) -> Result<Handled, String> {
        let within = |field: &str, date: Day, most_days: i32| match date - day {
            ahead if ahead > most_days => Err(format!("`{field}` {date} lies {ahead} days after the event's own time")),
            _ => Ok(()),
        };
        match &event.payload {
            Payload::OrderPlaced(order) => {
                within("pick_date", order.pick_date.unwrap_or(day), FARTHEST_DAYS_AHEAD)?;
                self.history.place(order, event.version(), day, &mut self.names)?;
            }
            Payload::OrderCancelled(order) => self.history.cancel(order, event.version(), day, &mut self.names)?,
            Payload::DemandObserved(totals) => {
                within("date", totals.date, 1)?;
                self.history.observe(totals, event.time, &mut self.names)?;
            }
            Payload::DemandForecast(forecast) => {
                within("from", forecast.from, FARTHEST_DAYS_AHEAD)?;
                self.history.announce(forecast, event.version(), self.names.intern(&forecast.sku)?);
            }
            Payload::SkuUpdated(data) => return self.set_master(event, &data.sku, Some(data)),
            Payload::SkuRetired(retired) => return self.set_master(event, &retired.sku, None),
            Payload::InventoryCounted(count) => return self.count(count, event),
            Payload::InventoryMoved(moved) => {
                let plan_id = moved.plan_id.as_ref().map(|given| Code(self.full_plan_id(given)));
                return self.carry(&InventoryMoved { plan_id, ..moved.clone() }, event);
            }
            Payload::InventoryExpected(list) => self.expect(list, event.time)?,
            Payload::InventoryRequested(list) => self.retrieve(list, event.time)?,
            Payload::LocationUpdated(update) => return self.block(update, event),
            // The close itself is an input of its own, which comes just before this one.
            Payload::DayClosed(closed) => within("date", closed.date, 0)?,
            Payload::ReviewRequested(request) => self.review_on_request(request, event, day)?,
            Payload::PlanApproved(verdict) => self.approve(verdict, event.time)?,
            Payload::PlanRejected(verdict) => self.reject(verdict, event.time)?,
        }
        Ok(Handled::Applied)
    }

    fn known_area(&self, id: &str) -> Result<(), String> {
        let known: Vec<&str> = self.settings().area.iter().map(|area| area.id.as_str()).collect();
        known.contains(&id).then_some(()).ok_or_else(|| format!("the area {id:?} is unknown; the site has {known:?}"))
    }

    fn set_master(&mut self, event: &Event, name: &str, data: Option<&SkuUpdated>) -> Result<Handled, String> {
        data.and_then(|data| data.area.as_ref()).map_or(Ok(()), |area| self.known_area(area))?;
        let (sku, version) = (self.names.intern(name)?, event.version());
        if self.masters.get(&sku).is_some_and(|known| known.version > version) {
            return Ok(Handled::Outdated);
        }
        if data.is_none() {
            self.stock.clear(sku, &version);
        }
        self.masters.insert(sku, Master { version, data: data.cloned() });
        Ok(Handled::Applied)
    }

    fn review_on_request(&mut self, request: &ReviewRequested, event: &Event, day: Day) -> Result<(), String> {
        request.area.as_ref().map_or(Ok(()), |area| self.known_area(area))?;
        let all = self.settings().area.iter().map(|area| area.id.clone());
        let areas = all.filter(|id| request.area.as_ref().is_none_or(|wanted| wanted.0 == *id)).collect();
        let today = self.progress.clock.map_or(day, |clock| self.calendar.day_of(clock));
        self.begin_round(areas, today, event.time, Some(request.by.0.clone()));
        Ok(())
    }
}
