//! Each location with its goods.

use crate::config::Location;
use crate::demand::Forecast;
use crate::event::{Row, outgoing};
use crate::floor::{Stock, View, floor};
use crate::kind::{self, Driver};
use crate::records::Records;
use crate::stock::{Move, NOWHERE};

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
    /// How far into its aisle it lies, or else from the depot.
    pub depth_m: f64,
    pub is_blocked: bool,
    /// In order of SKU.
    pub goods: Vec<Good>,
}

impl Spot<'_> {
    pub fn picks(&self) -> f64 {
        self.goods.iter().flat_map(|good| good.picks).sum::<f64>() + 0.0
    }
}

/// The area's locations in order of id, as `moves` would leave them.
pub fn spots<'a>(records: &'a Records, area: usize, moves: &[Move]) -> Vec<Spot<'a>> {
    let Records { warehouse, history, .. } = records;
    let forecast = |closed| Forecast::new(history, closed, &warehouse.names).expected(closed + 1..closed + 8);
    let week = warehouse.progress.last_closed_day().map(forecast).unwrap_or_default();
    let planner = kind::planner(floor(records, area, warehouse.today(), View::With(moves)), &week);
    let (floor, places) = (planner.floor(), &warehouse.places);
    let spot = |place: usize| Spot {
        location: &places.all[place].location,
        depth_m: places.all[place].spot.depth_m,
        is_blocked: floor.blocked[place],
        goods: Vec::new(),
    };
    let mut spots: Vec<Spot> = floor.span.clone().map(spot).collect();
    for stock in floor.stock.iter().filter(|stock| floor.span.contains(&stock.place)) {
        let (item, row) = (&floor.items[stock.item], places.rules(stock.place).has_rows.then(|| stock.row()));
        // Without a pick face, locations share a SKU's picks by their stock, and an empty one is still picked from.
        let weight =
            |own: &Stock| item.place.map_or(own.quantity.max(f64::MIN_POSITIVE), |face| f64::from(face == own.place));
        let share = weight(stock) / floor.stock_of(stock.item).iter().map(weight).sum::<f64>();
        let top = if let Driver::Lists(store) = planner.driver() { store.top_of(stock) } else { None };
        let length_mm = row.and_then(|row| item.length_mm(Row { facings: 1, ..row }));
        spots[stock.place - floor.span.start].goods.push(Good {
            sku: item.id.into(),
            quantity: stock.quantity,
            picks: week.by_weekday(item.sku).map(|picks| share * picks),
            on_top: top.map(|(items, over)| (items, places.id(over).into())),
            row,
            unit_mm: length_mm
                .zip(item.master.and_then(|master| master.height_mm))
                .map(|(mm, height)| (mm as f64, height.0)),
        });
    }
    spots
}

/// What is left to do of a plan.
pub fn moves_left(records: &Records, plan_id: &str) -> Vec<Move> {
    let plan = records.plans.open.get(plan_id);
    plan.into_iter().flat_map(|plan| plan.all_moves()).map(|open| open.step.clone()).collect()
}

/// The moves that take a published plan back, as far as its stock is still where it went.
pub fn undoing(records: &Records, moves: &[outgoing::Move]) -> Vec<Move> {
    let undo = |step: &outgoing::Move| {
        let (sku, to) = (records.warehouse.names.find(&step.sku)?, step.from.as_deref().unwrap_or(NOWHERE));
        let rows = step.after.zip(step.before).map(<[Row; 2]>::from);
        let is_there = rows.is_some() || !records.warehouse.places.has(&step.to) || records.ledger.holds(sku, &step.to);
        let back = Move::new(sku, &step.to, to, step.quantity.map(|quantity| quantity.0));
        let empties = back.empties || step.before.is_some_and(|row| row.facings == 0);
        is_there.then_some(Move { rows, empties, ..back })
    };
    moves.iter().rev().filter_map(undo).collect()
}
