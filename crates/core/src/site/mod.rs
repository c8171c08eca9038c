//! One warehouse as a state machine: inputs in, published events out.
//!
//! It has no clock, I/O or hash order, so the same inputs give the same bytes on any machine.

mod check;
mod events;
mod floor;
mod homes;
mod inquiry;
mod inventory;
mod lots;
mod obstacles;
mod outlook;
pub mod picture;
mod plans;
mod proposal;
mod publishing;
mod record;
mod release;
mod review;
mod seen;
mod stock;
mod timing;
mod what_if;
mod wording;

use std::collections::VecDeque;

pub use events::Handled;
use jiff::Timestamp;
pub use release::Release;
use serde::{Deserialize, Serialize};
pub use wording::duration;

use self::record::AreaMemory;
use self::seen::Seen;
use self::stock::Stock;
use crate::area::{Answer, Places, Problem};
use crate::config::{self, SiteSpec};
use crate::day::Day;
use crate::demand::{Accuracy, Basket, Calendar, Forecast, History, Profile, SkuIndex, SkuNames};
use crate::event::incoming::SkuUpdated;
use crate::event::outgoing::Ending;
use crate::event::{Event, MessageLimit, Published, Version};
use crate::plan::OpenPlan;
use crate::tracked::{Parts, Tracked, TrackedMap};

/// Everything that can change a site. The journal is the list of these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Input {
    Event(Event),
    /// Closes every open day up to `date`.
    Close {
        date: Day,
        review: bool,
    },
    /// The answer to `Site::problem`.
    Solved(Answer),
    Configured(Box<SiteSpec>),
    /// The reslot that handles the inputs from here on.
    Release(Release),
    /// What the topics take from here on.
    MessageLimit(MessageLimit),
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Progress {
    release: Release,
    #[serde(default, skip_serializing_if = "MessageLimit::is_usual")]
    message_limit: MessageLimit,
    /// The latest time of any event.
    clock: Option<Timestamp>,
    /// The last closed day; at first, the day before the first event.
    closed: Option<Day>,
    has_closed_a_day: bool,
    round: Option<Round>,
}

/// The reviews of one day's close, or of one request.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Round {
    date: Day,
    effective: Day,
    time: Timestamp,
    requested_by: Option<String>,
    /// The areas still to review.
    areas: VecDeque<String>,
    /// What the first of them has had done before its check, if it has come so far.
    prepared: Option<review::Prepared>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Master {
    version: Version,
    /// `None` once it is retired.
    data: Option<SkuUpdated>,
}

pub struct Site {
    spec: Tracked<SiteSpec>,
    progress: Tracked<Progress>,
    seen: Seen,
    names: SkuNames,
    history: History,
    masters: TrackedMap<SkuIndex, Master>,
    stock: Stock,
    /// What events have said about locations being blocked.
    blocked: TrackedMap<String, (Version, bool)>,
    plans: TrackedMap<String, OpenPlan>,
    closed_plans: TrackedMap<String, (Day, Ending)>,
    areas: TrackedMap<String, AreaMemory>,
    accuracy: Tracked<Accuracy>,
    /// Each scattered store's sample of orders, by "area/order".
    baskets: TrackedMap<String, Basket>,
    /// Storage lists that wait for their plan, the first perhaps for its solution.
    arrivals: Tracked<VecDeque<lots::Arrival>>,

    // The rest follows from the above, and is not stored.
    calendar: Calendar,
    places: Places,
    problem: Option<Problem>,
    /// What the review that waits for its solution has worked out, and need not again.
    groundwork: Option<(Forecast, timing::Weighings)>,
    published: Vec<Published>,
}

impl Default for Site {
    fn default() -> Self {
        Self {
            spec: Tracked::default(),
            progress: Tracked::default(),
            seen: Seen::default(),
            names: SkuNames::default(),
            history: History::default(),
            masters: TrackedMap::default(),
            stock: Stock::default(),
            blocked: TrackedMap::default(),
            plans: TrackedMap::default(),
            closed_plans: TrackedMap::default(),
            areas: TrackedMap::default(),
            accuracy: Tracked::default(),
            baskets: TrackedMap::default(),
            arrivals: Tracked::default(),
            calendar: Calendar::new(&config::Site::default()),
            places: Places::default(),
            problem: None,
            groundwork: None,
            published: Vec::new(),
        }
    }
}

impl Site {
    /// While `problem` is set, the only input allowed is its solution.
    pub fn apply(&mut self, input: &Input) -> Handled {
        let mut handled = Handled::Applied;
        match input {
            Input::Event(event) => handled = self.handle(event),
            Input::Close { date, review } => self.close(*date, *review),
            Input::Solved(answer) if self.progress.round.is_some() => self.continue_round(Some(answer)),
            Input::Solved(answer) => self.put_away(Some(answer)),
            Input::Configured(spec) => self.configure(spec),
            Input::Release(release) => self.change_release(release),
            Input::MessageLimit(limit) => self.progress.edit().message_limit = *limit,
        }
        if self.problem.is_none() && !matches!(input, Input::Configured(_) | Input::Release(_)) {
            self.put_away(None);
        }
        handled
    }

