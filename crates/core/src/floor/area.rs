//! The floor, and the questions that planners ask of it.

use std::collections::BTreeMap;
use std::ops::Range;

use reslot_solve::PlaceIndex;
use reslot_solve::capacity::Capacity;

use super::Item;
use crate::config;
use crate::day::Day;
use crate::demand::Demand;
use crate::event::Row;
use crate::plan::{Layout, Slot};
use crate::records::Records;
use crate::stock::{Arrangement, SkuStock};
use crate::warehouse::{Picking, Places};

/// An item's stock in one place.
#[derive(Debug, Clone, Copy)]
pub struct Stock {
    /// A position in `Floor::items`.
    pub item: usize,
    pub place: PlaceIndex,
    pub quantity: f64,
    pub arrangement: Arrangement,
}

impl Stock {
    /// In a rack. Unless a count has said otherwise, each unit is a facing.
    pub fn row(&self) -> Row {
        self.arrangement.row.unwrap_or(Row::side_by_side(self.quantity.max(1.0)))
    }
}

pub struct Floor<'a> {
    pub records: &'a Records,
    pub places: &'a Places,
    pub area: &'a config::Area,
    /// The position of `area` in the site's settings.
    pub area_index: usize,
    /// The area that holds what this one leaves out. Its stock is among the items too.
    pub overflow_index: Option<usize>,
    /// The area's own places.
    pub span: Range<PlaceIndex>,
    /// In order of id.
    pub items: Vec<Item<'a>>,
    pub stock: Vec<Stock>,
    /// Room that is taken besides each item's pick face: by the targets of open moves, and by further stock.
    pub claims: Vec<Item<'a>>,
    /// For each of the site's places, whether it is to be emptied and not filled.
    pub blocked: Vec<bool>,
    /// Likewise, whether an open move touches it, or it holds more SKUs than it is made for.
    pub reserved: Vec<bool>,
    pub max_moves: Option<usize>,
    /// What contradicts the records or the area's design, for a person to see to.
    pub notes: Vec<String>,
}

