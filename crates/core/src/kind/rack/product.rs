//! What master data and inventory say about each SKU of a rack.

use reslot_solve::rack::arrangement::Stance;
use reslot_solve::rack::faults::LARGEST;
use reslot_solve::rack::{Orientation, Problem, Sku};

use crate::event::Amount;
use crate::floor::Floor;
use crate::stock::whole;

const USUAL_MOST_FACINGS: u16 = 50;
/// Of history, to learn how many units a pick takes.
const DAYS_FOR_UNITS: i32 = 56;

pub struct Product {
    /// Its sizes and limits, as yet without a supply. `None` if they are missing or cannot be right.
    pub sku: Option<Sku>,
    /// The units that it could show: those in its rows, and those outside every area.
    pub stock: f64,
    pub units_per_pick: f64,
}

impl Product {
    /// What keeps it from being planned is added to `notes`.
    pub fn new(floor: &Floor, product: usize, shelves: &Problem, notes: &mut Vec<String>) -> Self {
        let (item, date) = (&floor.items[product], floor.date());
        let sku = described(floor, product, shelves);
        notes.extend(sku.as_ref().err().map(|lack| format!("SKU {:?} stays as it is: {lack}.", item.id)));
        let in_rows = floor.stock_of(product).iter().map(|stock| stock.quantity.min(stock.row().units() as f64));
        let (picks, units) = floor.records.history.totals(item.sku, date + 1 - DAYS_FOR_UNITS..date + 1);
        Self {
            sku: sku.ok(),
            stock: in_rows.chain(floor.outside(product).map(|(_, quantity)| quantity)).sum(),
            units_per_pick: if picks > 0.0 && units > 0.0 { units / picks } else { 1.0 },
        }
    }
}

fn described(floor: &Floor, product: usize, shelves: &Problem) -> Result<Sku, String> {
    let item = &floor.items[product];
    let lack = || "its master data needs `unit_width_mm`, `unit_depth_mm`, `height_mm` and `profit`".to_owned();
    let master = item.master.ok_or_else(lack)?;
    let size = |mm: Option<Amount>| mm.map(|mm| whole(mm.0)).filter(|mm| (1..=LARGEST).contains(mm)).ok_or_else(lack);
    let min_facings = master.min_facings.map_or(1, i64::from);
    let min_shelves = master.min_shelves.map_or(min_facings.min(1), i64::from);
    let is_barred = |&place: &usize| floor.blocked[place] || !item.is_allowed_in(&floor.places.all[place]);
    let mut sku = Sku {
        id: item.id.into(),
        width_mm: size(master.unit_width_mm)?,
        depth_mm: size(master.unit_depth_mm)?,
        height_mm: size(master.height_mm)?,
        profit: master.profit.ok_or_else(lack)?.0,
        supply: LARGEST,
        orientations: if master.orientations.is_empty() {
            vec![Orientation::Front]
        } else {
            master.orientations.clone()
        },
        min_facings,
        max_facings: master.max_facings.map_or(min_facings.max(USUAL_MOST_FACINGS.into()), i64::from),
        min_caps: master.min_caps.map_or(0, i64::from),
        max_caps_per_group: master.max_caps_per_group.map_or(0, i64::from),
        min_shelves,
        max_shelves: master.max_shelves.map_or(min_shelves.max(item.stock.len() as i64).max(1), i64::from),
        barred_from: Vec::new(),
    };
    if sku.min_facings.max(sku.min_shelves) > sku.max_facings || sku.min_shelves > sku.max_shelves {
        return Err("a minimum of its facings or shelves is above the maximum".into());
    }
    if Stance::all(shelves, &sku).is_empty() {
        return Err("by its sizes, it fits no shelf".into());
    }
    sku.barred_from = floor.span.clone().filter(is_barred).map(|place| floor.places.id(place).into()).collect();
    Ok(sku)
}
