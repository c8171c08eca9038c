//! A rack as it stands.

use std::collections::BTreeMap;

use reslot_solve::rack::{Location, Problem};

use super::product::Product;
use crate::config;
use crate::demand::Demand;
use crate::event::Row;
use crate::floor::Floor;
use crate::plan::Layout;

/// For each product, its shelves in order, with its row on each.
pub type Planogram = Vec<Vec<(usize, Row)>>;

pub struct Rack<'a> {
    pub floor: Floor<'a>,
    pub horizon: &'a Demand,
    pub settings: config::Rack,
    pub shelves: Vec<Location>,
    /// One for each of the floor's items.
    pub products: Vec<Product>,
    pub standing: Planogram,
    /// Shelves that an open plan is changing, or whose records cannot be right.
    pub is_frozen: Vec<bool>,
    pub notes: Vec<String>,
}

impl<'a> Rack<'a> {
    pub fn new(floor: Floor<'a>, horizon: &'a Demand) -> Self {
        let shelf = |place| {
            let [width_mm, depth_mm, height_mm] =
                ["width_mm", "depth_mm", "height_mm"].map(|column| floor.measure(place, column) as i64);
            Location { id: floor.places.id(place).into(), width_mm, depth_mm, height_mm }
        };
        let rows = |item: usize| {
            let stocks = floor.stock_of(item).iter();
            let mut rows: Vec<_> = stocks.map(|stock| (stock.place - floor.span.start, stock.row())).collect();
            rows.sort_by_key(|row| row.0);
            rows
        };
        let mut rack = Self {
            settings: floor.area.rack.clone().unwrap_or_default(),
            shelves: floor.span.clone().map(shelf).collect(),
            products: Vec::new(),
            standing: (0..floor.items.len()).map(rows).collect(),
            is_frozen: floor.reserved[floor.span.clone()].to_vec(),
            notes: Vec::new(),
            floor,
            horizon,
        };
        rack.know_products();
        rack
    }

    fn know_products(&mut self) {
        let shelves = Problem { locations: self.shelves.clone(), skus: Vec::new() };
        let mut used_mm = vec![0; self.shelves.len()];
        for (product, item) in self.floor.items.iter().enumerate() {
            self.products.push(Product::new(&self.floor, product, &shelves, &mut self.notes));
            for &(shelf, row) in &self.standing[product] {
                let length_mm = item.length_mm(row);
                used_mm[shelf] = length_mm.unwrap_or(0).saturating_add(used_mm[shelf]);
                self.is_frozen[shelf] |= length_mm.is_none();
            }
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

    /// With `is_repair`, rest and stock-outs do not keep a product where it is.
    pub fn may_change(&self, product: usize, is_repair: bool) -> bool {
        let (item, Product { sku, stock, .. }) = (&self.floor.items[product], &self.products[product]);
        let rows = &self.standing[product];
        let is_held =
            item.is_moving || item.is_fixed && !rows.is_empty() || rows.iter().any(|row| self.is_frozen[row.0]);
        sku.is_some() && !is_held && (*stock > 0.0 || is_repair && !rows.is_empty()) && (is_repair || !item.is_resting)
    }

    pub fn length_mm(&self, product: usize, row: Row) -> i64 {
        self.floor.items[product].length_mm(row).unwrap_or(0)
    }

    pub fn layout(&self, planogram: &Planogram) -> Layout {
        let slot = |&(shelf, row): &(usize, Row)| (self.floor.span.start + shelf, row.units());
        Layout::of(self.floor.items.iter().zip(planogram).map(|(item, rows)| (item.sku, rows.iter().map(slot))))
    }

    /// The units that each product shows.
    pub fn shown(&self, layout: &Layout) -> Vec<i64> {
        let shown: BTreeMap<_, i64> =
            layout.by_sku().map(|slots| (slots[0].0, slots.iter().map(|slot| i64::from(slot.2)).sum())).collect();
        self.floor.items.iter().map(|item| shown.get(&item.sku).copied().unwrap_or(0)).collect()
    }
}
