//! Frozen: the records and journal entries of format 1, which release 0.1.0 wrote.
//!
//! Its other parts are still stored as they were. Freeze one here before you change its type.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use reslot_solve::Answer;
use serde::{Deserialize, Serialize};

use crate::config::SiteSpec;
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::event::outgoing::{Purpose, TrackRecord};
use crate::event::{Event, Row};
use crate::release::Release;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    Event(Event),
    Close { date: Day, review: bool },
    Solved(Answer),
    Configured(Box<SiteSpec>),
    Release(Release),
}

/// An event's time and id.
pub type Version = (Timestamp, String);
/// When a stack was filled, and its turn.
pub type Age = (Timestamp, u32);

#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub release: Release,
    pub clock: Option<Timestamp>,
    pub closed: Option<Day>,
    pub has_closed_a_day: bool,
    pub round: Option<Round>,
}

#[derive(Serialize, Deserialize)]
pub struct Round {
    pub date: Day,
    pub effective: Day,
    pub time: Timestamp,
    pub requested_by: Option<String>,
    pub areas: Vec<String>,
    pub prepared: Option<Prepared>,
}

#[derive(Serialize, Deserialize)]
pub struct Prepared {
    pub stem: String,
    pub repair_plan_id: Option<String>,
    pub notes: Vec<String>,
    pub stuck: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct SkuStock {
    pub holdings: BTreeMap<String, Holding>,
    /// When it last left a pick face, or was retired.
    pub departure: Option<Version>,
    #[serde(default)]
    pub emptied: BTreeMap<String, Timestamp>,
    pub moved_on: Option<Day>,
}

#[derive(Serialize, Deserialize)]
pub struct Holding {
    pub quantity: f64,
    pub version: Version,
    /// No production lot: the state of stock in a scattered store, block store or rack.
    pub lot: Option<LotState>,
}

#[derive(Serialize, Deserialize)]
pub struct LotState {
    pub age: Age,
    pub moved_at: Timestamp,
    pub is_opened: bool,
    pub promised: Option<(f64, Day)>,
    pub row: Option<Row>,
}

#[derive(Serialize, Deserialize)]
pub struct OpenPlan {
    pub area: String,
    pub purpose: Purpose,
    pub effective: Day,
    pub stage: Stage,
    pub moves: BTreeMap<SkuIndex, OpenMove>,
    pub transfers: Vec<OpenTransfer>,
    pub list_id: Option<String>,
    pub begun_chains: BTreeSet<usize>,
    pub skus_moved: usize,
    pub closes: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Proposed,
    Released,
    Finishing,
}

/// It kept its `from` while the stock was on the cart.
#[derive(Serialize, Deserialize)]
pub struct OpenMove {
    pub chain: usize,
    pub from: Option<String>,
    pub to: String,
}

#[derive(Serialize, Deserialize)]
pub struct OpenTransfer {
    pub chain: usize,
    pub transfer: Transfer,
    pub source_version: Option<Version>,
}

#[derive(Serialize, Deserialize)]
pub struct Transfer {
    pub sku: SkuIndex,
    pub from: Option<String>,
    pub to: String,
    pub quantity: f64,
    pub empties: bool,
    pub over: Option<String>,
    pub age: Option<Age>,
    pub rows: Option<[Row; 2]>,
}

/// Each SKU's pick face.
pub type Faces = Vec<(SkuIndex, Option<usize>)>;
/// Each SKU's places, with the units that each shows.
pub type Arrangement = BTreeMap<SkuIndex, Vec<(usize, i64)>>;

#[derive(Serialize, Deserialize)]
pub struct AreaMemory {
    pub last_plan: Option<Day>,
    pub saving_rejected_on: Option<Day>,
    pub repair_rejected_on: Option<Day>,
    pub reviews: Option<(Day, usize)>,
    pub promises: Promises<Faces>,
    pub lot_promises: Promises<Arrangement>,
    pub track_record: TrackRecord,
    pub trials: Vec<Promise<Faces>>,
    pub tried_promised_s: f64,
    pub tried_arrived_s: f64,
    pub scored_through: Option<Day>,
}

#[derive(Serialize, Deserialize)]
pub struct Promises<Layout> {
    pub proposed: Option<Promise<Layout>>,
    pub standing: Vec<Promise<Layout>>,
}

#[derive(Serialize, Deserialize)]
pub struct Promise<Layout> {
    pub before: Layout,
    pub after: Layout,
    pub first_day: Day,
    pub days: Vec<(f64, f64)>,
}

/// A sample that reviews now draw from the orders when they need it.
#[derive(Serialize, Deserialize)]
pub struct Basket {}

#[derive(Serialize, Deserialize)]
pub struct Arrival {
    pub area: String,
    pub list_id: String,
    pub from: Option<String>,
    pub time: Timestamp,
    pub items: BTreeMap<SkuIndex, i64>,
}