    /// What the site is waiting to have solved.
    pub fn problem(&self) -> Option<&Problem> {
        self.problem.as_ref()
    }

    pub fn take_published(&mut self) -> Vec<Published> {
        std::mem::take(&mut self.published)
    }

    /// The weekday profiles, if they have changed since they were last taken.
    pub fn take_profiles(&mut self) -> Option<Vec<Profile>> {
        self.history.take_profiles(self.progress.closed?, &self.names)
    }

    pub fn parts(&mut self) -> Parts<'_> {
        let mut parts: Parts = vec![
            ("config", &mut self.spec),
            ("progress", &mut self.progress),
            ("seen", &mut self.seen.pages.0),
            ("sku", &mut self.names),
            ("master", &mut self.masters),
            ("stock", &mut self.stock.skus),
            ("blocked", &mut self.blocked),
            ("plan", &mut self.plans),
            ("closed_plan", &mut self.closed_plans),
            ("area", &mut self.areas),
            ("accuracy", &mut self.accuracy),
            ("basket", &mut self.baskets),
            ("arrivals", &mut self.arrivals),
        ];
        parts.extend(self.history.parts());
        parts
    }

    /// Rebuilds what is not stored, after the parts are restored. The inputs that it returns bring
    /// the site up to date with this release and configuration; apply them, then call `resume`.
    pub fn restored(&mut self, spec: &SiteSpec) -> Vec<Input> {
        self.derive();
        self.stock.reindex();
        self.seen.reindex();
        self.history.reindex();
        let release = (!self.progress.release.is_this()).then(|| Input::Release(Release::this()));
        release.into_iter().chain((*self.spec != *spec).then(|| Input::Configured(Box::new(spec.clone())))).collect()
    }

    /// Carries on with a review or a storage list that a stop interrupted.
    pub fn resume(&mut self) {
        self.continue_round(None);
        if self.problem.is_none() {
            self.put_away(None);
        }
    }

    pub fn settings(&self) -> &config::Site {
        &self.spec.settings
    }

    pub fn message_limit(&self) -> MessageLimit {
        self.progress.message_limit
    }

    pub fn calendar(&self) -> &Calendar {
        &self.calendar
    }

    /// How far the site's time has come, by events or by closed days.
    pub fn clock(&self) -> Option<Timestamp> {
        self.progress.clock.max(self.progress.closed.map(|closed| self.calendar.start_of(closed + 1)))
    }

    pub fn first_open_day(&self) -> Option<Day> {
        self.progress.closed.map(|closed| closed + 1)
    }

    pub fn last_closed_day(&self) -> Option<Day> {
        self.progress.closed.filter(|_| self.progress.has_closed_a_day)
    }

    fn change_release(&mut self, release: &Release) {
        let progress = self.progress.edit();
        progress.release.clone_from(release);
        // The first release drops the limit when it takes a site back from a later one.
        if release.is_first() {
            progress.message_limit = MessageLimit::default();
        }
    }

    fn derive(&mut self) {
        self.calendar = Calendar::new(&self.spec.settings);
        self.places = Places::new(&self.spec);
    }

    fn configure(&mut self, spec: &SiteSpec) {
        if self.spec.locations != spec.locations {
            for id in self.areas.keys().cloned().collect::<Vec<String>>() {
                self.areas.edit_or_default(id).forget_layouts();
            }
        }
        *self.spec.edit() = spec.clone();
        self.derive();
        self.close_plans_without_area();
        self.drop_baskets_without_area();
    }

    fn close(&mut self, date: Day, review: bool) {
        let without_stock = self.stock.skus.iter().filter(|(_, stock)| stock.is_out(&self.places)).map(|(&sku, _)| sku);
        self.history.close(date, self.spec.settings.window_days, without_stock, self.names.len());
        self.history.window_start().inspect(|&start| self.seen.forget_before(start));
        self.closed_plans.retain(|_, &(day, _)| !self.history.is_before_window(day));
        let progress = self.progress.edit();
        (progress.closed, progress.has_closed_a_day) = (Some(date), true);
        if review {
            let areas = self.settings().area.iter().map(|area| area.id.clone()).collect();
            self.begin_round(areas, date, self.calendar.start_of(date + 1), None);
        }
    }

    /// `today` is the last day on which picking has begun.
    fn begin_round(&mut self, areas: VecDeque<String>, today: Day, time: Timestamp, requested_by: Option<String>) {
        let date = self.progress.closed.unwrap_or(today);
        let effective = today.max(date) + 1 + self.settings().lead_days();
        self.progress.edit().round = Some(Round { date, effective, time, requested_by, areas, prepared: None });
        self.continue_round(None);
    }
}