impl Floor<'_> {
    /// The last closed day.
    pub fn date(&self) -> Day {
        self.records.warehouse.progress.closed.unwrap_or_else(|| self.records.warehouse.today())
    }

    pub fn longest_chain(&self) -> usize {
        self.records.settings().rules.longest_chain()
    }

    pub fn has_faces(&self) -> bool {
        self.places.areas[self.area_index].rules.picking == Picking::OneFace
    }

    pub fn layout(&self) -> Layout {
        if self.has_faces() {
            return Layout(self.items.iter().map(|item| Slot(item.sku, item.place, 0)).collect());
        }
        let has_rows = self.places.areas[self.area_index].rules.has_rows;
        let slot = move |stock: &Stock| (stock.place, if has_rows { stock.row().units() } else { 0 });
        Layout::of(self.items.iter().map(|item| (item.sku, self.stock[item.stock.clone()].iter().map(slot))))
    }

    /// What a relocation moves: an item, or beyond those one of the claims.
    pub fn mover(&self, index: usize) -> &Item<'_> {
        self.items.get(index).unwrap_or_else(|| &self.claims[index - self.items.len()])
    }

    /// Nobody picks from further stock.
    pub fn picks(&self, mover: usize, demand: &Demand) -> f64 {
        self.items.get(mover).map_or(0.0, |item| demand.picks(item.sku))
    }

    /// As movers, the further stock that picks have all but used up, and that may make way for a pick face.
    pub fn remnants(&self) -> Vec<usize> {
        let is_loose = |claim: &Item| {
            let Some(place) = claim.place.filter(|place| self.span.contains(place)) else { return false };
            let (ledger, location) = (&self.records.ledger, self.places.id(place));
            let is_remnant = |stock: &SkuStock| stock.at(location).is_some_and(|held| stock.is_picked_empty(held));
            !(claim.is_moving || claim.is_fixed || claim.is_resting || self.reserved[place] || self.blocked[place])
                && ledger.skus.get(&claim.sku).is_some_and(is_remnant)
                && claim.may_stand_alone_at(&self.places.all[place])
                && ledger.at(place, self.places).count() == 1
        };
        let loose = (self.items.len()..).zip(&self.claims).filter(|(_, claim)| is_loose(claim));
        loose.map(|(mover, _)| mover).filter(|_| !self.records.is_first_release()).collect()
    }

    pub fn stock_of(&self, item: usize) -> &[Stock] {
        &self.stock[self.items[item].stock.clone()]
    }

    pub fn find(&self, sku: &str) -> Option<usize> {
        self.items.binary_search_by_key(&sku, |item| item.id).ok()
    }

    pub fn waits_at(&self, item: usize) -> Option<&str> {
        self.records.waits_for(self.items[item].sku, self.area_index)
    }

    /// An item's stock outside every area.
    pub fn outside(&self, item: usize) -> impl Iterator<Item = (&str, f64)> {
        let holdings = self.records.ledger.skus.get(&self.items[item].sku).into_iter().flat_map(|own| own.present());
        let outside = holdings.filter(|held| held.has_stock() && !self.places.has(&held.location));
        outside.map(|held| (held.location.as_str(), held.quantity.get()))
    }

    pub fn measure(&self, place: PlaceIndex, column: &str) -> f64 {
        self.places.all[place].location.measure(column)
    }

    pub fn room(&self, item: usize, place: PlaceIndex) -> i64 {
        if self.blocked[place] { 0 } else { self.items[item].room_at(&self.places.all[place]) }
    }

    /// `units` of each of some items, in the words of a problem file.
    pub fn capacity(&self, items: &[usize], units: impl Fn(usize) -> i64) -> Capacity {
        let first = items.first().map_or(0, |&item| units(item));
        if items.iter().all(|&item| units(item) == first) {
            return Capacity::Same(first);
        }
        let fitting = items.iter().map(|&item| (item, units(item))).filter(|&(_, units)| units > 0);
        Capacity::BySku(fitting.map(|(item, units)| (self.items[item].id.into(), units)).collect::<BTreeMap<_, _>>())
    }

    /// For each of the site's places, whether it is this area's, and empty and open.
    pub fn vacancies(&self) -> Vec<bool> {
        let is_open = |place: PlaceIndex| self.span.contains(&place) && !self.blocked[place] && !self.reserved[place];
        let mut is_vacant: Vec<bool> = (0..self.places.all.len()).map(is_open).collect();
        self.stock.iter().for_each(|stock| is_vacant[stock.place] = false);
        is_vacant
    }

    /// Whether stock stands where it is blocked or forbidden.
    pub fn must_leave(&self, stock: &Stock) -> bool {
        self.blocked[stock.place] || !self.items[stock.item].is_allowed_in(&self.places.all[stock.place])
    }

    /// Whether a plan for a gain may move some stock.
    pub fn is_free(&self, stock: &Stock) -> bool {
        let item = &self.items[stock.item];
        !(item.is_fixed || item.is_resting || self.reserved[stock.place])
    }

    /// Why an item needs another place than `from`.
    pub fn repair_cause(&self, item: usize, from: Option<PlaceIndex>) -> String {
        let why = match from {
            None => "has no place yet".into(),
            Some(from) if self.blocked[from] => format!("stands at {}, which is blocked", self.places.id(from)),
            Some(from) => format!("breaks a rule at {}", self.places.id(from)),
        };
        format!("{} {why}.", self.items[item].id)
    }

    /// The cost of an average move, for solvers that take one figure.
    pub fn typical_move_s(&self) -> f64 {
        let on_the_spot =
            |stock: &Stock| self.area.cost.move_s(2.0 * self.places.all[stock.place].way_m, stock.quantity);
        self.picked_stock().map(on_the_spot).sum::<f64>() / self.picked_stock().count().max(1) as f64
    }

    /// Without that which stands beside its SKU's pick face.
    pub fn picked_stock(&self) -> impl Iterator<Item = &Stock> {
        self.stock.iter().filter(|stock| self.items[stock.item].place.is_none_or(|face| face == stock.place))
    }
}
