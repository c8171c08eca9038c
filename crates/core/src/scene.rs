//! A site's records, for the unit tests of its parts to write by hand.

use jiff::{SignedDuration, Timestamp};
use reslot_solve::Leg;

use crate::config::{Execution, Kind, SiteSpec};
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::Version;
use crate::event::outgoing::{Outcome, Purpose, label};
use crate::plan::{Chain, Proposal};
use crate::records::Records;
use crate::stock::{Count, Move};
use crate::{execution, kind, testing};

/// So many hours into a Monday.
pub fn hour(hours: i64) -> Timestamp {
    "2026-03-02T00:00:00Z".parse::<Timestamp>().unwrap() + SignedDuration::from_hours(hours)
}

pub fn day(days: i32) -> Day {
    "2026-03-02".parse::<Day>().unwrap() + days
}

/// Six locations `L0` to `L5`, each farther than the last. Plans are released at once, and wait for their moves.
pub fn spec(kind: Kind) -> SiteSpec {
    let mut spec = testing::site(6);
    (spec.settings.area[0].kind, spec.settings.execution, spec.settings.approval) = (kind, Execution::Confirmed, false);
    for (at, location) in spec.locations[0].iter_mut().enumerate() {
        let sizes = ["capacity", "width_mm", "depth_mm", "height_mm"].map(|column| (column.into(), 1000.0));
        location.measures.extend(sizes.into_iter().chain([("depth_m".into(), at as f64)]));
    }
    spec
}

impl Records {
    pub fn of(spec: SiteSpec) -> Self {
        let mut records = Self::default();
        *records.warehouse.spec.edit() = spec;
        records.warehouse.derive(kind::survey);
        records.warehouse.progress.edit().clock = Some(hour(0));
        records.close(day(-1));
        records
    }

    pub fn sku(&mut self, name: &str) -> SkuIndex {
        self.warehouse.names.intern(name).unwrap()
    }

    pub fn count(&mut self, sku: &str, location: &str, quantity: f64, at: i64) -> bool {
        let (sku, quantity, version) = (self.sku(sku), quantity.into(), Version(hour(at), "count".into()));
        self.bookkeeper().count(&Count {
            sku,
            location,
            quantity,
            version,
            received_at: None,
            row: None,
            planned: None,
        })
    }

    /// From words such as "tea L0>L1" or "tea L0>L1 5".
    pub fn step(&mut self, words: &str) -> Move {
        let words: Vec<&str> = words.split([' ', '>']).collect();
        Move::new(self.sku(words[0]), words[1], words[2], words.get(3).map(|units| units.parse().unwrap()))
    }

    pub fn carry(&mut self, words: &str, at: i64) -> bool {
        let step = self.step(words);
        self.bookkeeper().carry(&step, hour(at))
    }

    /// Today's orders of a SKU come to so many units.
    pub fn pick(&mut self, sku: &str, units: f64) {
        let totals =
            serde_json::json!({"date": self.warehouse.today(), "lines": [{"sku": sku, "picks": 1, "units": units}]});
        self.history.observe(&serde_json::from_value(totals).unwrap(), hour(0), &mut self.warehouse.names).unwrap();
    }

    /// Each as "tea L0 5".
    pub fn stock(&self) -> Vec<String> {
        let lines = self.listing().lines().into_iter().filter(|line| line.doubt.is_none() || line.quantity.0 > 0.0);
        lines.map(|line| format!("{} {} {}", line.sku, line.location.unwrap_or("?"), line.quantity.0)).collect()
    }

    /// Releases a plan "p" with these chains of moves.
    pub fn plan(&mut self, purpose: Purpose, chains: &[&[&str]]) -> String {
        let chain = |moves: &&[&str]| {
            let steps = moves.iter().map(|words| (self.step(words), Leg::Direct)).collect();
            Chain { steps, saving_s: 0.0, cost_s: 0.0, reason: String::new() }
        };
        let chains: Vec<Chain> = chains.iter().map(chain).collect();
        let proposal = Proposal::new(&self.warehouse, 0, purpose, day(1), &chains).unwrap().named("p", &self.outbox);
        let id = proposal.event.plan_id.clone();
        execution::propose(self, proposal, day(-1), hour(0));
        id
    }

    /// Each close of a plan, as "superseded [2]" with its continuing chains.
    pub fn closes(&self) -> Vec<String> {
        let closes = self.outbox.published.iter().filter_map(|event| match &event.payload {
            Outcome::PlanClosed(closed) => Some(format!("{} {:?}", label(&closed.outcome), closed.continuing_chains)),
            _ => None,
        });
        closes.collect()
    }
}
