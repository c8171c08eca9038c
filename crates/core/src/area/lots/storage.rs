//! An area that keeps lots, as one review finds it.

use std::collections::BTreeMap;
use std::ops::Range;

use jiff::Timestamp;
use reslot_solve::capacity::Capacity;
use serde::{Deserialize, Serialize};

use crate::area::{Item, Place, PlaceIndex, Places};
use crate::config;
use crate::day::Day;
use crate::event::Row;

/// When a block stack was filled, and its turn among those of its SKU that were planned at that time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Age(pub Timestamp, pub u32);

impl Age {
    /// The age of a stack that is filled at `time`, and in any case after `newest`.
    pub fn after(newest: Option<Age>, time: Timestamp) -> Age {
        newest.filter(|newest| newest.0 >= time).map_or(Age(time, 0), |newest| Age(newest.0, newest.1 + 1))
    }
}

/// What is known of a lot besides its quantity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct LotState {
    pub age: Age,
    /// The last move into or out of it. A count from before then is out of date.
    pub moved_at: Timestamp,
    /// Picking has begun to empty it.
    pub is_opened: bool,
    /// The items that retrieval orders have named and that have not left yet, and the day of the last order.
    pub promised: Option<(f64, Day)>,
    pub row: Option<Row>,
    /// The units by which the last planned move into it was reported short. They may follow in further loads.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<f64>,
}

impl LotState {
    /// What is still promised once some items have left.
    pub fn promised_after(&self, items: f64) -> Option<(f64, Day)> {
        self.promised.map(|(promised, day)| (promised - items, day)).filter(|&(promised, _)| promised > 0.0)
    }
}

/// One SKU's stock in one location.
#[derive(Debug, Clone, Copy)]
pub struct Lot {
    /// A position in `Storage::goods`.
    pub goods: usize,
    pub place: PlaceIndex,
    pub quantity: f64,
    pub state: LotState,
}

impl Lot {
    /// On a rack. Unless a count has said otherwise, each unit is a facing.
    pub fn row(&self) -> Row {
        self.state.row.unwrap_or(Row { facings: whole(self.quantity).max(1), ..Row::default() })
    }
}

pub struct Goods<'a> {
    /// It has no one place. It is fixed if it is pinned, and moving if an open plan deals with it.
    pub item: Item<'a>,
    /// Positions in `Storage::lots`, the oldest first.
    pub lots: Range<usize>,
    /// The age of its newest lot, counting those that open plans will begin.
    pub newest: Option<Age>,
    /// Its stock outside every area. An empty name stands for unknown whereabouts.
    pub outside: Vec<(&'a str, f64)>,
    /// Where stock of it waits for a place in this area.
    pub waits_at: Option<&'a str>,
}

pub struct Storage<'a> {
    pub area: &'a config::Area,
    pub places: &'a Places,
    pub span: Range<PlaceIndex>,
    /// In order of id.
    pub goods: Vec<Goods<'a>>,
    pub lots: Vec<Lot>,
    /// For each of the site's places, whether it is to be emptied and not filled.
    pub blocked: Vec<bool>,
    /// Likewise, whether no plan may touch it: an open one does, or its records are in doubt.
    pub reserved: Vec<bool>,
    pub max_moves: Option<usize>,
}

/// A part of a unit takes the room of a whole one.
pub fn whole(quantity: f64) -> i64 {
    quantity.ceil() as i64
}

/// The units of a SKU that the rules let into an empty location for one SKU.
pub fn room_for(item: &Item, place: &Place) -> i64 {
    let room = item.scaled(place.location.measure("capacity")).min(item.units_borne_by(place));
    if item.is_allowed_in(place) { room } else { 0 }
}

impl Storage<'_> {
    pub fn lots_of(&self, goods: usize) -> &[Lot] {
        &self.lots[self.goods[goods].lots.clone()]
    }

    pub fn find(&self, sku: &str) -> Option<usize> {
        self.goods.binary_search_by_key(&sku, |goods| goods.item.id).ok()
    }

    pub fn measure(&self, place: PlaceIndex, column: &str) -> f64 {
        self.places.all[place].location.measure(column)
    }

    pub fn room(&self, goods: usize, place: PlaceIndex) -> i64 {
        if self.blocked[place] { 0 } else { room_for(&self.goods[goods].item, &self.places.all[place]) }
    }

    /// `units` of each of some goods, in the words of a problem file.
    pub fn capacity(&self, goods: &[usize], units: impl Fn(usize) -> i64) -> Capacity {
        let first = goods.first().map_or(0, |&goods| units(goods));
        if goods.iter().all(|&goods| units(goods) == first) {
            return Capacity::Same(first);
        }
        let fitting = goods.iter().map(|&goods| (goods, units(goods))).filter(|&(_, units)| units > 0);
        Capacity::BySku(
            fitting.map(|(goods, units)| (self.goods[goods].item.id.into(), units)).collect::<BTreeMap<_, _>>(),
        )
    }

    /// For each of the site's places, whether it is this area's, and empty and open.
    pub fn vacancies(&self) -> Vec<bool> {
        let is_open = |place: PlaceIndex| self.span.contains(&place) && !self.blocked[place] && !self.reserved[place];
        let mut is_vacant: Vec<bool> = (0..self.places.all.len()).map(is_open).collect();
        self.lots.iter().for_each(|lot| is_vacant[lot.place] = false);
        is_vacant
    }

    /// Whether a lot stands where it is blocked or forbidden.
    pub fn must_leave(&self, lot: &Lot) -> bool {
        self.blocked[lot.place] || !self.goods[lot.goods].item.is_allowed_in(&self.places.all[lot.place])
    }

    /// Whether a plan for a gain may move a lot.
    pub fn is_free(&self, lot: &Lot) -> bool {
        let item = &self.goods[lot.goods].item;
        !(item.is_fixed || item.is_moving || item.is_resting || self.reserved[lot.place])
    }
}
