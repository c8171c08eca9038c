//! What truly stands on a small floor, and which moves can be made there. It shares no logic with the core.

use std::collections::BTreeMap;

use reslot_core::config::{Kind, SiteSpec};
use serde_json::{Value, json};

pub const LONGEST_CHAIN: usize = 3;
const MOST_PICKED: i64 = 100;
const BINS: usize = 16;
const SHELVES: usize = 4;
const SKUS_ON_A_LOOP_SHELF: usize = 3;
const FACINGS_ON_A_RACK_SHELF: i64 = 10;

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Bins are named `B0` and so on, and shelves `S0`.
#[derive(Clone)]
pub struct Truth {
    pub kind: Kind,
    pub blocked: Option<String>,
    /// By location and SKU: the units, and in a rack the facings, which stay while the row is sold out.
    held: BTreeMap<(String, String), (i64, i64)>,
}

fn spec(kind: Kind) -> SiteSpec {
    let folder = tempfile::tempdir().unwrap();
    let area = |kind: &str, settings: &str, header: &str, rows: Vec<String>| {
        std::fs::write(folder.path().join(kind), format!("id,{header}\n{}\n", rows.join("\n"))).unwrap();
        let cost = "cost = { per_plan_s = 60, per_move_s = 10 }";
        format!("[[site.area]]\nid = '{kind}'\nkind = '{kind}'\nlocations = '{kind}'\n{cost}\n{settings}\n")
    };
    let bins = |row: fn(usize) -> String| Vec::from_iter((0..BINS).map(|at| format!("B{at},{}", row(at))));
    let shelves = |row: fn(usize) -> String| Vec::from_iter((0..SHELVES).map(|at| format!("S{at},{}", row(at))));
    let aisles = area("aisles", "", "distance_m", bins(|at| format!("{}", 10 * at + 5)));
    let areas = match kind {
        Kind::Aisles => aisles,
        Kind::PickLoop => {
            let rows = shelves(|at| format!("{},1000,300,{}", at / 2 + 1, 500 + 9000 * (at % 2)));
            area("pick_loop", "pick_loop = { overflow = 'aisles' }", "station,width_mm,height_mm,distance_mm", rows)
                + &aisles
        }
        Kind::Scattered => {
            area("scattered", "", "aisle,depth_m,capacity", bins(|at| format!("{},{},9000", at / 4 * 5, at % 4 * 9)))
        }
        Kind::BlockStack => {
            area("block_stack", "block_stack = { housekeeping_below = 1 }", "capacity", bins(|_| "8".into()))
        }
        Kind::Rack => area("rack", "", "width_mm,depth_mm,height_mm", shelves(|_| "1000,400,250".into())),
    };
    let site = format!(
        "[[site]]\nid = 'floor'\ntimezone = 'UTC'\nclock = 'events'\nwindow_days = 21\nmin_history_days = 5\n\
         labour_rate_per_hour = 18\nrules = {{ max_chain_moves = {LONGEST_CHAIN} }}\n{areas}"
    );
    std::fs::write(folder.path().join("site.toml"), site).unwrap();
    crate::config::load(&folder.path().join("site.toml")).unwrap().sites.remove(0)
}

impl Truth {
    pub fn new(kind: Kind) -> (Self, SiteSpec) {
        (Self { kind, blocked: None, held: BTreeMap::new() }, spec(kind))
    }

    /// The units in which a SKU arrives.
    pub fn load(&self) -> i64 {
        match self.kind {
            Kind::Rack => 2,
            Kind::BlockStack => 4,
            _ => 4000,
        }
    }

    pub fn locations(&self) -> impl Iterator<Item = String> + use<> {
        let shelves = if matches!(self.kind, Kind::PickLoop | Kind::Rack) { SHELVES } else { 0 };
        let bins = if self.kind == Kind::Rack { 0 } else { BINS };
        (0..shelves).map(|at| format!("S{at}")).chain((0..bins).map(|at| format!("B{at}")))
    }

    fn is_inside(&self, location: &str) -> bool {
        self.locations().any(|known| known == location)
    }

    /// Within the areas: location, SKU and units.
    pub fn stock(&self) -> impl Iterator<Item = (String, String, i64)> {
        let stocked = self.held.iter().filter(|((at, _), (units, _))| *units > 0 && self.is_inside(at));
        stocked.map(|((at, sku), (units, _))| (at.clone(), sku.clone(), *units))
    }

