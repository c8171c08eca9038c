//! An area as it stands, and on the other side of a plan, described for drawing.

mod loads;
mod moves;

use std::collections::BTreeMap;

pub use loads::{deviations, station_loads};
pub use moves::undoing;

use super::Site;
use crate::area::PlaceIndex;
use crate::area::block_stack::BlockStore;
use crate::area::lots::Lot;
use crate::config::{Kind, Location};
use crate::demand::{Demand, Forecast};
use crate::event::outgoing::Move;
use crate::event::{Orientation, Row};

/// A SKU's stock in one location.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Good {
    pub sku: String,
    pub quantity: f64,
    /// Its share of the SKU's forecast picks in the coming week, from Monday to Sunday.
    pub picks: [f64; 7],
    /// The part of `quantity` on a block store's top level, and the other stack beneath it.
    pub on_top: Option<(f64, String)>,
    pub row: Option<Row>,
    /// In a rack: a unit's length along the shelf, and its height.
    pub unit_mm: Option<(f64, f64)>,
}

#[derive(Debug, Clone)]
pub struct Spot<'a> {
    pub location: &'a Location,
    pub is_blocked: bool,
    /// In order of SKU.
    pub goods: Vec<Good>,
}

impl Spot<'_> {
    pub fn picks(&self) -> f64 {
        self.goods.iter().flat_map(|good| good.picks).sum::<f64>() + 0.0
    }
}

/// The goods of each location of an area.
type Contents<'a> = BTreeMap<&'a str, BTreeMap<String, Good>>;

impl Site {
    /// The area's locations in order of id: as they stand, and as `moves` would leave them.
    pub fn pictures(&self, area: usize, moves: &[Move]) -> [Vec<Spot<'_>>; 2] {
        let forecast = |closed| Forecast::new(&self.history, closed, &self.names).expected(closed + 1..closed + 8);
        let week = self.last_closed_day().map(forecast).unwrap_or_default();
        let standing = self.contents(area);
        let mut changed = standing.clone();
        moves::carry(&mut changed, moves);
        [standing, changed].map(|contents| self.spots(area, contents, &week))
    }

    fn contents(&self, area: usize) -> Contents<'_> {
        let mut contents: Contents =
            self.spec.locations[area].iter().map(|place| (place.id.as_str(), BTreeMap::new())).collect();
        let goods =
            if self.settings().area[area].kind.keeps_lots() { self.lot_goods(area) } else { self.picked_goods() };
        for (place, good) in goods {
            contents.get_mut(self.places.id(place)).map(|goods| goods.insert(good.sku.clone(), good));
        }
        contents
    }

    /// Each SKU at its pick place, in whichever area.
    fn picked_goods(&self) -> Vec<(PlaceIndex, Good)> {
        let goods = self.stock.skus.iter().filter_map(|(&sku, stock)| {
            let (place, held) = stock.pick_place(&self.places)?;
            Some((place, Good { sku: self.names.name(sku).into(), quantity: held.quantity, ..Good::default() }))
        });
        goods.collect()
    }

    fn lot_goods(&self, area: usize) -> Vec<(PlaceIndex, Good)> {
        let Some(day) = self.first_open_day() else { return Vec::new() };
        let store = BlockStore::new(self.storage(area, day, &[]).0);
        let good = |lot: &Lot| Good {
            sku: store.storage.goods[lot.goods].item.id.into(),
            quantity: lot.quantity,
            on_top: store.top_of(lot).map(|(items, over)| (items, self.places.id(over).into())),
            row: (store.storage.area.kind == Kind::Rack).then(|| lot.row()),
            ..Good::default()
        };
        store.storage.lots.iter().map(|lot| (lot.place, good(lot))).collect()
    }

    fn spots(&self, area: usize, contents: Contents, week: &Demand) -> Vec<Spot<'_>> {
        // A SKU's lots share its picks by their size, and one that has run out is still picked from.
        let weight = |good: &Good| good.quantity.max(f64::MIN_POSITIVE);
        let mut totals: BTreeMap<String, f64> = BTreeMap::new();
        for good in contents.values().flat_map(BTreeMap::values) {
            *totals.entry(good.sku.clone()).or_default() += weight(good);
        }
        let describe = |good: Good| {
            let (sku, share) = (self.names.find(&good.sku), weight(&good) / totals[&good.sku]);
            let unit_mm = sku.and_then(|sku| self.master(sku)).zip(good.row).and_then(|(master, row)| {
                let along =
                    if row.orientation == Orientation::Front { master.unit_width_mm } else { master.unit_depth_mm };
                Some((along?.0, master.height_mm?.0))
            });
            Good { picks: sku.map_or([0.0; 7], |sku| week.by_weekday(sku).map(|picks| share * picks)), unit_mm, ..good }
        };
        let spot = |(location, goods): (_, BTreeMap<String, Good>)| {
            let location: &Location = location;
            Spot {
                location,
                is_blocked: self.is_blocked(&location.id),
                goods: goods.into_values().map(describe).collect(),
            }
        };
        self.spec.locations[area].iter().zip(contents.into_values()).map(spot).collect()
    }
}
