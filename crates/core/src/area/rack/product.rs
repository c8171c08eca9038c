//! What master data and inventory say about each SKU of a rack.

use reslot_solve::rack::arrangement::Stance;
use reslot_solve::rack::faults::LARGEST;
use reslot_solve::rack::{Orientation, Problem, Sku};

use super::Rack;
use crate::area::lots::whole;
use crate::event::Amount;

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

impl Rack<'_> {
    pub(super) fn know_products(&mut self) {
        let shelves = Problem { locations: self.shelves.clone(), skus: Vec::new() };
        let mut used_mm = vec![0; self.shelves.len()];
        for (product, goods) in self.storage.goods.iter().enumerate() {
            let sku = self.described(product, &shelves).map_err(|lack| {
                self.notes.push(format!("SKU {:?} stays as it is: {lack}.", goods.item.id));
            });
            for &(shelf, row) in &self.standing[product] {
                let length_mm = goods.item.length_mm(row);
                used_mm[shelf] = length_mm.unwrap_or(0).saturating_add(used_mm[shelf]);
                self.is_frozen[shelf] |= length_mm.is_none();
            }
            let in_rows = self.storage.lots_of(product).iter().map(|lot| lot.quantity.min(lot.row().units() as f64));
            let date = self.evidence.date;
            let (picks, units) = self.evidence.history.totals(goods.item.sku, date + 1 - DAYS_FOR_UNITS..date + 1);
            self.products.push(Product {
                sku: sku.ok(),
                stock: in_rows.chain(goods.outside.iter().map(|&(_, quantity)| quantity)).sum(),
                units_per_pick: if picks > 0.0 && units > 0.0 { units / picks } else { 1.0 },
            });
        }
        for ((shelf, used_mm), is_frozen) in self.shelves.iter().zip(used_mm).zip(&mut self.is_frozen) {
            if used_mm > shelf.width_mm && !*is_frozen {
                *is_frozen = true;
                self.notes.push(format!(
                    "Shelf {:?} stays as it is: its rows come to {used_mm} mm of {} mm. Check their sizes and `facings`.",
                    shelf.id, shelf.width_mm
                ));
            }
        }
    }

    fn described(&self, product: usize, shelves: &Problem) -> Result<Sku, String> {
        let (storage, item) = (&self.storage, &self.storage.goods[product].item);
        let lack = || "its master data needs `unit_width_mm`, `unit_depth_mm`, `height_mm` and `profit`".to_owned();
        let master = item.master.ok_or_else(lack)?;
        let size =
            |mm: Option<Amount>| mm.map(|mm| whole(mm.0)).filter(|mm| (1..=LARGEST).contains(mm)).ok_or_else(lack);
        let min_facings = master.min_facings.map_or(1, i64::from);
        let min_shelves = master.min_shelves.map_or(min_facings.min(1), i64::from);
        let is_barred = |&place: &usize| storage.blocked[place] || !item.is_allowed_in(&storage.places.all[place]);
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
            max_shelves: master
                .max_shelves
                .map_or(min_shelves.max(self.standing[product].len() as i64).max(1), i64::from),
            barred_from: Vec::new(),
        };
        if sku.min_facings.max(sku.min_shelves) > sku.max_facings || sku.min_shelves > sku.max_shelves {
            return Err("a minimum of its facings or shelves is above the maximum".into());
        }
        if Stance::all(shelves, &sku).is_empty() {
            return Err("by its sizes, it fits no shelf".into());
        }
        sku.barred_from = storage.span.clone().filter(is_barred).map(|place| storage.places.id(place).into()).collect();
        Ok(sku)
    }
}