    pub fn skus_at(&self, location: &str) -> Vec<String> {
        self.held.keys().filter(|(at, _)| at == location).map(|(_, sku)| sku.clone()).collect()
    }

    fn of(&self, location: &str, sku: &str) -> (i64, i64) {
        self.held.get(&(location.into(), sku.into())).copied().unwrap_or_default()
    }

    /// In a rack, a new row has a facing for each unit.
    pub fn set(&mut self, location: &str, sku: &str, units: i64) {
        let is_row = self.kind == Kind::Rack && self.is_inside(location);
        let facings =
            Some(self.of(location, sku).1).filter(|&facings| facings > 0).unwrap_or(units * i64::from(is_row));
        self.held.insert((location.into(), sku.into()), (units, facings));
        self.held.retain(|_, &mut held| held != (0, 0));
    }

    pub fn remove(&mut self, location: &str, sku: &str) {
        self.held.remove(&(location.into(), sku.into()));
    }

    pub fn line(&self, location: &str, sku: &str) -> Value {
        let (units, facings) = self.of(location, sku);
        json!({"sku": sku, "location": location, "quantity": units, "facings": Some(facings).filter(|&it| it > 0)})
    }

    pub fn carry(&mut self, sku: &str, from: &str, to: &str, units: i64) {
        self.set(from, sku, self.of(from, sku).0 - units);
        self.set(to, sku, self.of(to, sku).0 + units);
    }

    /// In a rack, `units` are the facings of the SKU's whole row.
    pub fn has_room(&self, location: &str, sku: &str, units: i64) -> bool {
        let others = Vec::from_iter(self.skus_at(location).into_iter().filter(|other| other != sku));
        match self.kind {
            _ if !self.is_inside(location) => true,
            Kind::Rack => {
                others.iter().map(|other| self.of(location, other).1).sum::<i64>() + units <= FACINGS_ON_A_RACK_SHELF
            }
            Kind::PickLoop if location.starts_with('S') => others.len() < SKUS_ON_A_LOOP_SHELF,
            Kind::BlockStack => others.is_empty() && self.of(location, sku).0 + units <= 8,
            _ => others.is_empty(),
        }
    }

    /// A loop's chain that shifts work between its stations may be of any length.
    pub fn changes_stations(&self, chain: &[Value]) -> bool {
        let station =
            |at: &Value| at.as_str().filter(|at| at.len() == 2)?.strip_prefix('S')?.parse().ok().map(|at: u8| at / 2);
        let ends =
            Vec::from_iter(chain.iter().flat_map(|step| [&step["from"], &step["to"]]).filter(|at| *at != "STAGING"));
        self.kind == Kind::PickLoop && ends.iter().any(|at| station(at) != station(ends[0]))
    }

    /// Returns the units carried.
    pub fn make(&mut self, step: &Value) -> Result<i64, String> {
        let (sku, from, to) = (text(&step["sku"]), text(&step["from"]), text(&step["to"]));
        let (held, rows) = (self.of(from, sku).0, ["before", "after"].map(|when| step[when]["facings"].as_i64()));
        let units = match (self.kind, step["quantity"].as_i64().unwrap_or(held)) {
            // A crew carries what is left of a holding or a row. Here picks take nothing, so a little more may be.
            (Kind::Scattered, planned) if held < planned + MOST_PICKED => held,
            (Kind::Rack, planned) if self.is_inside(from) => planned.min(held),
            (_, planned) => planned,
        };
        let (shelf, is_row) = (if self.is_inside(to) { to } else { from }, rows[1].is_some());
        if units > held || held == 0 && !is_row || rows[0].is_some_and(|before| before != self.of(shelf, sku).1) {
            return Err(format!("{sku} is not at {from} as planned"));
        } else if self.blocked.as_deref() == Some(to) || !self.has_room(to, sku, rows[1].unwrap_or(units)) {
            return Err(format!("{to} has no room for {sku}"));
        }
        self.carry(sku, from, to, units);
        if let Some(facings) = rows[1] {
            self.held.insert((shelf.into(), sku.into()), (self.of(shelf, sku).0, facings));
            self.held.retain(|_, &mut held| held != (0, 0));
        }
        Ok(units)
    }

    pub fn walk(&mut self, chain: &[Value]) -> Result<(), String> {
        let on_cart = self.skus_at("STAGING").len();
        chain.iter().try_for_each(|step| self.make(step).map(drop))?;
        if self.skus_at("STAGING").len() > on_cart { Err("stock is left in staging".into()) } else { Ok(()) }
    }
}
